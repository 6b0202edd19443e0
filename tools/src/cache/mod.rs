//! Simulation caches from other programs, as recordings. `docs/caches.md` says what is read.
//!
//! Frames are read one at a time, into the smallest mode that may hold them. If one turns out not to fit, the reading
//! starts again in the next mode, so nothing but the recording is ever held.

mod alembic;
mod attempt;
mod fluid;
mod options;
mod rigid;
mod scene;
mod sequence;
mod soft;
mod sprites;
mod surface;
mod timeline;
mod usd;

use std::path::Path;

use ovation_engine::{Clip, Mode, Repeat};

use self::{
    attempt::{Misfit, Recorded},
    rigid::{GREATEST_BENDING, Pieces, USUAL_BENDING},
    scene::{Findings, Header, Shape, Source},
    surface::{Surface, have_the_same_faces},
    timeline::Timeline,
};
use crate::{
    error::{Result, ensure, unsuitable},
    linked_files::has_extension,
    sim::{Observer, Take},
};

type Opener = fn(&Path, &CacheOptions, &mut Findings) -> Result<(Box<dyn Source>, Header)>;

/// Each format's extensions, and its reader.
const FORMATS: &[(&[&str], Opener)] = &[(&["abc"], alembic::open), (&["usd", "usda", "usdc", "usdz"], usd::open)];

pub use self::options::CacheOptions;

/// Whether `path` is named as an Alembic or USD file, or is a folder of numbered OBJ or PLY files.
pub fn is_cache(path: &Path) -> bool {
    opener(path).is_some()
}

/// Reads a cache as one clip, in metres with Y up. It plays once and holds, unless it ends as it starts.
pub fn record_cache(path: &Path, options: &CacheOptions, observer: Observer) -> Result<Take> {
    ovation_engine::zone!("read cache");
    read(path, options, observer)
        .map_err(|error| if matches!(error, crate::Error::Cancelled) { error } else { error.blaming(path) })
}

fn opener(path: &Path) -> Option<Opener> {
    if path.is_dir() {
        return sequence::is_in(path).then_some(sequence::open);
    }
    FORMATS.iter().find(|(extensions, _)| has_extension(path, extensions)).map(|&(_, open)| open)
}

fn read(path: &Path, options: &CacheOptions, observer: Observer) -> Result<Take> {
    let open =
        opener(path).ok_or_else(|| unsuitable!("it is not Alembic, USD or a folder of numbered OBJ or PLY files"))?;
    let mut findings = Findings::default();
    let (source, own) = open(path, options, &mut findings)?;
    let header = Header {
        // A rate such as 23.976 is the same rate however it is rounded.
        rate: options.fps.map(f64::from).filter(|fps| (fps / own.rate - 1.0).abs() > 1e-4).unwrap_or(own.rate),
        axes: options.axes.unwrap_or(own.axes),
        metres_per_unit: options.units.map_or(own.metres_per_unit, |units| f64::from(units).recip()),
        ..own
    };
    let mut timeline = Timeline::new(source, &header, findings, observer)?;
    let Recorded { mut recording, cuts } = record(&mut timeline, options.mode)?;
    let Timeline { frames, rate, findings: Findings { materials, mut warnings, .. }, .. } = timeline;
    if recording.mesh.materials.is_empty() {
        recording.mesh.materials = materials;
    }
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut clip = Clip::new(&name, 0..frames as u32, ((frames - 1) as f64 / rate) as f32);
    (clip.cuts, clip.repeat) = (cuts, Repeat::Clamp);
    recording.clips = vec![clip];
    recording.validate()?;
    recording.loop_only_if_closed();
    warnings.extend(recording.is_motionless().then(|| "nothing moves during the recording".to_owned()));
    Ok(Take { recording, warnings })
}

fn record(timeline: &mut Timeline, mode: Option<Mode>) -> Result<Recorded> {
    ensure!(mode != Some(Mode::Bone), "a cache has no skeleton, so it cannot be a bone bake");
    let mut probes: Vec<Vec<Shape>> =
        timeline.probes().into_iter().map(|frame| timeline.shapes(frame)).collect::<Result<_>>()?;
    let has_clouds = probes.iter().flatten().any(|shape| shape.cloud.is_some());
    probes.iter_mut().for_each(|shapes| shapes.retain(|shape| shape.cloud.is_none()));
    if mode == Some(Mode::Sprite) || mode.is_none() && has_clouds && probes.iter().all(Vec::is_empty) {
        return sprites::record(timeline);
    }
    if has_clouds {
        timeline.findings.warn(
            "its points are left out, since a bake holds meshes or sprites; `CacheOptions::mode` sprite bakes them"
                .to_owned(),
        );
    }
    let keeps_its_faces = probes.iter().all(|shapes| have_the_same_faces(shapes, &probes[0]));
    let surface = (keeps_its_faces && mode != Some(Mode::Fluid)).then(|| Surface::new(&probes));
    let mut attempt = Err(Misfit::ChangesFaces);
    if let Some(surface) = surface.filter(|surface| !surface.mesh.triangles.is_empty()) {
        let pieces = Pieces::find(&surface, &std::mem::take(&mut probes));
        attempt = match mode {
            Some(Mode::Rigid) => pieces.record(timeline, &surface, GREATEST_BENDING)?,
            None if pieces.save_memory() => match pieces.record(timeline, &surface, USUAL_BENDING)? {
                Err(Misfit::Bends { .. } | Misfit::ChangesColors) => soft::record(timeline, &surface)?,
                other => other,
            },
            _ => soft::record(timeline, &surface)?,
        };
    }
    match (attempt, mode) {
        (Ok(recorded), _) => Ok(recorded),
        (Err(_), None | Some(Mode::Fluid)) => fluid::record(timeline),
        (Err(misfit), _) => Err(unsuitable!("{misfit}")),
    }
}
