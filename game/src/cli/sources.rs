//! The flags of `ovation bake`, some of which other commands share.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Subcommand, value_parser};
use ovation_engine::{Encoding, Mode, Normals, Space, TEXTURE_LIMITS};
use ovation_tools::{Axes, CacheOptions, EncodeSettings, LoadOptions, MAX_PIECES, Pattern};

use super::character::CharacterArgs;
use crate::values::{named, within};

#[derive(Subcommand)]
pub enum Subject {
    #[command(flatten)]
    Recorded(Source),
    /// Bake a rigged model for a crowd: its rig, clips, levels of detail and impostor
    Character(CharacterArgs),
}

#[derive(Subcommand)]
pub enum Source {
    /// Bake a model's animations, or a simulation cache
    Model(ModelArgs),
    /// Break a mesh and bake its fall
    Shatter(ShatterArgs),
    /// Run a recipe
    Recipe(RecipeArgs),
}

#[derive(clap::Args)]
pub struct ModelArgs {
    /// A glTF or FBX model; or an Alembic or USD cache, or a folder of numbered OBJ or PLY files
    pub model: PathBuf,
    #[command(flatten)]
    pub load: LoadArgs,
    #[command(flatten)]
    pub cache: CacheArgs,
    /// Keep each clip on the spot, and store its travel as a velocity
    #[arg(long)]
    pub in_place: bool,
    /// What gets a column of texels: a vertex, a joint, a part or, in a cache, a point [default: soft or bone, by size; for a cache, by what moves]
    #[arg(long, value_parser = named([Mode::Soft, Mode::Bone, Mode::Rigid, Mode::Fluid, Mode::Sprite].map(|mode| (mode, mode.name()))))]
    pub mode: Option<Mode>,
    /// Bake only this clip, by name or index; may be repeated
    #[arg(long, value_name = "C")]
    pub clip: Vec<String>,
    /// Play the clips together as one, for a file that has a clip for each object
    #[arg(long)]
    pub merge_clips: bool,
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
    /// Add the clips in this file, fitted to the model's skeleton; may be repeated
    #[arg(long, value_name = "FILE")]
    pub clips: Vec<PathBuf>,
    /// Leave its materials plain, for when its textures are missing
    #[arg(long)]
    no_textures: bool,
}

#[derive(clap::Args)]
pub struct CacheArgs {
    /// A cache's axes: Blender's are right-z-up [default: the file's, or right-y-up]
    #[arg(long, value_parser = named(Axes::ALL[..4].iter().copied()))]
    axes: Option<Axes>,
    /// How many of a cache's units make a metre [default: the file's, or 1]
    #[arg(long, value_name = "N", value_parser = within(1e-6_f32..=1e6))]
    units: Option<f32>,
}

impl CacheArgs {
    pub fn options(&self, load: &LoadArgs, fps: Option<f32>) -> Result<CacheOptions> {
        ensure!(load.clips.is_empty(), "a cache has no skeleton, so --clips does not go with it");
        let mut options = CacheOptions::default();
        (options.axes, options.units, options.fps, options.skips_textures) =
            (self.axes, self.units, fps, load.no_textures);
        Ok(options)
    }

    /// For a file that is no cache.
    pub fn refuse(&self) -> Result<()> {
        ensure!(
            self.axes.is_none() && self.units.is_none(),
            "--axes and --units are for Alembic, USD and numbered files"
        );
        Ok(())
    }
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
    /// A .glb, .gltf, .fbx, .obj, .ply or .stl file, or a shape: box, sphere, cylinder, torus, statue or tower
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
    /// How tough its bonds are, where 1 is masonry; 0 leaves the pieces loose
    #[arg(long, default_value_t = 1.0, value_parser = within(0.0_f32..=100.0))]
    pub strength: f32,
    #[command(flatten)]
    pub encode: EncodeArgs,
}

#[derive(clap::Args)]
pub struct RecipeArgs {
    /// A .toml file, or a built-in recipe: wall, statue, pane, tower, ember, banner, torn-banner, flag, sheet, jelly, fountain or confetti
    pub recipe: PathBuf,
    #[command(flatten)]
    pub encode: EncodeArgs,
}

#[derive(clap::Args)]
pub struct EncodeArgs {
    /// The .vat.glb file to write
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Frames stored each second [default: the recipe's, the import's or the cache's, or 30; numbered files are at 24]
    #[arg(long, value_name = "N", value_parser = within(1.0_f32..=240.0))]
    pub fps: Option<f32>,
    /// How each number is stored [default: the recipe's, or u16]
    #[arg(long, value_parser = named(Encoding::CHOICES.iter().map(|&encoding| (encoding, encoding.name()))))]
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
