//! The JSON of the `OVATION_vat` extension. A `usize` here is the index of a buffer view.

use serde::{Deserialize, Serialize};

use crate::{
    bake::{Encoding, MeasuredError, Normals, Space, TexelRange},
    clip::Clip,
    material::{Dissolve, Glow},
};

pub const EXTENSION: &str = "OVATION_vat";

/// The extension on the document's root.
#[derive(Serialize, Deserialize)]
pub struct Extension {
    pub version: u32,
    pub checksum: String,
    #[serde(flatten)]
    pub binding: BindingViews,
    pub normals: Normals,
    pub vertices: usize,
    pub levels: Vec<Level>,
    pub texels: TexelsView,
    pub normal_texels: Option<TexelsView>,
    pub color_texels: Option<TexelsView>,
    pub channel_texels: Option<TexelsView>,
    pub channels: Vec<String>,
    pub frames: u32,
    pub max_texture: u32,
    pub clips: Vec<Clip>,
    pub default_clip: usize,
    pub space: Space,
    pub error: MeasuredError,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "mode", rename_all = "lowercase")]
pub enum BindingViews {
    Soft { columns: usize },
    Rigid { pieces: usize, pivots: usize },
    Bone { skin: usize },
    Fluid { lookup: TexelsView },
    Sprite { particles: usize },
}

#[derive(Serialize, Deserialize)]
pub struct TexelsView {
    pub view: usize,
    pub encoding: Encoding,
    pub columns: u32,
    pub frames: u32,
    pub ranges: Vec<TexelRange>,
}

#[derive(Serialize, Deserialize)]
pub struct Level {
    pub triangles: usize,
    pub error: f32,
}

/// The extension on each material: what glTF has no word for.
#[derive(Serialize, Deserialize)]
pub struct MaterialExtension {
    pub casts_shadow: bool,
    pub tint_slot: Option<u8>,
    pub glow: Option<Glow>,
    pub dissolve: Option<Dissolve>,
}
