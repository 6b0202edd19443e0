//! The body from the neck down, clothes included. Measurements are metres on a figure 1.75 m tall.

use glam::{Affine3A, Quat, Vec3};

use super::{
    Figure,
    sculptor::{
        Paint::{Bottom, Shoe, Skin, Top, White},
        Ring, Sculptor, chain_weights,
    },
    settings::{Legwear, Sleeves},
    skeleton::{CHEST, HEAD, NECK, PELVIS, SIDES, SPINE, Skeleton, arm, leg},
};

pub fn sculpt(sculptor: &mut Sculptor, figure: &Figure, skeleton: &Skeleton) {
    trunk(sculptor, figure);
    for side in 0..2 {
        sleeve_and_arm(sculptor, figure, skeleton, side);
        hand(sculptor, skeleton, side);
        trouser_and_leg(sculptor, figure, skeleton, side);
        shoe(sculptor, skeleton, side);
    }
}

fn trunk(sculptor: &mut Sculptor, figure: &Figure) {
    let Figure { shoulders, waist, hips, bust, .. } = *figure;
    let mut rings: Vec<Ring> = vec![
        (1.600, 0.0, 0.0, 0.0, Skin),
        (1.560, 0.043, 0.045, -0.004, Skin),
        (1.492, 0.046, 0.047, -0.010, Skin),
        (1.478, 0.060, 0.056, -0.012, Top),
        (1.450, 0.140 * shoulders, 0.072, -0.012, Top),
        (1.405, 0.176 * shoulders, 0.090, -0.006, Top),
        (1.300, 0.156 * shoulders, 0.104 + bust, 0.004 + bust, Top),
        (1.200, 0.074 * (shoulders + waist), 0.100 * waist, 0.008, Top),
        (1.090, 0.138 * waist, 0.096 * waist, 0.008, Top),
        (0.975, 0.160 * hips, 0.106 * waist.max(1.0), 0.0, Top),
        (0.970, 0.153 * hips, 0.099, 0.0, Bottom),
    ];
    rings.extend(match figure.legwear {
        Legwear::Skirt => [
            (0.880, 0.182 * hips, 0.124, -0.004, Bottom),
            (0.590, 0.205 * hips, 0.155, 0.004, Bottom),
            (0.700, 0.0, 0.0, 0.0, Bottom),
        ],
        _ => [
            (0.900, 0.160 * hips, 0.106, -0.008, Bottom),
            (0.830, 0.120 * hips, 0.080, -0.006, Bottom),
            (0.800, 0.0, 0.0, 0.0, Bottom),
        ],
    });
    sculptor.column(12, 0.0, 0.22, &rings, &|point| {
        let mut weights = chain_weights(
            point.y,
            HEAD,
            &[(1.55, 0.03, NECK), (1.48, 0.025, CHEST), (1.21, 0.08, SPINE), (1.04, 0.07, PELVIS)],
        );
        // Below the hips, cloth is carried along by the nearer thigh.
        let (carried, left) = (0.9 * super::ease((0.95 - point.y) / 0.3), super::ease(0.5 + point.x / 0.16));
        weights.iter_mut().for_each(|(_, weight)| *weight *= 1.0 - carried);
        weights.extend([(leg(0)[0], carried * left), (leg(1)[0], carried * (1.0 - left))]);
        weights
    });
}

fn thickened(rings: &[Ring], factor: f32) -> Vec<Ring> {
    rings.iter().map(|&(y, width, depth, forward, paint)| (y, width * factor, depth * factor, forward, paint)).collect()
}

