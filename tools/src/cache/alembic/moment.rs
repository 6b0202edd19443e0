//! The values of Alembic's geometry schemas at one time.

use glam::{DAffine3, DMat4, DVec3, Vec2, Vec3, Vec4};

use super::archive::{Archive, Object, Property, Samples, find};
use crate::{
    cache::scene::{Cloud, Findings, Shape},
    error::{Result, unsuitable},
    model::polygons::{Attribute, Polygons, Scope},
};

pub struct Moment<'a> {
    pub archive: &'a Archive,
    pub time: f64,
}

impl Moment<'_> {
    /// The sample that is in force, of the property called `name`. There are no numbers if there is no such property.
    pub fn held(&self, properties: &[Property], name: &str) -> Result<Vec<f64>> {
        let samples = find(properties, name).and_then(|property| property.samples.as_ref());
        samples.map_or(Ok(Vec::new()), |samples| self.archive.numbers(samples, self.locate(samples).0))
    }

    /// From an `.xform` compound.
    pub fn transform(&self, schema: &[Property]) -> Result<DAffine3> {
        let Some(values) = find(schema, ".vals").and_then(|values| values.samples.as_ref()) else {
            return Ok(DAffine3::IDENTITY);
        };
        let (operations, (index, blend)) = (self.held(schema, ".ops")?, self.locate(values));
        let before = compose(&operations, &self.archive.numbers(values, index)?)?;
        if blend == 0.0 {
            return Ok(before);
        }
        let after = compose(&operations, &self.archive.numbers(values, index + 1)?)?;
        let [(size, turn, place), (next_size, next_turn, next_place)] =
            [before, after].map(|own| own.to_scale_rotation_translation());
        let between = DAffine3::from_scale_rotation_translation(
            size.lerp(next_size, blend),
            turn.slerp(next_turn, blend),
            place.lerp(next_place, blend),
        );
        Ok(if between.is_finite() && before != after { between } else { before })
    }

    /// From the `.geom` compound of a polygon mesh or a subdivision surface.
    pub fn mesh(&self, object: &Object, schema: &[Property], findings: &mut Findings) -> Result<Shape> {
        let indices = |name: &str| -> Result<Vec<u32>> {
            Ok(self.held(schema, name)?.into_iter().map(|index| index as i64 as u32).collect())
        };
        let points = self.points(schema, ".faceIndices")?;
        let mut polygons = Polygons {
            points,
            counts: indices(".faceCounts")?,
            corners: indices(".faceIndices")?,
            ..Polygons::default()
        };
        let extras = find(schema, ".arbGeomParams").map_or(&[][..], |extras| &extras.children);
        let named = |name: &str| find(schema, name).or(find(extras, name));
        polygons.normals = self.attribute(named("N"), &polygons, 3, |numbers| DVec3::from_slice(numbers).as_vec3())?;
        polygons.uvs = self
            .attribute(named("uv").or(named("st")), &polygons, 2, |uv| Vec2::new(uv[0] as f32, 1.0 - uv[1] as f32))?;
        polygons.colors = self.colors(extras, &polygons)?;
        let mut materials = vec![findings.plain_material("default", &polygons); polygons.counts.len()];
        for child in &object.children {
            let Some(face_set) = find(&child.properties, ".faceset") else { continue };
            let material = findings.plain_material(&child.name, &polygons);
            for face in self.held(&face_set.children, ".faces")? {
                materials.get_mut(face as usize).into_iter().for_each(|own| *own = material);
            }
        }
        Ok(Shape { is_clockwise: true, ..Shape::new(polygons, materials) })
    }

    /// From the `.geom` compound of some points.
    pub fn cloud(&self, schema: &[Property]) -> Result<Shape> {
        let mut polygons = Polygons { points: self.points(schema, ".pointIds")?, ..Polygons::default() };
        let extras = find(schema, ".arbGeomParams").map_or(&[][..], |extras| &extras.children);
        polygons.colors = self.colors(extras, &polygons)?;
        // Houdini's and Maya's own attributes are radii.
        let radii = find(extras, "pscale").or(find(extras, "radiusPP")).or(find(extras, "radius"));
        let widths = match find(schema, ".widths") {
            Some(widths) => self.attribute(Some(widths), &polygons, 1, |width| width[0] as f32)?,
            None => self.attribute(radii, &polygons, 1, |radius| 2.0 * radius[0] as f32)?,
        };
        let cloud = Cloud { ids: self.held(schema, ".pointIds")?.into_iter().map(|id| id as u64).collect(), widths };
        Ok(Shape { cloud: Some(cloud), ..Shape::new(polygons, Vec::new()) })
    }

    fn locate(&self, samples: &Samples) -> (u64, f64) {
        samples.sampling.locate(samples.count, self.time)
    }

    /// They are blended between samples only if the property that says which is which, `identities`, never changes.
    fn points(&self, schema: &[Property], identities: &str) -> Result<Vec<Vec3>> {
        let samples = |name: &str| find(schema, name).and_then(|property| property.samples.as_ref());
        let Some(points) = samples("P") else { return Ok(Vec::new()) };
        let (index, blend) = self.locate(points);
        let mut numbers = self.archive.numbers(points, index)?;
        if blend > 0.0 && samples(identities).is_none_or(Samples::is_constant) {
            let next = self.archive.numbers(points, index + 1)?;
            if next.len() == numbers.len() {
                numbers.iter_mut().zip(next).for_each(|(own, next)| *own += (next - *own) * blend);
            }
        }
        Ok(numbers.as_chunks().0.iter().map(|&point| DVec3::from_array(point).as_vec3()).collect())
    }

    fn colors(&self, extras: &[Property], polygons: &Polygons) -> Result<Option<Attribute<Vec4>>> {
        let is_color = |property: &&Property| {
            let values = find(&property.children, ".vals").unwrap_or(property);
            [property, values].iter().any(|own| matches!(own.metadata.get("interpretation"), Some("rgb" | "rgba")))
        };
        let colors = find(extras, "Cd").or(find(extras, "rgbPP")).or(extras.iter().find(is_color));
        self.attribute(colors, polygons, 3, |numbers| DVec3::from_slice(numbers).as_vec3().extend(1.0))
    }

    /// A geometry parameter is an array, or a compound of values and indices. Each value must have `least` numbers.
    fn attribute<T: Copy>(
        &self,
        property: Option<&Property>,
        polygons: &Polygons,
        least: usize,
        convert: fn(&[f64]) -> T,
    ) -> Result<Option<Attribute<T>>> {
        let Some(property) = property else { return Ok(None) };
        let Some(samples) = &find(&property.children, ".vals").unwrap_or(property).samples else { return Ok(None) };
        // Houdini writes a tuple of plain floats as so many values in a row.
        let repeats =
            property.metadata.get("arrayExtent").and_then(|count| count.parse::<u8>().ok()).map_or(1, usize::from);
        let extent = samples.extent * repeats;
        if extent < least {
            return Ok(None);
        }
        let mut values: Vec<T> =
            self.archive.numbers(samples, self.locate(samples).0)?.chunks_exact(extent).map(convert).collect();
        if find(&property.children, ".indices").is_some() {
            values = self
                .held(&property.children, ".indices")?
                .into_iter()
                .map_while(|index| values.get(index as usize).copied())
                .collect();
        }
        let scope = match property.metadata.get("geoScope") {
            Some("con") => Some(Scope::Whole),
            Some("uni") => Some(Scope::Face),
            Some("var" | "vtx") => Some(Scope::Point),
            Some("fvr") => Some(Scope::Corner),
            _ => None,
        };
        Ok(polygons.attribute(scope, values))
    }
}

/// The high four bits of each operation say what it is. The last is applied first.
fn compose(operations: &[f64], mut values: &[f64]) -> Result<DAffine3> {
    let mut take =
        |count: usize| values.split_off(..count).ok_or_else(|| unsuitable!("a transform has too few values"));
    operations.iter().try_fold(DAffine3::IDENTITY, |outer, &operation| {
        let own = match operation as u8 >> 4 {
            0 => DAffine3::from_scale(DVec3::from_slice(take(3)?)),
            1 => DAffine3::from_translation(DVec3::from_slice(take(3)?)),
            2 => {
                DAffine3::from_axis_angle(DVec3::from_slice(take(3)?).normalize_or(DVec3::X), take(1)?[0].to_radians())
            }
            3 => DAffine3::from_mat4(DMat4::from_cols_slice(take(16)?)),
            axis @ 4..=6 => DAffine3::from_axis_angle(DVec3::AXES[usize::from(axis - 4)], take(1)?[0].to_radians()),
            unknown => return Err(unsuitable!("a transform has the unknown operation {unknown}")),
        };
        Ok(outer * own)
    })
}
