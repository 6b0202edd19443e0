//! Arms, hands, legs and shoes, clothes included. Measurements are metres on a figure 1.75 m tall.

use glam::Vec3;

use super::{
    ease,
    sculptor::{
        Paint::{Bottom, Shoe, Skin, Top, Trim, White},
        Ring, Sculptor, chain_weights, ellipsoid,
    },
    settings::{Figure, Legwear, Top as Garment},
    skeleton::{CHEST, PELVIS, SIDES, Skeleton, arm, leg},
};

pub fn sculpt(sculptor: &mut Sculptor, figure: &Figure, skeleton: &Skeleton) {
    for side in 0..2 {
        sleeve_and_arm(sculptor, figure, skeleton, side);
        fingers(sculptor, skeleton, side);
        trouser_and_leg(sculptor, figure, skeleton, side);
        shoe(sculptor, skeleton, side);
    }
}

fn thickened(rings: &[Ring], factor: f32) -> Vec<Ring> {
    rings.iter().map(|&(y, width, depth, forward, paint)| (y, width * factor, depth * factor, forward, paint)).collect()
}

fn sleeve_and_arm(sculptor: &mut Sculptor, figure: &Figure, skeleton: &Skeleton, side: usize) {
    let [upper, fore, hand] = arm(side);
    let shoulder: [Ring; 3] =
        [(1.446, 0.0, 0.0, -0.008, Top), (1.428, 0.044, 0.046, -0.006, Top), (1.375, 0.052, 0.058, -0.004, Top)];
    let rest: &[Ring] = match figure.top {
        Garment::TShirt | Garment::Shirt | Garment::Dress => &[
            (1.255, 0.050, 0.054, 0.0, Trim),
            (1.253, 0.040, 0.044, 0.0, Skin),
            (1.160, 0.036, 0.039, 0.0, Skin),
            (1.120, 0.035, 0.037, 0.0, Skin),
            (1.060, 0.037, 0.040, 0.0, Skin),
            (0.900, 0.022, 0.027, 0.0, Skin),
        ],
        _ => &[
            (1.260, 0.049, 0.053, 0.0, Top),
            (1.160, 0.044, 0.046, 0.0, Top),
            (1.120, 0.043, 0.045, 0.0, Top),
            (1.070, 0.043, 0.045, 0.0, Top),
            (0.930, 0.034, 0.037, 0.0, Trim),
            (0.895, 0.029, 0.033, 0.0, Trim),
            (0.893, 0.021, 0.026, 0.0, Skin),
        ],
    };
    let palm = [
        (0.865, 0.019, 0.027, 0.0, Skin),
        (0.825, 0.018, 0.041, 0.002, Skin),
        (0.780, 0.014, 0.044, 0.002, Skin),
        (0.768, 0.0, 0.0, 0.002, Skin),
    ];
    let rings = [&thickened(&[&shoulder, rest].concat(), figure.limbs)[..], &palm].concat();
    // The top leans in, so that the shoulder's line runs on into the arm.
    let x = |y: f32| skeleton.head(upper).x - SIDES[side] * 0.034 * ((y - 1.37) / 0.076).max(0.0).powi(2);
    sculptor.column(8, x, 0.0, &rings, &|point| {
        chain_weights(point.y, CHEST, &[(1.43, 0.03, upper), (1.12, 0.055, fore), (0.87, 0.03, hand)])
    });
}

/// The palm is the end of the arm, and faces the thigh.
fn fingers(sculptor: &mut Sculptor, skeleton: &Skeleton, side: usize) {
    let (bone, inwards) = (arm(side)[2], -SIDES[side]);
    let wrist = skeleton.head(bone);
    for (forward, length) in [(0.031, 0.076), (0.011, 0.084), (-0.009, 0.078), (-0.028, 0.062)] {
        let rings =
            [(0.80, 0.0, 0.0), (0.785, 0.012, 0.012), (0.795 - length, 0.009, 0.009), (0.785 - length, 0.0, 0.0)];
        let curl = |y: f32| wrist.x + inwards * 0.013 * ease((0.785 - y) / 0.1);
        sculptor.column(4, curl, 0.0, &rings.map(|(y, width, depth)| (y, width, depth, forward, Skin)), &|_| {
            vec![(bone, 1.0)]
        });
    }
    let thumb = wrist + Vec3::new(0.008 * inwards, -0.064, 0.044);
    sculptor.blob(6, ellipsoid(thumb.into(), [0.013, 0.044, 0.014], -0.6), Skin, bone);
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
        _ if figure.top == Garment::Coat => {
            let clothed = bare.map(|(y, width, depth, forward, _)| {
                (y, width + 0.003, depth + 0.003, forward, if y < 0.4 { Shoe } else { Bottom })
            });
            [&[(0.820, 0.0, 0.0, 0.0, Bottom), (0.720, 0.068, 0.072, 0.004, Bottom)], &clothed[..]].concat()
        }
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
    sculptor.column(8, |_| skeleton.head(thigh).x, 0.0, &thickened(&rings, figure.limbs), &|point| {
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
    sculptor.column(8, |_| skeleton.head(bone).x, 0.45, &rings, &|_| vec![(bone, 1.0)]);
}
