//! One pass over a stage's prims, at one time code.

use glam::DAffine3;
use openusd::usd::Prim;
use ovation_engine::ImageDecoder;

use super::{
    geometry, material, transform,
    values::{Reader, unreadable},
};
use crate::{
    cache::scene::{Findings, Shape},
    error::{Result, ensure, unsuitable},
    limits::check_mesh,
    model::polygons::Polygons,
};

/// With every instance counted.
const MAX_VISITS: u32 = 1 << 18;
const MAX_DEPTH: u32 = 256;
const UNREAD_TYPES: [&str; 10] =
    ["BasisCurves", "Capsule", "Cone", "Cube", "Cylinder", "NurbsCurves", "NurbsPatch", "Plane", "Sphere", "Volume"];

pub struct Walk<'a> {
    pub shapes: Vec<Shape>,
    time: f64,
    decoder: Option<&'a mut ImageDecoder>,
    findings: &'a mut Findings,
    visits: u32,
    points: u64,
}

/// What a prim has from those above it.
#[derive(Clone)]
pub struct Inherited {
    world_from_local: DAffine3,
    is_visible: bool,
    material: Option<Prim>,
    depth: u32,
}

impl Inherited {
    pub const NOTHING: Self = Self { world_from_local: DAffine3::IDENTITY, is_visible: true, material: None, depth: 0 };
}

impl<'a> Walk<'a> {
    pub fn new(time: f64, decoder: Option<&'a mut ImageDecoder>, findings: &'a mut Findings) -> Self {
        Self { shapes: Vec::new(), time, decoder, findings, visits: 0, points: 0 }
    }

    pub fn visit_all(&mut self, prims: &[Prim], inherited: &Inherited) -> Result<()> {
        for prim in prims {
            let is_present = || Ok(prim.is_active()? && prim.is_defined()? && !prim.is_abstract()?);
            if is_present().map_err(|error: Box<dyn std::error::Error>| unreadable(error))? {
                self.visit(prim, inherited.clone())?;
            }
        }
        Ok(())
    }

    fn visit(&mut self, prim: &Prim, mut inherited: Inherited) -> Result<()> {
        (self.visits, inherited.depth) = (self.visits + 1, inherited.depth + 1);
        ensure!(self.visits <= MAX_VISITS, "with its instances it has more than the limit of {MAX_VISITS} prims");
        ensure!(inherited.depth <= MAX_DEPTH, "its prims are nested deeper than the limit of {MAX_DEPTH}");
        let (reader, kind) = (Reader { prim, time: self.time }, type_of(prim)?);
        if ["Material", "GeomSubset"].contains(&kind.as_str())
            || reader.is("purpose", "guide")?
            || reader.is("purpose", "proxy")?
        {
            return Ok(());
        }
        if reader.is("visibility", "invisible")? {
            if !prim.attribute("visibility").value_might_be_time_varying().map_err(unreadable)? {
                return Ok(());
            }
            inherited.is_visible = false;
        }
        let in_prim = |cause: crate::Error| unsuitable!("{}: {cause}", prim.path().as_str());
        inherited.world_from_local =
            transform::world_from_local(reader, inherited.world_from_local).map_err(in_prim)?;
        inherited.material = reader.targets("material:binding")?.into_iter().next().or(inherited.material);
        let children = prim.children().map_err(unreadable)?;
        match kind.as_str() {
            "Mesh" | "Points" => self.add_shape(reader, kind == "Points", &children, &inherited).map_err(in_prim)?,
            // Its children are its prototypes, which are drawn only as instances.
            "PointInstancer" => return self.add_instances(reader, &inherited),
            "SkelAnimation" => self.findings.warn(
                "skinning and blend shapes are not applied; export the points that they give, or use glTF".to_owned(),
            ),
            kind if UNREAD_TYPES.contains(&kind) => {
                self.findings.warn(format!("its {kind} prims are left out; convert them to polygons"))
            }
            _ => {}
        }
        self.visit_all(&children, &inherited)
    }

    fn add_shape(&mut self, reader: Reader, is_cloud: bool, children: &[Prim], inherited: &Inherited) -> Result<()> {
        let mut polygons = geometry::polygons(reader)?;
        self.points += polygons.points.len() as u64;
        check_mesh(self.points, 0)?;
        let mut materials = vec![self.material(inherited.material.as_ref(), &polygons); polygons.counts.len()];
        for child in children {
            let subset = Reader { prim: child, ..reader };
            if let ("GeomSubset", [bound, ..]) = (type_of(child)?.as_str(), &subset.targets("material:binding")?[..]) {
                let material = self.material(Some(bound), &polygons);
                for face in subset.indices("indices")? {
                    materials.get_mut(face as usize).into_iter().for_each(|own| *own = material);
                }
            }
        }
        // A mesh's display colour only stands in for its material.
        if materials.iter().any(|&own| {
            self.findings.materials[own as usize].texture.is_some()
                || self.findings.materials[own as usize].color != glam::Vec4::ONE
        }) {
            polygons.colors = None;
        }
        self.shapes.push(Shape {
            world_from_local: inherited.world_from_local,
            is_visible: inherited.is_visible,
            is_clockwise: reader.is("orientation", "leftHanded")?,
            cloud: is_cloud.then(|| geometry::cloud(reader, &polygons)).transpose()?,
            polygons,
            materials,
        });
        Ok(())
    }

    fn material(&mut self, bound: Option<&Prim>, polygons: &Polygons) -> u32 {
        let Some(bound) = bound else { return self.findings.plain_material("default", polygons) };
        self.findings.material(bound.path().as_str(), |warnings| {
            material::read(bound, self.time, self.decoder.as_deref_mut(), warnings)
        })
    }

    fn add_instances(&mut self, reader: Reader, inherited: &Inherited) -> Result<()> {
        let (prototypes, ids, hidden) =
            (reader.targets("prototypes")?, reader.numbers("ids")?, reader.numbers("invisibleIds")?);
        for (nth, (place, index)) in
            transform::instance_places(reader)?.into_iter().zip(reader.indices("protoIndices")?).enumerate()
        {
            let missing = || unsuitable!("{}: it has no prototype {index}", reader.prim.path().as_str());
            let own = Inherited {
                world_from_local: inherited.world_from_local * place,
                is_visible: inherited.is_visible && !hidden.contains(ids.get(nth).unwrap_or(&(nth as f64))),
                ..inherited.clone()
            };
            self.visit(prototypes.get(index as usize).ok_or_else(missing)?, own)?;
        }
        Ok(())
    }
}

fn type_of(prim: &Prim) -> Result<String> {
    Ok(prim.type_name().map_err(unreadable)?.map(|kind| kind.to_string()).unwrap_or_default())
}
