//! The flags. Their doc comments are the text of `--help`.

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum, value_parser};
use ovation_engine::{Encoding, Mode, Normals, Repeat, Space, TEXTURE_LIMITS, Tick};
use ovation_tools::{EncodeSettings, LoadOptions, MAX_PIECES, Pattern};

use super::{
    exchange::{ExportArgs, ImportArgs, Overrides},
    values::{self, named, within},
};
use crate::{config::MAX_PEOPLE, play::Viewpoint};

/// About 30 years.
const MAX_SECONDS: f64 = 1e9;

/// A city crowd that applauds what you demolish, and the tools to bake vertex animation textures.
#[derive(Parser)]
#[command(name = "ovation", bin_name = "ovation", version, args_conflicts_with_subcommands = true)]
pub struct Args {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub city: CityArgs,
    #[command(flatten)]
    pub view: ViewArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Look at a bake, or at another tool's export
    View(ViewerArgs),
    /// Make a .vat.glb file
    #[command(subcommand)]
    Bake(Source),
    /// Make a .vat.glb file from an OpenVAT or Houdini export
    Import(ImportArgs),
    /// Write a bake as OpenVAT or Houdini files
    Export(ExportArgs),
    /// Describe a bake
    Info(InfoArgs),
    /// Write one pose of a model or a bake as an OBJ file
    Pose(PoseArgs),
}

#[derive(clap::Args)]
pub struct CityArgs {
    /// How many people [default: 10000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(MAX_PEOPLE)))]
    pub crowd: Option<u32>,
    /// Varies the city, its people and its demolitions
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// People nearer than this are skinned, and the rest are VAT instances [default: 12]
    #[arg(long, value_name = "METRES", value_parser = within(0.0_f32..=1e6))]
    pub handoff: Option<f32>,
    /// Fill the city with this rigged glTF or FBX model; may be repeated
    #[arg(long, value_name = "MODEL")]
    pub character: Vec<PathBuf>,
    /// Give each --character the clips in this file too; may be repeated
    #[arg(long, value_name = "FILE", requires = "character")]
    pub clips: Vec<PathBuf>,
    /// Read settings from this file; flags override it
    #[arg(long, value_name = "FILE.toml")]
    pub config: Option<PathBuf>,
    /// Put this mesh, recipe, bake or export in the plaza, as dropping it on the window does
    #[arg(long, value_name = "FILE")]
    pub load: Option<PathBuf>,
    /// Colour people by tier: red if skinned, then green to violet by level of detail
    #[arg(long)]
    pub tint_lod: bool,
    /// Start applause at the plaza at this time; may be repeated
    #[arg(long, value_name = "S", value_parser = within(0.0..=MAX_SECONDS))]
    pub applause_at: Vec<f64>,
    /// Demolish the plaza's wall at this time; may be repeated
    #[arg(long, value_name = "S", value_parser = within(0.0..=MAX_SECONDS))]
    pub demolish_at: Vec<f64>,
}

#[derive(clap::Args)]
pub struct ViewerArgs {
    /// A .vat.glb file, or the folder of an OpenVAT or Houdini export
    pub file: PathBuf,
    /// The clip to start with, by name or index [default: the bake's default]
    #[arg(long, value_name = "C")]
    pub clip: Option<String>,
    /// How many to show, each at its own phase
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = within(1..=MAX_PEOPLE))]
    pub instances: u32,
    /// What happens at the clip's end [default: the clip's own]
    #[arg(long, value_parser = named(Repeat::ALL.iter().map(|&repeat| (repeat, repeat.name()))))]
    pub repeat: Option<Repeat>,
    /// How many times normal speed; a negative one plays backwards
    #[arg(long, value_name = "X", default_value_t = 1.0, allow_negative_numbers = true, value_parser = within(-100.0_f32..=100.0))]
    pub speed: f32,
    /// Show baked frames only, with no blend between them
    #[arg(long)]
    pub stepped: bool,
    /// Another bake to follow each instance, such as a part or a prop; may be repeated
    #[arg(long, value_name = "FILE")]
    pub with: Vec<PathBuf>,
    #[command(flatten)]
    pub view: ViewArgs,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct ViewArgs {
    /// street, plaza, aerial, or X,Y,Z:X,Y,Z for the eye and what it looks at
    #[arg(long, default_value = "plaza", allow_hyphen_values = true, value_parser = values::viewpoint)]
    pub camera: Viewpoint,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = values::size)]
    pub size: [u32; 2],
    /// auto picks low on a software adapter, and otherwise high
    #[arg(long, default_value = "auto")]
    pub quality: QualityChoice,
    /// Open no window, and step exactly 1/30 s a frame
    #[arg(long)]
    pub headless: bool,
    /// The time of the first frame
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = within(0.0..=MAX_SECONDS))]
    pub time: f64,
    /// Stop after this many frames [default: 1 with --headless]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub frames: Option<u32>,
    /// Save the last frame
    #[arg(long, value_name = "F.png")]
    pub screenshot: Option<PathBuf>,
    /// Save every frame in this folder
    #[arg(long, value_name = "DIR")]
    pub film: Option<PathBuf>,
    /// Save what each frame drew and cost
    #[arg(long, value_name = "F.json")]
    pub stats: Option<PathBuf>,
}

