//! Reads a prim's attributes, whichever of USD's many types of number they were written in.

use std::fmt::Display;

use openusd::{
    sdf::Value,
    usd::{Prim, TimeCode},
};

use crate::error::{Error, Result, unsuitable};

/// A prim at one time code.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub prim: &'a Prim,
    pub time: f64,
}

/// The crate's errors keep their causes in the alternate form.
pub fn unreadable(error: impl Display) -> Error {
    unsuitable!("not a readable USD file: {error:#}")
}

impl Reader<'_> {
    pub fn value(&self, name: &str) -> Result<Option<Value>> {
        self.prim.attribute(name).get_at(TimeCode::new(self.time)).map_err(unreadable)
    }

    /// None, if there is no such attribute. A quaternion's are `w, x, y, z`.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        Ok(self.value(name)?.map(numbers_of).unwrap_or_default())
    }

    pub fn indices(&self, name: &str) -> Result<Vec<u32>> {
        Ok(self.numbers(name)?.into_iter().map(|index| index as i64 as u32).collect())
    }

    pub fn words(&self, name: &str) -> Result<Vec<String>> {
        Ok(self.value(name)?.map(words_of).unwrap_or_default())
    }

    pub fn is(&self, name: &str, word: &str) -> Result<bool> {
        Ok(self.words(name)? == [word])
    }

    /// The prims that a relationship points to.
    pub fn targets(&self, name: &str) -> Result<Vec<Prim>> {
        let paths = self.prim.relationship(name).targets().map_err(unreadable)?;
        Ok(paths.into_iter().map(|path| self.prim.stage().prim(path)).collect())
    }
}

pub fn words_of(value: Value) -> Vec<String> {
    match value {
        Value::Token(word) => vec![word.to_string()],
        Value::String(word) => vec![word],
        Value::TokenVec(words) => words.iter().map(ToString::to_string).collect(),
        Value::StringVec(words) => words,
        _ => Vec::new(),
    }
}

pub fn numbers_of(value: Value) -> Vec<f64> {
    /// Each line has a type's variants for one value and for an array, and its numbers.
    macro_rules! flatten {
        ($($one:ident $many:ident |$item:ident| $numbers:expr;)+) => {
            match value {
                $(Value::$one($item) => $numbers.map(f64::from).to_vec(),
                Value::$many(items) => items.into_iter().flat_map(|$item| $numbers.map(f64::from)).collect(),)+
                _ => Vec::new(),
            }
        };
    }
    flatten! {
        Int IntVec |own| [own];
        Uint UintVec |own| [own];
        Int64 Int64Vec |own| [own as f64];
        Half HalfVec |own| [own];
        Float FloatVec |own| [own];
        Double DoubleVec |own| [own];
        Vec2h Vec2hVec |own| [own.x, own.y];
        Vec2f Vec2fVec |own| [own.x, own.y];
        Vec2d Vec2dVec |own| [own.x, own.y];
        Vec3h Vec3hVec |own| [own.x, own.y, own.z];
        Vec3f Vec3fVec |own| [own.x, own.y, own.z];
        Vec3d Vec3dVec |own| [own.x, own.y, own.z];
        Vec4h Vec4hVec |own| [own.x, own.y, own.z, own.w];
        Vec4f Vec4fVec |own| [own.x, own.y, own.z, own.w];
        Vec4d Vec4dVec |own| [own.x, own.y, own.z, own.w];
        Quath QuathVec |own| [own.w, own.x, own.y, own.z];
        Quatf QuatfVec |own| [own.w, own.x, own.y, own.z];
        Quatd QuatdVec |own| [own.w, own.x, own.y, own.z];
        Matrix4d Matrix4dVec |own| own.0;
    }
}