fn sleeve_and_arm(sculptor: &mut Sculptor, figure: &Figure, skeleton: &Skeleton, side: usize) {
    let [upper, fore, hand] = arm(side);
    let mut rings: Vec<Ring> =
        vec![(1.448, 0.0, 0.0, -0.006, Top), (1.432, 0.036, 0.042, -0.006, Top), (1.385, 0.052, 0.056, -0.004, Top)];
    rings.extend(match figure.sleeves {
        Sleeves::Long => [
            (1.260, 0.047, 0.051, 0.0, Top),
            (1.160, 0.043, 0.045, 0.0, Top),
            (1.120, 0.042, 0.044, 0.0, Top),
            (1.070, 0.042, 0.044, 0.0, Top),
            (0.900, 0.031, 0.034, 0.0, Top),
            (0.897, 0.021, 0.026, 0.0, Skin),
        ],
        Sleeves::Short => [
            (1.245, 0.050, 0.053, 0.0, Top),
            (1.243, 0.040, 0.044, 0.0, Skin),
            (1.160, 0.036, 0.039, 0.0, Skin),
            (1.120, 0.035, 0.037, 0.0, Skin),
            (1.060, 0.037, 0.040, 0.0, Skin),
            (0.900, 0.022, 0.027, 0.0, Skin),
        ],
    });
    let mut rings = thickened(&rings, figure.limbs);
    rings.extend([
        (0.865, 0.019, 0.027, 0.0, Skin),
        (0.820, 0.018, 0.041, 0.002, Skin),
        (0.770, 0.014, 0.042, 0.002, Skin),
        (0.715, 0.009, 0.031, 0.003, Skin),
        (0.698, 0.0, 0.0, 0.006, Skin),
    ]);
    sculptor.column(8, skeleton.head(upper).x, 0.0, &rings, &|point| {
        chain_weights(point.y, upper, &[(1.12, 0.055, fore), (0.87, 0.03, hand)])
    });
}

/// The palm and fingers are the end of the arm; this adds the thumb.
fn hand(sculptor: &mut Sculptor, skeleton: &Skeleton, side: usize) {
    let bone = arm(side)[2];
    let center = skeleton.head(bone) + Vec3::new(-0.004 * SIDES[side], -0.062, 0.043);
    let thumb =
        Affine3A::from_scale_rotation_translation(Vec3::new(0.012, 0.042, 0.013), Quat::from_rotation_x(-0.55), center);
    sculptor.blob(6, thumb, Skin, bone);
}

fn trouser_and_leg(sculptor: &mut Sculptor, figure: &Figure, skeleton: &Skeleton, side: usize) {
    let [thigh, shin, foot] = leg(side);
    let bare: [Ring; 6] = [
        (0.560, 0.053, 0.057, 0.006, Skin),
        (0.500, 0.049, 0.053, 0.006, Skin),
        (0.440, 0.049, 0.054, -0.002, Skin),
        (0.350, 0.051, 0.058, -0.010, Skin),
        (0.130, 0.029, 0.033, -0.004, Skin),
        (0.070, 0.030, 0.036, 0.0, Skin),
    ];
    let hip: [Ring; 3] =
        [(0.975, 0.0, 0.0, 0.0, Bottom), (0.920, 0.072, 0.088, -0.002, Bottom), (0.800, 0.080, 0.090, 0.0, Bottom)];
    let mut rings: Vec<Ring> = match figure.legwear {
        Legwear::Skirt => [&[(0.800, 0.0, 0.0, 0.0, Skin), (0.700, 0.064, 0.068, 0.004, Skin)], &bare[..]].concat(),
        Legwear::Shorts => {
            [&hip[..], &[(0.590, 0.071, 0.076, 0.006, Bottom), (0.588, 0.055, 0.059, 0.006, Skin)], &bare].concat()
        }
        Legwear::Trousers => {
            let cloth = bare[..4]
                .iter()
                .map(|&(y, width, depth, forward, _)| (y, width + 0.009, depth + 0.009, forward, Bottom));
            hip.into_iter().chain(cloth).chain([(0.085, 0.046, 0.052, 0.0, Bottom)]).collect()
        }
    };
    rings.push((0.06, 0.0, 0.0, 0.0, Skin));
    sculptor.column(8, skeleton.head(thigh).x, 0.0, &thickened(&rings, figure.limbs), &|point| {
        chain_weights(point.y, PELVIS, &[(0.91, 0.07, thigh), (0.50, 0.07, shin), (0.08, 0.04, foot)])
    });
}

fn shoe(sculptor: &mut Sculptor, skeleton: &Skeleton, side: usize) {
    let bone = leg(side)[2];
    let rings = [
        (0.095, 0.0, 0.0, 0.0, Shoe),
        (0.090, 0.035, 0.050, 0.0, Shoe),
        (0.052, 0.042, 0.108, 0.048, Shoe),
        (0.020, 0.046, 0.124, 0.058, White),
        (0.0, 0.044, 0.120, 0.058, Shoe),
        (0.0, 0.0, 0.0, 0.058, Shoe),
    ];
    sculptor.column(8, skeleton.head(bone).x, 0.45, &rings, &|_| vec![(bone, 1.0)]);
}