impl ViewArgs {
    pub fn start(&self) -> Tick {
        Tick::from_seconds(self.time)
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum QualityChoice {
    Auto,
    Low,
    High,
}

#[derive(Subcommand)]
pub enum Source {
    /// Bake a glTF or FBX model's animations
    Model(ModelArgs),
    /// Break a mesh and bake its fall
    Shatter(ShatterArgs),
    /// Run a recipe
    Recipe(RecipeArgs),
}

#[derive(clap::Args)]
pub struct ModelArgs {
    /// A .glb, .gltf or .fbx file
    pub model: PathBuf,
    #[command(flatten)]
    pub load: LoadArgs,
    /// Keep each clip on the spot, and store its travel as a velocity
    #[arg(long)]
    pub in_place: bool,
    /// What gets a column of texels: a vertex, a joint or a part [default: soft or bone, by size]
    #[arg(long, value_parser = named([Mode::Soft, Mode::Bone, Mode::Rigid].map(|mode| (mode, mode.name()))))]
    pub mode: Option<Mode>,
    /// Bake only this clip, by name or index; may be repeated
    #[arg(long, value_name = "C")]
    pub clip: Vec<String>,
    /// The clip that plays when none is asked for, by name or by index in the bake [default: the first]
    #[arg(long, value_name = "C")]
    pub default_clip: Option<String>,
    /// Bake this mesh instead, as it rides on one of the model's joints
    #[arg(long, value_name = "MESH", requires = "joint")]
    pub prop: Option<PathBuf>,
    /// The joint that carries the prop
    #[arg(long, value_name = "NAME", requires = "prop")]
    pub joint: Option<String>,
    #[command(flatten)]
    pub encode: EncodeArgs,
}

#[derive(clap::Args)]
pub struct LoadArgs {
    /// Add the clips in this file, which has the same skeleton; may be repeated
    #[arg(long, value_name = "FILE")]
    pub clips: Vec<PathBuf>,
    /// Leave its materials plain, for when its textures are missing
    #[arg(long)]
    no_textures: bool,
}

impl LoadArgs {
    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        (options.clip_files, options.skips_textures) = (self.clips.clone(), self.no_textures);
        options
    }
}

#[derive(clap::Args)]
pub struct ShatterArgs {
    /// A .glb, .gltf, .fbx or .obj file, or a shape: box, sphere, cylinder, torus or statue
    pub mesh: PathBuf,
    /// How many pieces
    #[arg(long, value_name = "N", default_value_t = 128, value_parser = value_parser!(u32).range(2..=i64::from(MAX_PIECES)))]
    pub pieces: u32,
    /// The same seed gives the same bake
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u32,
    /// Where the cracks go
    #[arg(long, default_value = "stone", value_parser = named(Pattern::ALL.iter().copied()))]
    pub pattern: Pattern,
    /// How hard it is hit, where 1 suits its size
    #[arg(long, default_value_t = 1.0, value_parser = within(0.01_f32..=10.0))]
    pub force: f32,
    #[command(flatten)]
    pub encode: EncodeArgs,
}

#[derive(clap::Args)]
pub struct RecipeArgs {
    /// A .toml file, or a built-in recipe: wall, statue, pane, tower, ember, banner, flag, sheet, jelly, fountain or confetti
    pub recipe: PathBuf,
    #[command(flatten)]
    pub encode: EncodeArgs,
}

#[derive(clap::Args)]
pub struct EncodeArgs {
    /// The .vat.glb file to write
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Frames stored each second [default: the recipe's or the import's, or 30]
    #[arg(long, value_name = "N", value_parser = within(1.0_f32..=240.0))]
    pub fps: Option<f32>,
    /// How each number is stored [default: the recipe's, or u16]
    #[arg(long, value_parser = named(Encoding::ALL.iter().map(|&encoding| (encoding, encoding.name()))))]
    encoding: Option<Encoding>,
    /// Where normals come from [default: the recipe's, or packed; separate with u8 and bc6h]
    #[arg(long, value_parser = named(Normals::ALL.iter().map(|&normals| (normals, normals.name()))))]
    normals: Option<Normals>,
    /// Choose the smallest encoding and frame rate that stay this close to every recorded frame
    #[arg(long, value_name = "METRES", value_parser = within(0.0_f32..=1e6))]
    max_error: Option<f32>,
    /// The longest side that the texture may have [default: the recipe's, or 8192]
    #[arg(long, value_name = "N", value_parser = within(TEXTURE_LIMITS))]
    max_texture: Option<u32>,
    /// A world-space bake plays where it was recorded, wherever it is placed [default: the recipe's, or local]
    #[arg(long, value_parser = named(Space::ALL.iter().map(|&space| (space, space.name()))))]
    space: Option<Space>,
}

impl EncodeArgs {
    pub fn apply_to(&self, mut settings: EncodeSettings) -> EncodeSettings {
        settings.fps = self.fps.unwrap_or(settings.fps);
        settings.encoding = self.encoding.or(settings.encoding);
        settings.normals = self.normals.or(settings.normals);
        settings.max_error = self.max_error.or(settings.max_error);
        settings.max_texture = self.max_texture.unwrap_or(settings.max_texture);
        settings.space = self.space.unwrap_or(settings.space);
        settings
    }
}

#[derive(clap::Args)]
pub struct InfoArgs {
    /// A .vat.glb file
    pub bake: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct PoseArgs {
    /// A model or a bake
    pub file: PathBuf,
    #[command(flatten)]
    pub load: LoadArgs,
    /// The clip, by name or index [default: a model at rest; a bake's default clip]
    #[arg(long, value_name = "C")]
    pub clip: Option<String>,
    /// Seconds into the clip
    #[arg(long, value_name = "S", value_parser = within(0.0_f32..=1e9))]
    pub time: Option<f32>,
    /// A frame of a bake's timeline, counted from 0
    #[arg(long, value_name = "N", conflicts_with = "time")]
    pub frame: Option<u32>,
    /// The OBJ file to write
    #[arg(short, long, value_name = "OUT.obj")]
    pub output: PathBuf,
}
