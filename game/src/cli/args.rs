//! The flags. Their doc comments are the text of `--help`.

use std::path::PathBuf;

use clap::{Parser, Subcommand, value_parser};
use ovation_engine::Repeat;

use super::{
    exchange::{ExportArgs, ImportArgs, Overrides},
    sources::{CacheArgs, LoadArgs, Subject},
};
use crate::{
    app::{PictureArgs, ViewArgs},
    config::MAX_PEOPLE,
    values::{MAX_SECONDS, named, within},
    viewer::ViewerOptions,
};

/// As many meshes as every adapter has room to list.
const MAX_INSTANCES: u32 = 1_000_000;

const EXAMPLES: &str = "Examples:
  ovation                                        play the city
  ovation --crowd 1000000 --camera aerial        a million people, from the air
  ovation --character knight.glb                 with your own rigged model
  ovation --headless --screenshot plaza.png      one picture, with no window
  ovation bake recipe wall -o wall.vat.glb       record a shatter
  ovation view wall.vat.glb                      play it
  ovation export wall.vat.glb --format openvat -o out
  ovation bake character knight.glb -o knight.vat.glb
  ovation tune --budget 16                       find the best handoff for this machine
  ovation doctor                                 check that this machine draws it right";

/// A city crowd that applauds what you demolish, and the tools to bake vertex animation textures.
#[derive(Parser)]
#[command(name = "ovation", bin_name = "ovation", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub city: CityArgs,
    #[command(flatten)]
    pub play: PlayArgs,
    #[command(flatten)]
    pub view: ViewArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Look at a bake, a simulation cache or another tool's export
    View(ViewerArgs),
    /// Make a .vat.glb file
    #[command(subcommand)]
    Bake(Subject),
    /// Make a .vat.glb file from an OpenVAT or Houdini export
    Import(ImportArgs),
    /// Write a bake as animated glTF, or as OpenVAT or Houdini files
    Export(ExportArgs),
    /// Describe a bake
    Info(InfoArgs),
    /// Write one pose of a model, a cache or a bake as an OBJ file
    Pose(PoseArgs),
    /// Measure the city at many handoff distances and LOD errors, and recommend one of each
    Tune(TuneArgs),
    /// Check this machine's graphics and sound, and describe it for a bug report
    Doctor(DoctorArgs),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Args)]
