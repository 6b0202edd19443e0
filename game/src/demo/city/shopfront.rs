//! The ground floor of a building that faces a street.

use glam::{Affine3A, Vec2, Vec3};
use ovation_tools::Sketch;
use rand::RngExt;

use super::{
    furniture::cuboid,
    lod_mesh_builder::{ALWAYS, LodMeshBuilder, MIDDLE, NEAR, NOT_FAR, NOT_NEAR},
    textures::{PLAIN, rgb},
};
use crate::demo::random::{Random, pick};

pub const HEIGHT: f32 = 4.2;
/// The heights between which a shop is glazed.
pub const GLAZING: [f32; 2] = [0.6, 2.95];
const BAY: f32 = 5.5;
const PIER: f32 = 0.45;
const PAINTS: [u32; 8] = [0x2f6b5c, 0x9c3434, 0x2c4c7c, 0xd8a038, 0x3a3c42, 0xc8683c, 0x6c4470, 0x4c8c9c];
const WARES: [u32; 6] = [0xe0c080, 0xc87868, 0x88b0a0, 0xe8e0d0, 0x8898c0, 0xd8a0b0];
const GLASS: u32 = 0x486078;
const CREAM: u32 = 0xf4eedc;

/// Along +X from the origin of `place`, facing +Z.
pub fn row(builder: &mut LodMeshBuilder, place: Affine3A, width: f32, stone: u32, random: &mut Random) {
    builder.add(ALWAYS, place, |sketch| panel(sketch, stone, [0.0, 0.0], [width, HEIGHT], 0.0));
    builder.add(NEAR, place, |sketch| cuboid(sketch, CREAM, [0.0, HEIGHT - 0.2, 0.0], [width, HEIGHT, 0.12]));
    for (left, width) in shops(width) {
        shop(builder, place * Affine3A::from_translation(Vec3::X * left), width, random);
    }
}

/// The left side and the width of each shop in a row.
pub fn shops(width: f32) -> impl Iterator<Item = (f32, f32)> {
    let shops = (width / BAY).round().max(1.0);
    (0..shops as u8).map(move |nth| (f32::from(nth) * width / shops + PIER, width / shops - 2.0 * PIER))
}

/// The board over a shop of that width: its least and its greatest corner.
pub fn fascia(width: f32) -> [[f32; 3]; 2] {
    [[-0.1, 3.1, 0.0], [width + 0.1, 3.8, 0.14]]
}

fn panel(sketch: &mut Sketch, color: u32, min: [f32; 2], max: [f32; 2], out: f32) {
    let (min, max) = (Vec2::from(min), Vec2::from(max));
    sketch.paint(PLAIN, rgb(color)).quad(
        min.extend(out),
        Vec3::X * (max.x - min.x),
        Vec3::Y * (max.y - min.y),
        Vec2::ZERO,
    );
}

fn shop(builder: &mut LodMeshBuilder, place: Affine3A, width: f32, random: &mut Random) {
    let (paint, has_awning) = (pick(random, &PAINTS), random.random_bool(0.6));
    builder.add(NOT_NEAR, place, |sketch| panel(sketch, GLASS, [0.0, 0.3], [width, 3.1], 0.05));
    builder.add(NOT_FAR, place, |sketch| cuboid(sketch, paint, fascia(width)[0], fascia(width)[1]));
    builder.add(NEAR, place, |sketch| {
        frontage(sketch, width, paint, random);
        lettering(sketch, width, random);
    });
    if has_awning {
        let stripes = 2 * (width / 0.8) as u8 + 1;
        builder.add(NEAR, place, |sketch| awning(sketch, width, stripes, paint));
        builder.add(MIDDLE, place, |sketch| awning(sketch, width, 1, paint));
    }
}

/// A door, and windows with something in them.
fn frontage(sketch: &mut Sketch, width: f32, paint: u32, random: &mut Random) {
    let (door, window) =
        if random.random() { (0.15, [1.3, width - 0.12]) } else { (width - 1.15, [0.12, width - 1.3]) };
    panel(sketch, paint, [0.0, 0.0], [width, 3.1], 0.03);
    panel(sketch, GLASS, [door + 0.12, 0.9], [door + 0.88, 2.1], 0.05);
    panel(sketch, GLASS, [door, 2.35], [door + 1.0, 2.95], 0.05);
    cuboid(sketch, 0xd8b860, [door + 0.86, 0.95, 0.03], [door + 0.9, 1.25, 0.09]);
    cuboid(sketch, paint, [window[0] - 0.06, 0.5, 0.03], [window[1] + 0.06, 0.6, 0.13]);
    let pane = (window[1] - window[0]) / 2.0;
    for left in [window[0], window[0] + pane + 0.04] {
        let right = left + pane - 0.04;
        panel(sketch, GLASS, [left, 0.6], [right, 2.25], 0.05);
        panel(sketch, 0x7894b0, [left, 2.35], [right, 2.95], 0.05);
        for nth in 0..(pane / 0.5) as u8 {
            let x = left + 0.1 + 0.48 * f32::from(nth);
            panel(
                sketch,
                pick(random, &WARES),
                [x, 0.6],
                [x + random.random_range(0.2..0.36), random.random_range(0.8..1.4)],
                0.06,
            );
        }
    }
}

/// Strokes that read as a name from across the street.
fn lettering(sketch: &mut Sketch, width: f32, random: &mut Random) {
    let letters: u8 = random.random_range(5..=8);
    for nth in 0..letters {
        let x = width / 2.0 + 0.3 * (f32::from(nth) - f32::from(letters) / 2.0);
        let top = if nth == 0 || random.random_bool(0.3) { 3.64 } else { 3.54 };
        panel(sketch, CREAM, [x, 3.28], [x + random.random_range(0.1..0.22), top], 0.15);
    }
}

/// Its edge clears a raised hand.
fn awning(sketch: &mut Sketch, width: f32, stripes: u8, paint: u32) {
    let (across, slope, valance) = (Vec3::X * width / f32::from(stripes), Vec3::new(0.0, 0.5, -1.3), Vec3::Y * 0.18);
    for stripe in 0..stripes {
        let edge = Vec3::new(0.0, 2.6, 1.4) + across * f32::from(stripe);
        sketch.paint(PLAIN, rgb(if stripe % 2 == 0 { paint } else { CREAM }));
        sketch.quad(edge, across, slope, Vec2::ZERO).quad(edge, slope, across, Vec2::ZERO);
        sketch.quad(edge - valance, across, valance, Vec2::ZERO).quad(edge - valance, valance, across, Vec2::ZERO);
    }
}
