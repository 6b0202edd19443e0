//! The head: skull, face and hair. Measurements are metres on a figure 1.75 m tall.

use glam::{Affine3A, Quat, Vec2, Vec3};

use super::{
    Figure,
    sculptor::{Paint, Sculptor},
    settings::Hair,
    skeleton::{HEAD, SIDES},
};

/// Slices from crown to chin: height, half width, half depth, and how far forward.
const SKULL: [[f32; 4]; 8] = [
    [1.742, 0.0, 0.0, 0.0],
    [1.728, 0.046, 0.056, 0.0],
    [1.692, 0.072, 0.088, 0.002],
    [1.645, 0.078, 0.096, 0.004],
    [1.595, 0.073, 0.090, 0.010],
    [1.550, 0.058, 0.072, 0.024],
    [1.520, 0.032, 0.040, 0.046],
    [1.513, 0.0, 0.0, 0.050],
];

pub fn sculpt(sculptor: &mut Sculptor, figure: &Figure) {
    let rings = SKULL.map(|[y, width, depth, forward]| (y, width, depth, forward, Paint::Skin));
    sculptor.column(12, 0.0, 0.0, &rings, &|_| vec![(HEAD, 1.0)]);
    face(sculptor);
    hair(sculptor, figure.hair);
}

fn face(sculptor: &mut Sculptor) {
    let mut feature = |sides: usize, paint: Paint, center: [f32; 3], radii: [f32; 3], rotation: Quat| {
        sculptor.blob(
            sides,
            Affine3A::from_scale_rotation_translation(radii.into(), rotation, center.into()),
            paint,
            HEAD,
        );
    };
    feature(6, Paint::Skin, [0.0, 1.612, 0.099], [0.015, 0.027, 0.016], Quat::from_rotation_x(-0.35));
    feature(6, Paint::Lips, [0.0, 1.566, 0.092], [0.026, 0.006, 0.008], Quat::IDENTITY);
    for sign in SIDES {
        let along_cheek = Quat::from_rotation_y(sign * 0.4);
        feature(6, Paint::White, [sign * 0.032, 1.637, 0.089], [0.017, 0.009, 0.006], along_cheek);
        feature(6, Paint::Dark, [sign * 0.032, 1.637, 0.093], [0.008, 0.009, 0.005], along_cheek);
        feature(4, Paint::Hair, [sign * 0.033, 1.659, 0.088], [0.023, 0.005, 0.007], along_cheek);
        feature(6, Paint::Skin, [sign * 0.077, 1.622, 0.0], [0.009, 0.026, 0.016], Quat::IDENTITY);
    }
}

/// A shell over the skull, down to a hairline that is high at the brow and low at the nape.
fn hair(sculptor: &mut Sculptor, style: Hair) {
    const RINGS: usize = 6;
    let (temple, nape) = if style == Hair::Long { (1.51, 1.47) } else { (1.645, 1.565) };
    sculptor.loft(12, &[Paint::Hair; RINGS + 2], &|_| vec![(HEAD, 1.0)], |ring, around| {
        if ring > RINGS {
            return Vec3::new(0.0, 1.62, 0.0);
        }
        let hairline = match around.y {
            front @ 0.0.. => temple + (1.692 - temple) * super::ease(front * 1.9 - 0.45),
            back => temple + (nape - temple) * super::ease(-back * 1.6),
        };
        // The last ring tucks the edge in under the one before.
        let (depth, thickness) = if ring == RINGS { (1.0, -0.006) } else { (ring as f32 / (RINGS - 1) as f32, 0.012) };
        let y = SKULL[0][0] + (hairline - SKULL[0][0]) * depth.powf(1.7);
        let [half_width, half_depth, forward] = skull_slice(y.max(1.61));
        let radii = if ring == 0 { Vec2::ZERO } else { Vec2::new(half_width, half_depth) + thickness };
        Vec3::new(around.x * radii.x, y + 0.012 * (1.0 - depth), forward + around.y * radii.y)
    });
    if style == Hair::Bun {
        let bun = Affine3A::from_translation(Vec3::new(0.0, 1.705, -0.105)) * Affine3A::from_scale(Vec3::splat(0.044));
        sculptor.blob(8, bun, Paint::Hair, HEAD);
    }
}

fn skull_slice(y: f32) -> [f32; 3] {
    let below = SKULL.iter().position(|slice| slice[0] < y).unwrap_or(SKULL.len() - 1).max(1);
    let (upper, lower) = (SKULL[below - 1], SKULL[below]);
    let share = (upper[0] - y) / (upper[0] - lower[0]);
    [1, 2, 3].map(|part| upper[part] + (lower[part] - upper[part]) * share)
}
