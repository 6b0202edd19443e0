//! A Houdini export's JSON, in any of its shapes, or its Unity material.

use std::{collections::HashMap, path::Path};

use glam::{Vec2, Vec3};
use ovation_engine::{Bounds, Mode};
use serde_json::Value;

use crate::{
    error::{Result, ensure, unsuitable},
    exchange::options::Axes,
    lenient::{number, read_json},
    linked_files::has_extension,
    text,
};

/// What a sidecar says; with none, nothing.
#[derive(Default)]
pub struct Sidecar {
    pub name: String,
    pub is_material: bool,
    /// Whether it was written for Unity, whose ranges are in metres.
    pub is_for_unity: bool,
    pub axes: Option<Axes>,
    pub mode: Option<Mode>,
    pub frames: Option<u32>,
    pub fps: Option<f32>,
    /// In 3.0: in the target's axes and units.
    pub bounds: Option<Bounds>,
    pub is_hdr: Option<bool>,
    /// In 2.x: one least and one greatest value for all axes.
    pub positions: Option<[f32; 2]>,
    pub pivots: Option<[f32; 2]>,
    pub scales: Option<[f32; 2]>,
    pub has_two_position_textures: bool,
    /// The share of the textures' width and height that is not padding.
    pub active: Option<Vec2>,
    pub card: Option<Vec2>,
}

/// Values by key, in lower case and without spaces or underscores, which is all that the shapes differ in.
struct Entries(HashMap<String, Value>);

pub fn is_fit(path: &Path) -> bool {
    let squeezed = text::read(path).map(|text| plain(&text)).unwrap_or_default();
    path.to_string_lossy().to_lowercase().ends_with("_data.json")
        || ["boundmax", "boundingmax", "posmax"].iter().any(|key| squeezed.contains(key))
}

fn plain(key: &str) -> String {
    key.replace([' ', '_'], "").to_lowercase()
}

impl Sidecar {
    pub fn load(path: &Path) -> Result<Self> {
        let is_material = has_extension(path, &["mat"]);
        let (pairs, is_for_unity): (Vec<(String, Value)>, bool) = if is_material {
            let text = text::read(path)?;
            let pairs = text.lines().filter_map(|line| line.trim().strip_prefix("- ")?.split_once(':'));
            (
                pairs
                    .map(|(key, value)| (key.to_owned(), value.trim().into()))
                    .filter(|(_, value)| *value != "")
                    .collect(),
                true,
            )
        } else {
            let json = read_json(path)?;
            // Unity's 2.x shape has the usual list under the export's name.
            let named = json.as_object().and_then(|object| object.values().find_map(|list| list.get(0)?.as_object()));
            let object = named.or(json.get(0).unwrap_or(&json).as_object());
            (object.cloned().into_iter().flatten().collect(), named.is_some())
        };
        let entries = Entries(pairs.into_iter().map(|(key, value)| (plain(&key), value)).collect());
        let sidecar = Self::new(&entries, is_material, is_for_unity).map_err(|cause| cause.blaming(path))?;
        Ok(Self { name: path.display().to_string(), ..sidecar })
    }

