//! The two tiny triangles that set a 3.0 mesh's bounds, and the settings that hide in those bounds.
//!
//! Each bound is rounded outward to a tenth of a metre, then pushed further by a code from 0 to 1 tenth.

use glam::{DVec3, Vec2, Vec3};
use ovation_engine::{Bounds, Mesh, Vertex};

/// The length of a marker's legs, in metres.
pub const LEG: f32 = 0.01;
pub const UV: Vec2 = Vec2::new(0.0, 1.0);
pub const MOST_ROWS: u32 = 1980;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Codes {
    pub is_hdr: bool,
    pub has_two_position_textures: bool,
    /// The share of the textures' width and height that is not padding.
    pub active: Vec2,
    pub max_scale: f32,
    /// The revolutions that a rotation's alpha is scaled by or, in a fluid, 2 or more if its lookup table is HDR.
    pub max_turns: f32,
}

impl Codes {
    /// `bounds` are in metres.
    pub fn read(bounds: Bounds) -> Self {
        // Rounded first, since 0.3 is stored as 0.30000001 and 1.35 as 1.3499999.
        let code = |bound: f32| {
            let places = if bound.abs() < 30.0 { 1e4 } else { 1e3 };
            ((f64::from(bound) * 10.0 * places).round().rem_euclid(places) / places) as f32
        };
        let (low, high) = ((-bounds.min).map(code), bounds.max.map(code));
        Self {
            is_hdr: high.z >= 0.5,
            has_two_position_textures: high.z % 0.5 >= 0.25,
            active: 1.0 - Vec2::new(low.z, low.x),
            max_scale: (1.0 - high.y).recip(),
            max_turns: (1.0 - high.x).recip(),
        }
    }
}

/// Bounds around `reached`, in metres, that say: HDR, one position texture, no padding, and these.
pub fn encode(reached: Bounds, rows: u32, max_scale: f32, is_fluid: bool) -> Bounds {
    // The writer's steps skip 10 and 20, which older meshes use for something else.
    let hundreds = rows / 100;
    let step = hundreds + u32::from(hundreds >= 10) + u32::from(hundreds >= 19);
    let low = DVec3::new(0.0, f64::from(rows % 100) / 100.0, 0.0);
    let high =
        DVec3::new(if is_fluid { 0.3 } else { 0.0 }, 1.0 - f64::from(max_scale).recip(), 0.5 + f64::from(step) / 100.0);
    Bounds {
        min: (((reached.min.as_dvec3() * 10.0).floor() - low) / 10.0).as_vec3(),
        max: (((reached.max.as_dvec3() * 10.0).ceil().max((reached.min.as_dvec3() * 10.0).floor() + 1.0) + high)
            / 10.0)
            .as_vec3(),
    }
}

/// The least `max_scale` that holds `scale`, and whose code is a whole number of thousandths.
pub fn scale_for(scale: f32) -> Option<f32> {
    let thousandths = (1000.0 / scale.max(1.0)).floor();
    (thousandths >= 1.0).then(|| 1000.0 / thousandths)
}

pub fn add(mesh: &mut Mesh, bounds: Bounds) {
    for (corner, leg) in [(bounds.min, LEG), (bounds.max, -LEG)] {
        let first = mesh.vertices.len() as u32;
        mesh.vertices.extend([Vec3::ZERO, Vec3::X, Vec3::Y].map(|way| Vertex::new(corner + way * leg, Vec3::Z, 0)));
        mesh.triangles.push([first, first + 1, first + 2]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_survive_the_rounding_of_floats() {
        let codes = Codes::read(Bounds { min: Vec3::new(-1.4, -0.301, -2.1), max: Vec3::new(1.6, 4.0, 1.349_999_9) });
        assert_eq!(
            codes,
            Codes { is_hdr: true, has_two_position_textures: false, active: Vec2::ONE, max_scale: 1.0, max_turns: 1.0 }
        );
        let codes = Codes::read(Bounds { min: Vec3::new(-0.125, 0.299, -0.15), max: Vec3::new(0.97, 0.575, 0.34) });
        assert_eq!(
            (codes.is_hdr, codes.has_two_position_textures, codes.active, codes.max_scale),
            (false, true, Vec2::new(0.5, 0.75), 4.0)
        );
    }

    #[test]
    fn rows_are_written_as_the_stock_shaders_read_them() {
        for rows in [1, 99, 100, 999, 1000, 1899, 1900, MOST_ROWS] {
            let bounds = encode(Bounds { min: Vec3::splat(-0.73), max: Vec3::splat(2.01) }, rows, 1.0, false);
            let [units, code] = [-bounds.min.y, bounds.max.z].map(|bound| (bound * 1000.0).round() as u32 % 100);
            let step = (code % 50).min(50 - code % 50);
            assert_eq!(100 * (step - step / 10) + units, rows);
            assert!(Codes::read(bounds).is_hdr && !Codes::read(bounds).has_two_position_textures);
        }
    }
}
