//! What Ovation makes with no files: the people, the pigeon, and the shapes that a recipe can name.

pub(crate) mod people;
pub(crate) mod pigeon;
pub(crate) mod shapes;
