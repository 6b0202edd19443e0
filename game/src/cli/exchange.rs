//! `ovation import` and `ovation export`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use glam::Vec2;
use ovation_engine::{Bake, Mode};
use ovation_tools::{
    Axes, ColorUse, EncodeSettings, ExportFormat, ExportOptions, ImageKind, ImportOptions, MeshFormat, Positions,
    RangeDirection, Rows, SourceFormat, SourceNormals, UpAxis, Values,
};

use super::{refuse_to_overwrite, sources::EncodeArgs};
use crate::{
    export_files::write_export,
    load_bake::encode_import,
    output::{describe_size, say, warn},
    values::{self, named, within},
};

#[derive(clap::Args)]
pub struct ImportArgs {
    /// The folder of an OpenVAT or Houdini export, or one of its files
    source: PathBuf,
    #[command(flatten)]
    encode: EncodeArgs,
    #[command(flatten)]
    overrides: Overrides,
}

/// Each is inferred unless it is given.
#[derive(clap::Args)]
#[command(next_help_heading = "Instead of inferring, for an import")]
pub struct Overrides {
    /// The tool that made it
    #[arg(long, value_parser = named(SourceFormat::ALL.iter().copied()))]
    format: Option<SourceFormat>,
    /// The position texture
    #[arg(long, value_name = "FILE")]
    texture: Option<PathBuf>,
    /// The glTF or FBX mesh
    #[arg(long, value_name = "FILE")]
    mesh: Option<PathBuf>,
    /// The JSON file or Unity material
    #[arg(long, value_name = "FILE")]
    sidecar: Option<PathBuf>,
    /// The kind of Houdini export, or of bake for a cache
    #[arg(long, value_parser = named([Mode::Soft, Mode::Rigid, Mode::Fluid, Mode::Sprite].map(|mode| (mode, mode.name()))))]
    mode: Option<Mode>,
    /// The textures' or a cache's axes: Unity's are left-y-up, Unreal's left-z-up and Blender's right-z-up
    #[arg(long, value_parser = named(Axes::ALL.iter().copied()))]
    axes: Option<Axes>,
    /// How many of the position texture's or a cache's units make a metre
    #[arg(long, value_name = "N", value_parser = within(1e-6_f32..=1e6))]
    units: Option<f32>,
    /// How many of the mesh's units make a metre
    #[arg(long, value_name = "N", value_parser = within(1e-6_f32..=1e6))]
    mesh_units: Option<f32>,
    /// Which way is up in an OpenVAT mesh's vertices
    #[arg(long, value_parser = named(UpAxis::ALL.iter().copied()))]
    mesh_up: Option<UpAxis>,
    /// The UV set that addresses the textures, counted from 0
    #[arg(long, value_name = "N")]
    uv_set: Option<usize>,
    /// How many frames there are
    #[arg(long, value_name = "N", value_parser = within(1..=65_536_u32))]
    frame_count: Option<u32>,
    /// The number that an OpenVAT sidecar's clips give to the first frame
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    first_frame: Option<i64>,
    /// Where its normals are
    #[arg(long, value_parser = named(SourceNormals::ALL.iter().copied()))]
    source_normals: Option<SourceNormals>,
    /// Whether positions run from 0 to 1 across a range, or are distances (HDR, or "No Remap")
    #[arg(long, value_parser = named(Values::ALL.iter().copied()))]
    values: Option<Values>,
    /// What OpenVAT's positions, or Houdini 2.x's pieces, are measured from
    #[arg(long, value_parser = named(Positions::ALL.iter().copied()))]
    positions: Option<Positions>,
    /// Which way remapped values run on an axis that the target negates
    #[arg(long, value_parser = named(RangeDirection::ALL.iter().copied()))]
    range_direction: Option<RangeDirection>,
    /// What a Houdini colour texture holds
    #[arg(long, value_parser = named(ColorUse::ALL.iter().copied()))]
    colors: Option<ColorUse>,
    /// The width and height of a sprite of size 1, in metres
    #[arg(long, value_name = "WxH", value_parser = values::card)]
    card: Option<Vec2>,
    /// Leave the mesh's materials plain, for when their textures are missing
    #[arg(long)]
    no_textures: bool,
}

