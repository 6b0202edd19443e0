//! The city's panels.

mod crowd;
mod dialog;
mod files;
mod graph;
mod meter;
mod recipe;
mod recorder;

pub use self::{crowd::crowd, files::Files, graph::Graph, meter::meter, recorder::recorder};
