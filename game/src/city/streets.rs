//! The ground of a block or of the plaza: paving, kerbs, half of each road, and trees.

use glam::{Quat, Vec2, Vec3};
use ovation_tools::Sketch;

use super::{
    layout::{BLOCK_PITCH, KERB, KERB_HEIGHT},
    textures::{GROUND, PAVING, PAVING_TILE, PLAIN, rgb},
};

const KERB_WIDTH: f32 = 0.25;
const HALF_ROAD: f32 = BLOCK_PITCH / 2.0 - KERB;
/// Markings float this far above the road, which the depth buffer can still tell apart from the air.
const PAINT_LIFT: f32 = 0.01;

/// The four quarter turns about the vertical.
pub fn quarters() -> impl Iterator<Item = Quat> {
    (0..4_u8).map(|quarter| Quat::from_rotation_y(f32::from(quarter) * std::f32::consts::FRAC_PI_2))
}

/// A paved square that reaches `kerb` metres each way, and the roads around it.
pub fn island(sketch: &mut Sketch, kerb: f32, paving: u32) {
    let inner = kerb - KERB_WIDTH;
    sketch.paint(PAVING, rgb(paving)).lid(Vec3::new(-inner, 0.0, -inner), Vec3::new(inner, 0.0, inner), PAVING_TILE);
    sketch.paint(GROUND, rgb(0x9c9890)).walls(
        Vec3::new(-kerb, -KERB_HEIGHT, -kerb),
        Vec3::new(kerb, 0.0, kerb),
        |_| Vec2::ZERO,
    );
    for turn in quarters() {
        flat(
            sketch.paint(GROUND, rgb(0xc4c0b8)),
            turn,
            Vec3::new(-kerb, 0.0, inner),
            Vec2::new(kerb + inner, KERB_WIDTH),
        );
        let road = Vec3::new(-kerb - HALF_ROAD, -KERB_HEIGHT, kerb);
        flat(sketch.paint(GROUND, rgb(0x55565a)), turn, road, Vec2::new(2.0 * kerb + HALF_ROAD, HALF_ROAD));
    }
}

/// Crossings at the corners, and this side's half of the centre line.
pub fn markings(sketch: &mut Sketch, kerb: f32) {
    let height = PAINT_LIFT - KERB_HEIGHT;
    sketch.paint(GROUND, rgb(0xd8d6cc));
    for turn in quarters() {
        for (x, stripe) in [-kerb + 1.0, kerb - 4.0].into_iter().flat_map(|x| (0..5_u8).map(move |stripe| (x, stripe)))
        {
            flat(sketch, turn, Vec3::new(x, height, kerb + 0.3 + 1.2 * f32::from(stripe)), Vec2::new(3.0, 0.6));
        }
        let dashes = (kerb / 8.0) as i8 - 1;
        for dash in -dashes..=dashes {
            flat(
                sketch,
                turn,
                Vec3::new(8.0 * f32::from(dash) - 1.5, height, kerb + HALF_ROAD - 0.08),
                Vec2::new(3.0, 0.08),
            );
        }
    }
}

pub fn tree(sketch: &mut Sketch, base: Vec3, size: f32, leaves: u32) {
    let profile = |points: &[[f32; 2]]| points.iter().map(|&point| Vec2::from(point) * size).collect::<Vec<Vec2>>();
    sketch.paint(PLAIN, rgb(0x6a5038)).lathe(base, 5, &profile(&[[0.22, 0.0], [0.14, 3.2]]));
    let crown = [[0.0, 2.7], [1.5, 3.1], [2.2, 4.3], [1.9, 5.6], [1.0, 6.6], [0.0, 6.9]];
    sketch.paint(PLAIN, rgb(leaves)).lathe(base, 7, &profile(&crown));
}

/// A level rectangle from `corner` along +X and +Z, then turned about the origin.
fn flat(sketch: &mut Sketch, turn: Quat, corner: Vec3, size: Vec2) {
    sketch.quad(turn * corner, turn * Vec3::Z * size.y, turn * Vec3::X * size.x, Vec2::ZERO);
}
