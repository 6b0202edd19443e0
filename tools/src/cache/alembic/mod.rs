//! Alembic files: their hierarchy of transforms, meshes and points.

mod archive;
mod moment;
mod ogawa;
mod sampling;

use std::path::Path;

use glam::DAffine3;

use self::{
    archive::{Archive, Object, Property, Samples, find},
    moment::Moment,
};
use super::{
    options::CacheOptions,
    scene::{Findings, Header, Shape, Source},
};
use crate::{
    error::{Result, ensure, unsuitable},
    exchange::Axes,
};

/// For a file in which nothing has a second sample.
const USUAL_RATE: f64 = 24.0;
/// With every instance counted.
const MAX_VISITS: u32 = 1 << 18;
const MAX_DEPTH: u32 = 256;

struct Alembic {
    archive: Archive,
    top: Object,
    start: f64,
}

/// One pass over the hierarchy.
struct Walk<'a> {
    moment: Moment<'a>,
    top: &'a Object,
    findings: &'a mut Findings,
    shapes: Vec<Shape>,
    visits: u32,
}

/// What an object has from those above it.
#[derive(Clone, Copy)]
struct Inherited {
    world_from_local: DAffine3,
    is_visible: bool,
    depth: u32,
}

pub fn open(path: &Path, options: &CacheOptions, findings: &mut Findings) -> Result<(Box<dyn Source>, Header)> {
    let (archive, top) = Archive::open(path)?;
    let mut animated: Vec<&Samples> = Vec::new();
    gather_animated(&top, &mut animated);
    let start = animated.iter().map(|samples| samples.sampling.time_of(0)).reduce(f64::min).unwrap_or(0.0);
    let end = animated.iter().map(|samples| samples.sampling.time_of(samples.count - 1)).fold(start, f64::max);
    let step = animated.iter().filter_map(|samples| samples.sampling.frame_seconds()).reduce(f64::min);
    if options.units.is_none()
        && archive.metadata.get("_ai_Application").is_some_and(|program| program.starts_with("Maya"))
    {
        findings.warn("Alembic has no unit, so it is taken to be in metres; if it is in Maya's centimetres, set `CacheOptions::units` 100".to_owned());
    }
    let header = Header {
        rate: step.map_or(USUAL_RATE, f64::recip),
        seconds: end - start,
        axes: Axes::RightYUp,
        metres_per_unit: 1.0,
    };
    Ok((Box::new(Alembic { archive, top, start }), header))
}

/// The properties that place something, and have several samples.
fn gather_animated<'a>(object: &'a Object, animated: &mut Vec<&'a Samples>) {
    let in_schemas = object.properties.iter().filter(|own| [".xform", ".geom"].contains(&own.name.as_str()));
    let placing =
        in_schemas.flat_map(|schema| &schema.children).filter(|own| [".vals", "P"].contains(&own.name.as_str()));
    let all = placing.chain(find(&object.properties, "visible")).filter_map(|property| property.samples.as_ref());
    animated.extend(all.filter(|samples| samples.count > 1));
    object.children.iter().for_each(|child| gather_animated(child, animated));
}

impl Source for Alembic {
    fn shapes_at(&mut self, seconds: f64, findings: &mut Findings) -> Result<Vec<Shape>> {
        self.archive.ogawa.renew_allowance();
        let moment = Moment { archive: &self.archive, time: self.start + seconds };
        let mut walk = Walk { moment, top: &self.top, findings, shapes: Vec::new(), visits: 0 };
        walk.visit(&self.top, Inherited { world_from_local: DAffine3::IDENTITY, is_visible: true, depth: 0 })?;
        Ok(walk.shapes)
    }
}

impl<'a> Walk<'a> {
    fn visit(&mut self, object: &'a Object, mut inherited: Inherited) -> Result<()> {
        (self.visits, inherited.depth) = (self.visits + 1, inherited.depth + 1);
        ensure!(self.visits <= MAX_VISITS, "with its instances it has more than the limit of {MAX_VISITS} objects");
        ensure!(inherited.depth <= MAX_DEPTH, "its instances are nested deeper than the limit of {MAX_DEPTH}");
        if object.metadata.get("isInstance") == Some("1") {
            return self.visit(self.source_of(object)?, inherited);
        }
        // 0 hides it. Anything else leaves it as its parent is.
        if self.moment.held(&object.properties, "visible")?.first() == Some(&0.0) {
            if find(&object.properties, "visible")
                .and_then(|own| own.samples.as_ref())
                .is_some_and(Samples::is_constant)
            {
                return Ok(());
            }
            inherited.is_visible = false;
        }
        self.place(object, &mut inherited).map_err(|cause| unsuitable!("object {:?}: {cause}", object.name))?;
        object.children.iter().try_for_each(|child| self.visit(child, inherited))
    }

    /// Adds an object's shape, or its transform.
    fn place(&mut self, object: &Object, inherited: &mut Inherited) -> Result<()> {
        let schema =
            |name: &str| -> &[Property] { find(&object.properties, name).map_or(&[], |schema| &schema.children) };
        let kind = object.metadata.get("schema").and_then(|schema| schema.strip_prefix("AbcGeom_")?.split('_').next());
        let shape = match kind {
            Some("PolyMesh" | "SubD") => self.moment.mesh(object, schema(".geom"), self.findings)?,
            Some("Points") => self.moment.cloud(schema(".geom"))?,
            Some("Xform") => {
                let inherits = self.moment.held(schema(".xform"), ".inherits")?.first() != Some(&0.0);
                let parent = if inherits { inherited.world_from_local } else { DAffine3::IDENTITY };
                inherited.world_from_local = parent * self.moment.transform(schema(".xform"))?;
                return Ok(());
            }
            Some(kind @ ("Curve" | "NuPatch")) => {
                self.findings.warn(format!("its {kind} objects are left out; convert them to polygons"));
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.shapes.push(Shape {
            world_from_local: inherited.world_from_local,
            is_visible: inherited.is_visible,
            ..shape
        });
        Ok(())
    }

    /// The object that an instance repeats.
    fn source_of(&self, instance: &Object) -> Result<&'a Object> {
        let samples = find(&instance.properties, ".instanceSource").and_then(|source| source.samples.as_ref());
        let path = samples.map_or(Ok(Vec::new()), |samples| self.moment.archive.bytes(samples, 0))?;
        let path = String::from_utf8_lossy(&path);
        let mut names = path.trim_end_matches('\0').split('/').filter(|name| !name.is_empty());
        let source = names.try_fold(self.top, |parent, name| parent.children.iter().find(|child| child.name == name));
        source.ok_or_else(|| unsuitable!("object {:?} is an instance of {path:?}, which is missing", instance.name))
    }
}
