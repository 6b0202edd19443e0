//! The neck and trunk, and the clothes on them. Measurements are metres on a figure 1.75 m tall.

use glam::{Vec2, Vec3};

use super::{
    ease,
    sculptor::{
        Paint::{self, Bottom, Dark, Skin, Top, Trim, White},
        Ring, Sculptor, chain_weights, ellipsoid, on_ring, oval,
    },
    settings::{Figure, Legwear, Top as Garment},
    skeleton::{CHEST, HEAD, NECK, PELVIS, SIDES, SPINE, leg},
};

const SQUARENESS: f32 = 0.22;

pub fn sculpt(sculptor: &mut Sculptor, figure: &Figure) {
    let rings = [upper(figure), lower(figure)].concat();
    let is_front = |around: Vec2| around.y > 0.9;
    let paint = |ring: usize, around: Vec2| match (figure.top, rings[ring].0, rings[ring].4) {
        (Garment::Jacket, 1.0..1.49, Top | Trim) if is_front(around) => White,
        (Garment::Jacket, _, Top | Trim) if is_front(around) => Bottom,
        (Garment::Coat, 1.35.., Top | Trim) if is_front(around) => Bottom,
        (Garment::Dress, 1.42.., Top) if around.y > 0.7 => Skin,
        (.., paint) => paint,
    };
    // The two faces at the front narrow towards the waist, as an open jacket does.
    let point = |ring: usize, around: Vec2| {
        let gap = 0.45 + 0.4 * ease((rings[ring].0 - 1.1) / 0.3);
        let is_lapel = matches!(figure.top, Garment::Jacket | Garment::Coat) && around.y > 0.85;
        on_ring(rings[ring], SQUARENESS, if is_lapel { around.with_x(around.x * gap).normalize() } else { around })
    };
    sculptor.loft([14, rings.len()], &weights, paint, point);
    trimmings(sculptor, figure);
}

fn weights(point: Vec3) -> Vec<(usize, f32)> {
    let mut weights = chain_weights(
        point.y,
        HEAD,
        &[(1.55, 0.03, NECK), (1.49, 0.02, CHEST), (1.21, 0.08, SPINE), (1.04, 0.07, PELVIS)],
    );
    // Below the hips, cloth is carried along by the nearer thigh.
    let (carried, left) = (0.92 * ease((0.97 - point.y) / 0.24), ease(0.5 + point.x / 0.14));
    weights.iter_mut().for_each(|(_, weight)| *weight *= 1.0 - carried);
    weights.extend([(leg(0)[0], carried * left), (leg(1)[0], carried * (1.0 - left))]);
    weights
}

/// From inside the head down to the waist.
fn upper(figure: &Figure) -> Vec<Ring> {
    let Figure { shoulders, waist, bust, top, .. } = *figure;
    let neck = 0.046 * figure.limbs.sqrt();
    let collar: [Ring; 2] = match top {
        Garment::Jacket | Garment::Coat | Garment::Sweater => {
            [(1.505, neck + 0.009, neck + 0.008, -0.012, Trim), (1.474, 0.068, 0.064, -0.012, Top)]
        }
        Garment::Dress => [(1.484, neck + 0.004, neck + 0.003, -0.011, Skin), (1.470, 0.070, 0.060, -0.012, Top)],
        _ => [(1.486, neck + 0.006, neck + 0.005, -0.011, Trim), (1.472, 0.070, 0.062, -0.012, Top)],
    };
    let padding = if matches!(top, Garment::Jacket | Garment::Coat | Garment::Hoodie) { 0.008 } else { 0.0 };
    let body = [
        (1.442, 0.150 * shoulders, 0.070, -0.010, Top),
        (1.395, 0.174 * shoulders, 0.092, -0.004, Top),
        (1.300, 0.154 * shoulders, 0.104 + bust, 0.004 + bust, Top),
        (1.200, 0.073 * (shoulders + waist), 0.100 * waist, 0.008, Top),
        (1.100, 0.136 * waist, 0.096 * waist, 0.008 * waist * waist, if top == Garment::Dress { Trim } else { Top }),
    ];
    let body = body.map(|(y, width, depth, forward, paint)| (y, width + padding, depth + padding, forward, paint));
    let throat = [
        (1.600, 0.0, 0.0, 0.0, Skin),
        (1.560, neck - 0.002, neck, -0.004, Skin),
        (collar[0].0, neck, neck, -0.010, collar[0].4),
    ];
    [&throat[..], &collar, &body].concat()
}

