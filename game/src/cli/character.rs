//! `ovation bake character`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use ovation_engine::{Bake, Mode};
use ovation_tools::{CharacterReport, ClipSource, Facing, Model, PeopleSettings};

use super::refuse_to_overwrite;
use crate::{
    config::{CharacterConfig, Config},
    load_character::{bake_character, load_model},
    output::{describe_character, describe_size, say},
    values::{named, within},
};

#[derive(clap::Args)]
pub struct CharacterArgs {
    /// A rigged .glb, .gltf, .vrm or .fbx file, or one of the generated people: person1, person2 and so on
    model: PathBuf,
    /// Add the clips in this file, fitted to the model's skeleton; may be repeated
    #[arg(long, value_name = "FILE")]
    clips: Vec<PathBuf>,
    /// How tall it is to stand [default: the config's, or 1.75]
    #[arg(long, value_name = "METRES", value_parser = within(0.01_f32..=10.0))]
    height: Option<f32>,
    /// Turn it about the vertical to face +Z [default: as its skeleton or its walk shows]
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = within(-360.0_f32..=360.0))]
    turn: Option<f32>,
    /// What gets a column of texels: a vertex or a joint [default: the config's, or by size]
    #[arg(long, value_parser = named([Mode::Soft, Mode::Bone].map(|mode| (mode, mode.name()))))]
    mode: Option<Mode>,
    /// Leave its materials plain, for when its textures are missing
    #[arg(long)]
    no_textures: bool,
    /// Take its clips, hidden meshes and other settings from this file; flags override it
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
    /// The .vat.glb file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub fn run(args: &CharacterArgs) -> Result<()> {
    let mut config = Config::load(args.config.as_deref())?;
    config.cast_only(std::slice::from_ref(&args.model));
    config.crowd.mode = args.mode.or(config.crowd.mode);
    let mut settings = config.characters.remove(0);
    settings.clip_files.extend(args.clips.clone());
    settings.height = args.height.or(settings.height);
    settings.scale = settings.scale.filter(|_| args.height.is_none());
    settings.turn = args.turn.or(settings.turn);
    settings.no_textures |= args.no_textures;
    let mut inputs = settings.clip_files.iter().chain([&args.model]).chain(&args.config);
    inputs.try_for_each(|input| refuse_to_overwrite(input, &args.output))?;

    let character = bake_character(find_model(&settings)?, &settings, &config)?;
    print_report(&character.report)?;
    let character = character.into_baked()?;
    character.save(&args.output)?;
    say(format_args!("{}: {}", args.output.display(), describe_size(character.bake())))?;
    say(describe_character(&character))
}

/// Each line starts with the config's key that overrides it.
fn print_report(report: &CharacterReport) -> Result<()> {
    if report.joints.is_empty() {
        say("joints  none: it is no humanoid")?;
    }
    report.joints.iter().try_for_each(|(bone, node)| say(format_args!("joints  {bone:<16} {node:?}")))?;
    let reason = match report.facing {
        Facing::Given => "as given",
        Facing::Skeleton => "from its skeleton",
        Facing::Walk => "from its walk",
        _ => "since nothing shows which way it faces",
    };
    say(format_args!("turn    {} degrees to be facing +Z, {reason}", report.yaw.to_degrees().round() as i32))?;
    say(format_args!("scale   {:.4}", report.scale))?;
    for (role, source) in &report.clips {
        let source = match source {
            ClipSource::Own(index, name) => format!("clip {index} {name:?}"),
            ClipSource::Borrowed => "borrowed from the generated people".to_owned(),
            _ => "one pose, held".to_owned(),
        };
        say(format_args!("clips   {role:<16} {source}"))?;
    }
    say(format_args!("tint    {:?}", report.tinted))
}

fn find_model(settings: &CharacterConfig) -> Result<Model> {
    let (path, figures) = (&settings.file, PeopleSettings::built_in().figures);
    if path.exists() {
        ensure!(
            !Bake::is_at(path),
            "{}: it is baked already, and a character is made from the rigged model",
            path.display()
        );
        return load_model(settings);
    }
    let Some((figure, _)) = figures.iter().zip(1..).find(|(_, number)| path == Path::new(&format!("person{number}")))
    else {
        bail!(
            "{}: there is no such file, and the generated people are person1 to person{}",
            path.display(),
            figures.len()
        );
    };
    ensure!(settings.clip_files.is_empty(), "{}: a generated person takes no clips from files", path.display());
    Ok(figure.model()?)
}