pub struct CityArgs {
    /// How many people [default: 10000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(MAX_PEOPLE)))]
    pub crowd: Option<u32>,
    /// Varies the city, its people and its demolitions
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Fill the city with this rigged glTF or FBX model, or saved character; may be repeated
    #[arg(long, value_name = "MODEL")]
    pub character: Vec<PathBuf>,
    /// Give each --character the clips in this file too; may be repeated
    #[arg(long, value_name = "FILE", requires = "character")]
    pub clips: Vec<PathBuf>,
    /// Read settings from this file instead of your own city.toml; flags override it
    #[arg(long, value_name = "FILE.toml")]
    pub config: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct PlayArgs {
    /// People nearer than this are skinned, and the rest are VAT instances [default: 12]
    #[arg(long, value_name = "METRES", value_parser = within(0.0_f32..=1e6))]
    pub handoff: Option<f32>,
    /// Give up detail to keep each frame within this many milliseconds
    #[arg(long, value_name = "MS", value_parser = within(0.01_f32..=1e4))]
    pub budget: Option<f32>,
    /// Put this mesh, recipe, bake, cache or export in the plaza, as dropping it on the window does
    #[arg(long, value_name = "FILE")]
    pub load: Option<PathBuf>,
    /// How loud the sound is, from 0 to 1 [default: 1]
    #[arg(long, value_name = "LEVEL", value_parser = within(0.0_f32..=1.0))]
    pub volume: Option<f32>,
    /// Colour people by tier: red if skinned, green to violet by level of detail, yellow or white as impostors
    #[arg(long)]
    pub tint_lod: bool,
    /// Start applause at the plaza at this time; may be repeated
    #[arg(long, value_name = "S", value_parser = within(0.0..=MAX_SECONDS))]
    pub applause_at: Vec<f64>,
    /// Start applause that spreads over the whole city at this time; may be repeated
    #[arg(long, value_name = "S", value_parser = within(0.0..=MAX_SECONDS))]
    pub ovation_at: Vec<f64>,
    /// Demolish the plaza's wall at this time; may be repeated
    #[arg(long, value_name = "S", value_parser = within(0.0..=MAX_SECONDS))]
    pub demolish_at: Vec<f64>,
    /// Bring down a building that the plaza camera sees at this time; may be repeated, for another each time
    #[arg(long, value_name = "S", value_parser = within(0.0..=MAX_SECONDS))]
    pub demolish_building_at: Vec<f64>,
}

#[derive(clap::Args)]
pub struct DoctorArgs {
    /// Print it all as JSON
    #[arg(long)]
    pub json: bool,
    /// Check edited copies of the engine's shader files, laid out as in engine/src/render
    #[arg(long, value_name = "DIR")]
    pub shaders: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct TuneArgs {
    /// The milliseconds that the CPU and the GPU may each take over a frame [default: none]
    #[arg(long, value_name = "MS", value_parser = within(0.01_f32..=1e4))]
    pub budget: Option<f32>,
    /// The CPU's alone, which limits the distance
    #[arg(long, value_name = "MS", value_parser = within(0.01_f32..=1e4))]
    pub cpu_budget: Option<f32>,
    /// The GPU's alone, which sets the LOD error
    #[arg(long, value_name = "MS", value_parser = within(0.01_f32..=1e4))]
    pub gpu_budget: Option<f32>,
    /// Where to draw the results [default: a new ovation-tune.svg]
    #[arg(long, value_name = "F.svg")]
    pub plot: Option<PathBuf>,
    /// Write the recommendation to the config
    #[arg(long)]
    pub save: bool,
    #[command(flatten)]
    pub city: CityArgs,
    #[command(flatten)]
    pub picture: PictureArgs,
}

#[derive(clap::Args)]
pub struct ViewerArgs {
    /// A .vat.glb file, a simulation cache, or the folder of an OpenVAT or Houdini export
    pub file: PathBuf,
    /// The clip to start with, by name or index [default: the bake's default]
    #[arg(long, value_name = "C")]
    pub clip: Option<String>,
    /// How many to show, each at its own phase
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = within(1..=MAX_INSTANCES))]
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
    /// Frames a second, for a cache or an import [default: its own; numbered files are at 24]
    #[arg(long, value_name = "N", value_parser = within(1.0_f32..=240.0))]
    pub fps: Option<f32>,
    #[command(flatten)]
    pub view: ViewArgs,
    #[command(flatten)]
    pub overrides: Overrides,
}

impl ViewerArgs {
    pub fn options(&self) -> ViewerOptions<'_> {
        let Self { file, clip, instances, repeat, speed, stepped, with, fps, view, overrides } = self;
        let mut import = overrides.options();
        import.fps = *fps;
        ViewerOptions {
            file,
            import,
            parts: with,
            clip: clip.as_deref(),
            instances: *instances,
            repeat: *repeat,
            speed: *speed,
            is_stepped: *stepped,
            start: view.start(),
        }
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
    /// A model, a simulation cache or a bake
    pub file: PathBuf,
    #[command(flatten)]
    pub load: LoadArgs,
    #[command(flatten)]
    pub cache: CacheArgs,
    /// A cache's frames a second [default: its own; numbered files are at 24]
    #[arg(long, value_name = "N", value_parser = within(1.0_f32..=240.0))]
    pub fps: Option<f32>,
    /// Play a model's clips together as one
    #[arg(long, conflicts_with = "clip")]
    pub merge_clips: bool,
    /// The clip, by name or index [default: a model at rest; a bake's default clip]
    #[arg(long, value_name = "C")]
    pub clip: Option<String>,
    /// Seconds into the clip
    #[arg(long, value_name = "S", value_parser = within(0.0_f32..=1e9))]
    pub time: Option<f32>,
    /// A frame of a bake's or a cache's timeline, counted from 0
    #[arg(long, value_name = "N", conflicts_with = "time")]
    pub frame: Option<u32>,
    /// The OBJ file to write
    #[arg(short, long, value_name = "OUT.obj")]
    pub output: PathBuf,
}
