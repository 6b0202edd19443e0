//! `NAME-remap_info.json`, as the add-on and its imitators write it.

use std::path::Path;

use glam::{UVec2, Vec3};
use ovation_engine::{Bounds, Space};
use serde_json::Value;

use crate::{
    error::{Result, ensure, unsuitable},
    exchange::options::{Axes, Positions},
    lenient::{number, read_json},
};

pub struct Sidecar {
    pub contents: Contents,
    pub frames: Option<u32>,
    pub clips: Vec<ClipEntry>,
    pub extras: Extras,
}

/// What the texture's three channels hold.
pub enum Contents {
    /// Offsets, remapped from this range.
    Offsets(Bounds),
    /// Custom attributes, each with its least and greatest value. `None` is for the unused channels.
    Attributes(Vec<Option<(String, [f32; 2])>>),
}

pub struct ClipEntry {
    pub name: String,
    /// The first and the last frame, as the sidecar numbers them.
    pub ends: [i64; 2],
    pub is_counted_from_zero: bool,
    pub fps: Option<f32>,
    pub loops: bool,
}

/// What only the saddle crate's dialect says.
pub struct Extras {
    pub size: Option<UVec2>,
    pub rows_per_frame: Option<u32>,
    pub has_packed_normals: Option<bool>,
    pub normal_row: Option<u32>,
    pub axes: Option<Axes>,
    pub positions: Option<Positions>,
    pub space: Space,
}

impl Sidecar {
    pub fn load(path: &Path) -> Result<Self> {
        Self::new(&read_json(path)?).map_err(|cause| cause.blaming(path))
    }

    fn new(json: &Value) -> Result<Self> {
        let remap = &json["os-remap"];
        let entries = json.as_object().into_iter().flatten();
        let attributes: Vec<(&String, &Value)> =
            entries.filter(|(key, entry)| !key.starts_with('_') && entry.get("Min").is_some()).collect();
        let contents = if remap.is_object() {
            let range = Bounds { min: vector(remap, "Min")?, max: vector(remap, "Max")? };
            ensure!(range.min.cmple(range.max).all(), "its Min is above its Max");
            Contents::Offsets(range)
        } else {
            ensure!((1..=3).contains(&attributes.len()), "it has no \"os-remap\", so it is not an OpenVAT sidecar");
            let attribute = |(name, entry): &(&String, &Value)| -> Result<Option<(String, [f32; 2])>> {
                let [min, max] = ["Min", "Max"].map(|key| required(entry, key).map(|value| value as f32));
                if *name == "None" { Ok(None) } else { Ok(Some(((*name).clone(), [min?, max?]))) }
            };
            Contents::Attributes(attributes.iter().map(attribute).collect::<Result<_>>()?)
        };
        let counts = attributes.iter().map(|(_, entry)| *entry).chain([json]).map(|entry| count(entry, "Frames"));
        let frames = counts.collect::<Result<Vec<Option<u32>>>>()?.into_iter().flatten().find(|&frames| frames > 0);
        Ok(Self { contents, frames, clips: clips(&json["animations"])?, extras: Extras::new(json)? })
    }
}

impl Extras {
    fn new(json: &Value) -> Result<Self> {
        let word = |key: &str| json[key].as_str().map(str::to_lowercase);
        let axes = word("coordinate_system").map(|system| match &system[..] {
            "y_up_right_handed" => Ok(Axes::RightYUp),
            "z_up_right_handed" => Ok(Axes::RightZUp),
            _ => {
                Err(unsuitable!("its coordinate_system is {system:?}, expected y_up_right_handed or z_up_right_handed"))
            }
        });
        Ok(Self {
            size: count(json, "texture_width")?.zip(count(json, "texture_height")?).map(UVec2::from),
            rows_per_frame: count(json, "rows_per_frame")?.filter(|&rows| rows > 1),
            has_packed_normals: optional(json, "packed_normals")?.map(|flag| flag != 0.0),
            normal_row: count(json, "normal_row_offset")?,
            axes: axes.transpose()?,
            positions: word("position_encoding")
                .map(|kind| if kind.starts_with("absolute") { Positions::Absolute } else { Positions::Offsets }),
            space: if word("playback_space").as_deref() == Some("world") { Space::World } else { Space::Local },
        })
    }
}

fn clips(animations: &Value) -> Result<Vec<ClipEntry>> {
    let named = animations.as_object().into_iter().flatten().map(|(name, entry)| (&name[..], entry));
    let listed =
        animations.as_array().into_iter().flatten().map(|entry| (entry["name"].as_str().unwrap_or_default(), entry));
    let clip = |name: &str, entry: &Value| {
        let is_counted_from_zero = entry.get("start_frame").is_some();
        let keys = if is_counted_from_zero { ["start_frame", "end_frame"] } else { ["startFrame", "endFrame"] };
        let fps = optional(entry, "framerate")?.or(optional(entry, "frame_rate")?);
        ensure!(fps.is_none_or(|fps| fps > 0.0), "its framerate is not above 0");
        Ok(ClipEntry {
            name: name.to_owned(),
            ends: [required(entry, keys[0])? as i32, required(entry, keys[1])? as i32].map(i64::from),
            is_counted_from_zero,
            fps: fps.map(|fps| fps as f32),
            loops: optional(entry, "looping")?.map_or(is_counted_from_zero, |flag| flag != 0.0),
        })
    };
    named
        .chain(listed)
        .map(|(name, entry)| clip(name, entry).map_err(|cause| unsuitable!("clip {name:?}: {cause}")))
        .collect()
}

fn optional(entry: &Value, key: &str) -> Result<Option<f64>> {
    let value = Some(&entry[key]).filter(|value| !value.is_null());
    value.map(|value| number(value).ok_or_else(|| unsuitable!("its {key} is {value}, expected a number"))).transpose()
}

fn required(entry: &Value, key: &str) -> Result<f64> {
    optional(entry, key)?.ok_or_else(|| unsuitable!("it has no {key}"))
}

fn count(entry: &Value, key: &str) -> Result<Option<u32>> {
    let value = optional(entry, key)?;
    ensure!(
        value.is_none_or(|value| f64::from(value as u32) == value),
        "its {key} is {}, expected a whole number",
        entry[key]
    );
    Ok(value.map(|value| value as u32))
}

fn vector(entry: &Value, key: &str) -> Result<Vec3> {
    let numbers = entry[key]
        .as_array()
        .and_then(|list| list.iter().map(|value| Some(number(value)? as f32)).collect::<Option<Vec<f32>>>());
    let three = numbers.and_then(|numbers| <[f32; 3]>::try_from(numbers).ok());
    three.map(Vec3::from).ok_or_else(|| unsuitable!("its {key} is {}, expected three numbers", entry[key]))
}