    fn new(entries: &Entries, is_material: bool, is_for_unity: bool) -> Result<Self> {
        let corner = |end: &str| -> Result<Option<Vec3>> {
            let [x, y, z] = ["x", "y", "z"].map(|axis| entries.number(&[&format!("bound{end}{axis}")]));
            Ok(x?.zip(y?).zip(z?).map(|((x, y), z)| Vec3::new(x, y, z)))
        };
        let bounds = corner("min")?.zip(corner("max")?).map(|(min, max)| Bounds { min, max });
        let positions = entries.range(&["pos", "bound", "bounding"])?;
        ensure!(
            bounds.is_some() || positions.is_some(),
            "it gives no bounds, so it is not the sidecar of a Houdini export"
        );
        let frames = entries.number(&["framecount", "numofframes", "totalframe"])?;
        let speed =
            entries.number(&["speed"])?.zip(frames).map(|(speed, frames)| speed * frames).filter(|_| bounds.is_none());
        let pair =
            |x: &str, y: &str| Ok::<_, crate::Error>(entries.number(&[x])?.zip(entries.number(&[y])?).map(Vec2::from));
        let sizes = pair("texturesizex", "texturesizey")?
            .zip(pair("paddedsizex", "paddedsizey")?)
            .map(|(own, padded)| own / padded);
        let is_set = |key: &str| Ok::<_, crate::Error>(entries.number(&[key])?.map(|flag| flag != 0.0));
        let is_padded = is_set("padpowtwo")? != Some(false);
        Ok(Self {
            name: String::new(),
            is_material,
            is_for_unity,
            axes: entries.word("axissystem").map(|name| axes_named(&name)).transpose()?,
            mode: entries
                .word("vattype")
                .and_then(|name| MODES.iter().find(|(_, known)| plain(known) == name))
                .map(|(mode, _)| *mode),
            frames: frames.map(|frames| frames as u32),
            fps: entries.number(&["houdinifps"])?.or(speed).filter(|&fps| fps > 0.0),
            bounds,
            is_hdr: is_set("usehdrtextures")?.or(is_set("normdata")?.map(|is_remapped| !is_remapped)),
            positions,
            pivots: entries.range(&["piv", "pivot"])?,
            scales: entries
                .range(&["scale"])?
                .filter(|&[_, max]| max > 0.0 && matches!(is_set("packpscale"), Ok(Some(true)))),
            has_two_position_textures: is_set("twopositiontextures")?.or(is_set("doubletex")?) == Some(true),
            active: pair("paddedx", "paddedy")?
                .or(sizes)
                .filter(|share| is_padded && share.cmpgt(Vec2::ZERO).all() && share.cmple(Vec2::ONE).all()),
            card: pair("width", "height")?
                .or(pair("widthbasescale", "heightbasescale")?)
                .filter(|card| card.min_element() > 0.0),
        })
    }
}

/// What sidecars call each mode and each set of axes.
pub const MODES: [(Mode, &str); 4] =
    [(Mode::Soft, "Softbody"), (Mode::Rigid, "Rigidbody"), (Mode::Fluid, "DynamicMesh"), (Mode::Sprite, "Particles")];
pub const AXES: [(Axes, &str); 5] = [
    (Axes::RightYUp, "Right-Handed Y-Up"),
    (Axes::LeftYUp, "Left-Handed Y-Up"),
    (Axes::LeftZUp, "Left-Handed Z-Up"),
    (Axes::RightZUp, "Right-Handed Z-Up"),
    (Axes::RightZUpExact, "Right-Handed Z-Up"),
];

fn axes_named(name: &str) -> Result<Axes> {
    let found = AXES.iter().find(|(_, known)| plain(known) == name);
    found
        .map(|(axes, _)| *axes)
        .ok_or_else(|| unsuitable!("its Axis System is {name:?}, expected one like {:?}", AXES[0].1))
}

impl Entries {
    /// The value of the first of `keys` that is there.
    fn number(&self, keys: &[&str]) -> Result<Option<f32>> {
        let found = keys.iter().find_map(|&key| self.0.get_key_value(key));
        found
            .map(|(key, value)| {
                number(value)
                    .map(|number| number as f32)
                    .ok_or_else(|| unsuitable!("its {key} is {value}, expected a number"))
            })
            .transpose()
    }

    fn range(&self, prefixes: &[&str]) -> Result<Option<[f32; 2]>> {
        let [min, max] = ["min", "max"].map(|end| {
            let keys: Vec<String> = prefixes.iter().map(|prefix| format!("{prefix}{end}")).collect();
            self.number(&keys.iter().map(String::as_str).collect::<Vec<&str>>())
        });
        Ok(min?.zip(max?).map(Into::into))
    }

    fn word(&self, key: &str) -> Option<String> {
        self.0.get(key)?.as_str().map(plain)
    }
}
