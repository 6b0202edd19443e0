//! The JSON of the `OVATION_vat` extension. A `usize` here is the index of a buffer view.

use glam::{Affine3A, Quat, UVec2, Vec3};
use serde::{Deserialize, Serialize};

use crate::{
    bake::{Encoding, MeasuredError, Normals, Space, TexelRange},
    character::Traits,
    clip::Clip,
    impostor::{Card, Impostor},
    material::{Dissolve, Glow},
    rig::FacialFeature,
};

pub const EXTENSION: &str = "OVATION_vat";
/// A file has the lowest version that holds all that is in it, so that older readers open whatever they can.
pub const FIRST_VERSION: u32 = 1;
/// Adds characters, located events, the adaptive encoding, and materials that reflect, emit or blend.
pub const SECOND_VERSION: u32 = 2;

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub character: Option<CharacterViews>,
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

/// What a character has besides its bake.
#[derive(Serialize, Deserialize)]
pub struct CharacterViews {
    pub nodes: Vec<NodeEntry>,
    pub joints: Vec<JointEntry>,
    pub skin: usize,
    pub animations: Vec<AnimationEntry>,
    /// Every channel's keys, one channel after another.
    pub keys: usize,
    pub gaze: Vec<(usize, f32)>,
    #[serde(default)]
    pub legs: Option<[[usize; 3]; 2]>,
    #[serde(default)]
    pub morph_targets: Vec<MorphEntry>,
    pub impostor: Option<ImpostorViews>,
    pub traits: Traits,
}

/// Its keys follow those of the animations.
#[derive(Serialize, Deserialize)]
pub struct MorphEntry {
    pub name: String,
    pub deltas: Option<usize>,
    pub rest_weight: f32,
    pub curves: Vec<WeightEntry>,
    pub feature: Option<FacialFeature>,
}

#[derive(Serialize, Deserialize)]
pub struct WeightEntry {
    pub animation: u32,
    pub interpolation: InterpolationKind,
    pub key_count: u32,
}

#[derive(Serialize, Deserialize)]
pub struct NodeEntry {
    pub name: String,
    pub parent: Option<usize>,
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
}

#[derive(Serialize, Deserialize)]
pub struct JointEntry {
    pub node: usize,
    pub node_from_bind: Affine3A,
}

#[derive(Serialize, Deserialize)]
pub struct AnimationEntry {
    pub name: String,
    pub duration: f32,
    pub channels: Vec<ChannelEntry>,
}

#[derive(Serialize, Deserialize)]
pub struct ChannelEntry {
    pub node: usize,
    pub path: ChannelPath,
    pub interpolation: InterpolationKind,
    pub key_count: u32,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ChannelPath {
    Translation,
    Rotation,
    Scale,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum InterpolationKind {
    Step,
    Linear,
    Cubic,
}

#[derive(Serialize, Deserialize)]
pub struct ImpostorViews {
    pub cell: UVec2,
    pub cards: [Card; Impostor::ELEVATIONS.len()],
    pub poses: usize,
    pub crops: usize,
    pub texels: usize,
}