/// From the waist down to where the legs take over.
fn lower(figure: &Figure) -> Vec<Ring> {
    let (hips, belly) = (figure.hips, figure.waist.max(1.0));
    let ring = |y: f32, width: f32, depth: f32, paint: Paint| (y, width * hips, depth * belly, 0.0, paint);
    let hem = match figure.top {
        Garment::Dress => vec![ring(1.07, 0.122, 0.088, Top), ring(0.97, 0.166, 0.112, Top)],
        Garment::Coat => vec![ring(0.97, 0.168, 0.118, Top)],
        Garment::Shirt => vec![ring(1.02, 0.146, 0.099, Dark), ring(0.99, 0.153, 0.101, Bottom)],
        Garment::Jacket => {
            vec![ring(1.0, 0.166, 0.114, Top), ring(0.89, 0.182, 0.124, Trim), ring(0.90, 0.150, 0.10, Bottom)]
        }
        Garment::Sweater | Garment::Hoodie => {
            vec![ring(1.0, 0.164, 0.114, Trim), ring(0.96, 0.162, 0.108, Trim), ring(0.958, 0.155, 0.101, Bottom)]
        }
        Garment::TShirt => vec![ring(0.96, 0.166, 0.112, Trim), ring(0.958, 0.153, 0.099, Bottom)],
    };
    let cloth = if matches!(figure.top, Garment::Dress | Garment::Coat) { Top } else { Bottom };
    let rest = match (figure.top, figure.legwear) {
        (Garment::Coat, _) => {
            vec![ring(0.86, 0.186, 0.128, Top), ring(0.66, 0.196, 0.142, Trim), ring(0.74, 0.0, 0.0, Trim)]
        }
        (_, Legwear::Skirt) => vec![
            ring(0.86, 0.188, 0.126, cloth),
            ring(0.60, 0.216, 0.160, Trim),
            ring(0.57, 0.219, 0.163, Trim),
            ring(0.70, 0.0, 0.0, Trim),
        ],
        _ => vec![ring(0.885, 0.158, 0.103, Bottom), ring(0.83, 0.110, 0.074, Bottom), ring(0.805, 0.0, 0.0, Bottom)],
    };
    [hem, rest].concat()
}

fn trimmings(sculptor: &mut Sculptor, figure: &Figure) {
    let mut pair = |points: &[[f32; 2]], paint: Paint| {
        for sign in SIDES {
            sculptor.decal(
                &points.iter().map(|&[x, y]| Vec2::new(sign * x, y)).collect::<Vec<Vec2>>(),
                paint,
                &weights,
            );
        }
    };
    match figure.top {
        Garment::Jacket | Garment::Coat => pair(&[[0.085, 1.035], [0.135, 1.035], [0.135, 1.02], [0.085, 1.02]], Trim),
        Garment::Shirt => pair(&[[0.003, 1.462], [0.036, 1.470], [0.056, 1.446], [0.034, 1.425]], White),
        Garment::Hoodie => {
            pair(&[[0.026, 1.44], [0.033, 1.44], [0.033, 1.395], [0.033, 1.33], [0.026, 1.33], [0.026, 1.395]], White);
            pair(
                &[[0.0, 1.15], [0.06, 1.15], [0.068, 1.10], [0.095, 1.04], [0.06, 1.04], [0.0, 1.04], [0.0, 1.10]],
                Trim,
            );
            sculptor.blob(8, ellipsoid([0.0, 1.462, -0.072], [0.105, 0.056, 0.07], -0.5), Trim, CHEST);
        }
        _ => {}
    }
    let buttons: &[f32] = match figure.top {
        Garment::Shirt => &[1.38, 1.28, 1.18, 1.08],
        Garment::Coat => &[1.26, 1.15, 1.04],
        _ => &[],
    };
    let (radius, paint) = if figure.top == Garment::Coat { (0.012, Dark) } else { (0.007, White) };
    buttons.iter().for_each(|&y| sculptor.decal(&oval(Vec2::Y * y, Vec2::splat(radius), 5), paint, &weights));
}
