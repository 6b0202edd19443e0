//! The ground of a block or of the plaza: paving, kerbs, half of each road, and what stands along them.

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles};
use ovation_tools::Sketch;
use rand::RngExt;

use super::{
    furniture,
    layout::{
        BLOCK_PITCH, FURNITURE_LINE, KERB, KERB_HEIGHT, PLAZA_KERB, WALKING_LINE, WALKING_SLACK, is_park, quarters,
        square_at, square_center,
    },
    lod_mesh_builder::{ALWAYS, FAR, LodMeshBuilder, NOT_FAR, turned},
    textures::{GROUND, PAVING, PAVING_TILE, rgb},
};
use crate::demo::random::Random;

const KERB_WIDTH: f32 = 0.3;
const HALF_ROAD: f32 = BLOCK_PITCH / 2.0 - KERB;
const HALF_CROSSING: f32 = WALKING_SLACK + 0.4;
const RAMP: f32 = 0.9;
/// How far below the pavement a crossing is.
const CROSSING_DROP: f32 = 0.06;
/// A foot comes down from a kerb over so many metres beyond it.
const KERB_EASE: f32 = 0.25;
/// Markings float this far above the road, which the depth buffer can still tell apart from the air.
const PAINT_LIFT: f32 = 0.01;
const ASPHALT: u32 = 0x66676c;
const PAINT: u32 = 0xe8e6dc;

/// The height of the pavement, road or crossing under `point`, as a foot meets it.
pub fn ground_height(point: Vec3) -> f32 {
    if is_park(square_at(point)) {
        return 0.0;
    }
    let own = (point.xz() - square_center(square_at(point))).abs();
    let beyond_kerb = (own.max_element() - KERB).min(point.xz().abs().max_element() - PLAZA_KERB);
    let off_crossing = ((own.min_element() - WALKING_LINE).abs() - HALF_CROSSING) / RAMP;
    let depth = CROSSING_DROP + (KERB_HEIGHT - CROSSING_DROP) * off_crossing.clamp(0.0, 1.0);
    -depth * (beyond_kerb / KERB_EASE).clamp(0.0, 1.0)
}

/// A paved square that reaches `kerb` metres each way, and the roads around it, with `crossings` along each side.
pub fn island(builder: &mut LodMeshBuilder, kerb: f32, crossings: &[f32], paving: u32) {
    let pave = |sketch: &mut Sketch, material: u32, half: f32| {
        sketch.paint(material, rgb(paving)).lid(Vec3::new(-half, 0.0, -half), Vec3::new(half, 0.0, half), PAVING_TILE);
    };
    let inner = kerb - KERB_WIDTH;
    builder.add(NOT_FAR, Affine3A::IDENTITY, |sketch| {
        pave(sketch, PAVING, inner);
        sketch.paint(GROUND, rgb(0xb8b4ac)).walls(
            Vec3::new(-kerb, -KERB_HEIGHT, -kerb),
            Vec3::new(kerb, 0.0, kerb),
            |_| Vec2::ZERO,
        );
    });
    builder.add(FAR, Affine3A::IDENTITY, |sketch| pave(sketch, GROUND, kerb));
    for side in quarters().map(|turn| turned(turn, Vec3::Z * kerb)) {
        builder.add(ALWAYS, side, |sketch| {
            flat(sketch, ASPHALT, [-kerb - HALF_ROAD, -KERB_HEIGHT, 0.0], [2.0 * kerb + HALF_ROAD, HALF_ROAD])
        });
        builder.add(NOT_FAR, side, |sketch| {
            flat(sketch, 0xe0dcd4, [-kerb, 0.0, -KERB_WIDTH], [kerb + inner, KERB_WIDTH]);
            crossings.iter().for_each(|&x| crossing(sketch, x));
            let dashes = (-7..=7_i8).map(|dash| 8.0 * f32::from(dash)).filter(|x| x.abs() < kerb);
            for x in dashes.filter(|x| crossings.iter().all(|crossing| (x - crossing).abs() > 5.0)) {
                flat(sketch, PAINT, [x - 1.5, PAINT_LIFT - KERB_HEIGHT, HALF_ROAD - 0.08], [3.0, 0.08]);
            }
        });
    }
}

/// It is raised most of the way to the pavement, so that far walkers, who stay level, are not seen to float.
fn crossing(sketch: &mut Sketch, x: f32) {
    flat(sketch, 0x74747a, [x - HALF_CROSSING, -PAINT_LIFT - CROSSING_DROP, 0.0], [2.0 * HALF_CROSSING, HALF_ROAD]);
    let (along, rise) = (Vec3::Z * HALF_ROAD, KERB_HEIGHT - PAINT_LIFT - CROSSING_DROP);
    sketch.quad(Vec3::new(x - HALF_CROSSING - RAMP, -KERB_HEIGHT, 0.0), along, Vec3::new(RAMP, rise, 0.0), Vec2::ZERO);
    sketch.quad(
        Vec3::new(x + HALF_CROSSING, -PAINT_LIFT - CROSSING_DROP, 0.0),
        along,
        Vec3::new(RAMP, -rise, 0.0),
        Vec2::ZERO,
    );
    for stripe in 0..HALF_ROAD as u8 {
        flat(sketch, PAINT, [x - WALKING_SLACK, -CROSSING_DROP, 0.25 + f32::from(stripe)], [2.0 * WALKING_SLACK, 0.5]);
    }
}

/// Trees, lamps, a bench and parked cars along each side, for a block's length about each of `middles`.
pub fn furnish(builder: &mut LodMeshBuilder, kerb: f32, middles: &[f32], random: &mut Random) {
    for (turn, &middle) in quarters().flat_map(|turn| middles.iter().map(move |middle| (turn, middle))) {
        let at = |x: f32| turned(turn, Vec3::new(middle + x, 0.0, kerb - KERB + FURNITURE_LINE));
        for x in [-11.0, 0.0, 11.0] {
            furniture::tree(builder, at(x), random.random_range(0.85..1.1), random);
        }
        for x in [-18.0, 18.0] {
            furniture::lamp(builder, at(x));
        }
        furniture::bench(builder, at(if random.random() { 5.5 } else { -5.5 }));
        for x in [-14.0, -8.5, -3.0, 2.5, 8.0, 13.5] {
            if random.random_bool(0.3) {
                furniture::car(builder, turned(turn, Vec3::new(middle + x, -KERB_HEIGHT, kerb + 1.1)), random);
            }
        }
    }
}

/// A level rectangle from `corner` along +X and +Z.
fn flat(sketch: &mut Sketch, color: u32, corner: [f32; 3], [width, depth]: [f32; 2]) {
    sketch.paint(GROUND, rgb(color)).quad(corner.into(), Vec3::Z * depth, Vec3::X * width, Vec2::ZERO);
}