#[derive(clap::Args)]
pub struct ExportArgs {
    /// A .vat.glb file
    bake: PathBuf,
    /// glTF plays anywhere with no shader; it and OpenVAT hold any fixed mesh, with clips; Houdini's format holds every mode
    #[arg(long, value_parser = named(ExportFormat::ALL.iter().copied()))]
    format: ExportFormat,
    /// The folder to write into. The files are named after the bake
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// For OpenVAT [default: single, up to 8192 vertices]
    #[arg(long, value_parser = named(Rows::ALL.iter().copied()))]
    rows: Option<Rows>,
    /// For OpenVAT [default: packed]
    #[arg(long, value_parser = named(SourceNormals::ALL[..3].iter().copied()))]
    normals: Option<SourceNormals>,
    /// For OpenVAT [default: exr16]
    #[arg(long, value_parser = named(ImageKind::ALL.iter().copied()))]
    image: Option<ImageKind>,
    /// For OpenVAT: the number of the first frame, which bevy_open_vat wants to be 0 [default: 1]
    #[arg(long, value_name = "N", value_parser = within(0..=1_u32))]
    first_frame: Option<u32>,
    /// For Houdini: left-y-up for Unity, and left-z-up, in centimetres, for Unreal [default: right-y-up]
    #[arg(long, value_parser = named(Axes::ALL.iter().copied()))]
    axes: Option<Axes>,
    /// For Houdini [default: fbx for Unity and Unreal, and otherwise glb]
    #[arg(long, value_parser = named(MeshFormat::ALL.iter().copied()))]
    mesh_format: Option<MeshFormat>,
    /// For OpenVAT and Houdini: keep a primitive for each material, though most players move only the first
    #[arg(long)]
    separate_materials: bool,
}

impl Overrides {
    pub fn options(&self) -> ImportOptions {
        let mut options = ImportOptions::default();
        (options.texture, options.mesh, options.sidecar) =
            (self.texture.clone(), self.mesh.clone(), self.sidecar.clone());
        (options.format, options.mode, options.axes, options.uv_set) = (self.format, self.mode, self.axes, self.uv_set);
        (options.units, options.mesh_units, options.mesh_up) = (self.units, self.mesh_units, self.mesh_up);
        (options.frames, options.first_frame, options.normals) =
            (self.frame_count, self.first_frame, self.source_normals);
        (options.values, options.positions, options.range_direction) =
            (self.values, self.positions, self.range_direction);
        (options.colors, options.card, options.skips_textures) = (self.colors, self.card, self.no_textures);
        options
    }
}

pub fn import(args: &ImportArgs) -> Result<()> {
    let (output, mut options) = (&args.encode.output, args.overrides.options());
    options.fps = args.encode.fps;
    let import = ovation_tools::import(&args.source, &options)?;
    let found = import.inferences.iter().filter(|inference| ["texture", "mesh", "sidecar"].contains(&inference.flag));
    let given = [&options.texture, &options.mesh, &options.sidecar].into_iter().flatten().map(PathBuf::as_path);
    found
        .map(|inference| Path::new(&inference.value))
        .chain(given)
        .try_for_each(|input| refuse_to_overwrite(input, output))?;
    let mut settings = EncodeSettings::default();
    settings.space = import.space;
    let bake = encode_import(&args.source, &import, &args.encode.apply_to(settings).options())?;
    bake.save(output)?;
    say(format_args!("{}: {}", output.display(), describe_size(&bake)))
}

pub fn export(args: &ExportArgs) -> Result<()> {
    let bake = Bake::load(&args.bake)?;
    let mut options = ExportOptions::new(args.format);
    (options.rows, options.normals, options.image) = (args.rows, args.normals, args.image);
    (options.axes, options.mesh, options.first_frame) = (args.axes, args.mesh_format, args.first_frame);
    options.separate_materials = args.separate_materials;
    let name = name_of(&args.bake);
    let export = ovation_tools::export(&bake, &name, &options).with_context(|| args.bake.display().to_string())?;
    export.files.iter().try_for_each(|(name, _)| refuse_to_overwrite(&args.bake, &args.output.join(name)))?;
    write_export(&export, &args.output, &name)?.iter().try_for_each(|path| say(path.display()))?;
    warn(&args.bake, &export.warnings);
    Ok(())
}

/// Its file's name, less `.vat.glb`.
fn name_of(bake: &Path) -> String {
    let stem = Path::new(bake.file_stem().unwrap_or_default());
    let has_infix = stem.extension().is_some_and(|infix| infix.eq_ignore_ascii_case("vat"));
    let name = if has_infix { stem.file_stem().unwrap_or_default() } else { stem.as_os_str() };
    name.to_string_lossy().trim_start_matches('.').replace([':', '\\'], "_")
}
