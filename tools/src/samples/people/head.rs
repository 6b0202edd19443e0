//! The head: skull, face and hair. Measurements are metres on a figure 1.75 m tall.

use glam::{Vec2, Vec3};

use super::{
    ease,
    sculptor::{Paint, Sculptor, ellipsoid, on_ring, oval},
    settings::{Figure, Hair},
    skeleton::{CHEST, HEAD, SIDES},
};

/// Slices from crown to chin: height, half width, half depth, and how far forward.
const SKULL: [[f32; 4]; 8] = [
    [1.742, 0.0, 0.0, 0.0],
    [1.728, 0.048, 0.056, 0.0],
    [1.692, 0.075, 0.088, 0.002],
    [1.645, 0.081, 0.096, 0.004],
    [1.592, 0.077, 0.091, 0.010],
    [1.548, 0.063, 0.074, 0.022],
    [1.520, 0.036, 0.042, 0.044],
    [1.513, 0.0, 0.0, 0.048],
];
const EYE: Vec2 = Vec2::new(0.033, 1.634);
/// The height at which the eyelids meet, and how far the lower lip can drop.
const LID: f32 = 1.631;
const JAW_DROP: f32 = 0.016;

fn on_head(_: Vec3) -> Vec<(usize, f32)> {
    vec![(HEAD, 1.0)]
}

pub fn sculpt(sculptor: &mut Sculptor, figure: &Figure) {
    let is_bearded = |ring: usize, around: Vec2| {
        figure.beard && around.y > -0.3 && (ring >= 4 || ring == 3 && around.y < 0.4 && around.y > 0.0)
    };
    let paint = |ring: usize, around: Vec2| if is_bearded(ring, around) { Paint::Hair } else { Paint::Skin };
    let rings = SKULL.map(|[y, width, depth, forward]| (y, width, depth, forward, Paint::Skin));
    sculptor.loft([14, rings.len()], &on_head, paint, |ring, around| on_ring(rings[ring], 0.08, around));
    face(sculptor, figure);
    hair(sculptor, figure.hair);
}

fn face(sculptor: &mut Sculptor, figure: &Figure) {
    for sign in SIDES {
        // Gives the first of its vertices.
        let mark = |sculptor: &mut Sculptor, outline: Vec<Vec2>, paint: Paint| {
            let outline: Vec<Vec2> = outline.into_iter().map(|point| point * Vec2::new(sign, 1.0)).collect();
            let first = sculptor.skin.len();
            sculptor.decal(&outline, paint, &on_head);
            first
        };
        let points = |points: &[[f32; 2]]| points.iter().copied().map(Vec2::from).collect();
        if figure.glasses {
            mark(sculptor, oval(EYE, Vec2::new(0.024, 0.019), 8), Paint::Dark);
            mark(sculptor, oval(EYE, Vec2::new(0.020, 0.015), 8), Paint::Skin);
            mark(sculptor, points(&[[0.0, 1.643], [0.012, 1.642], [0.012, 1.638], [0.0, 1.639]]), Paint::Dark);
        }
        let white = mark(sculptor, oval(EYE, Vec2::new(0.0155, 0.0095), 6), Paint::White);
        let pupil = mark(sculptor, oval(EYE + Vec2::new(-0.001, 0.001), Vec2::new(0.0085, 0.0095), 6), Paint::Dark);
        // The white goes, and the pupil is left as the line of the lashes.
        let lashes =
            sculptor.slide(pupil, |point| LID + 0.18 * (point.y - EYE.y)).zip(&sculptor.mesh.vertices[pupil..]);
        let lashes = lashes.map(|(slide, vertex)| slide + Vec3::X * 0.6 * (vertex.position.x - sign * EYE.x));
        let shut: Vec<Vec3> = sculptor.slide(white, |_| LID).take(pupil - white).chain(lashes).collect();
        sculptor.blink.resize(white, Vec3::ZERO);
        sculptor.blink.extend(shut);
        mark(
            sculptor,
            points(&[[0.015, 1.657], [0.016, 1.663], [0.036, 1.667], [0.053, 1.659], [0.036, 1.661]]),
            Paint::Hair,
        );

        let lips = mark(
            sculptor,
            points(&[[0.0, 1.568], [0.014, 1.569], [0.028, 1.575], [0.015, 1.562], [0.0, 1.559]]),
            Paint::Lips,
        );
        mark(sculptor, points(&[[0.0, 1.5652], [0.022, 1.5705], [0.012, 1.5645], [0.0, 1.5638]]), Paint::Dark);
        let is_lower_lip = |point: Vec3| point.y < 1.5648;
        let open: Vec<Vec3> =
            sculptor.slide(lips, |point| point.y + if is_lower_lip(point) { -JAW_DROP } else { 0.004 }).collect();
        sculptor.mouth.resize(lips, Vec3::ZERO);
        sculptor.mouth.extend(open);
    }
    sculptor.blob(6, ellipsoid([0.0, 1.609, 0.099], [0.015, 0.026, 0.017], -0.4), Paint::Skin, HEAD);
    for sign in SIDES {
        sculptor.blob(6, ellipsoid([sign * 0.081, 1.622, 0.0], [0.010, 0.026, 0.017], -0.2), Paint::Skin, HEAD);
    }
}

fn hair(sculptor: &mut Sculptor, style: Hair) {
    scalp(sculptor, style);
    match style {
        Hair::Bun => sculptor.blob(8, ellipsoid([0.0, 1.725, -0.095], [0.046; 3], 0.0), Paint::Hair, HEAD),
        Hair::Ponytail => {
            sculptor.blob(8, ellipsoid([0.0, 1.59, -0.128], [0.032, 0.105, 0.03], 0.22), Paint::Hair, HEAD)
        }
        _ => {}
    }
}

/// A shell over the skull, down to a hairline that is high at the brow and low at the nape.
fn scalp(sculptor: &mut Sculptor, style: Hair) {
    const RINGS: usize = 6;
    let ([brow, temple, nape], thickness) = match style {
        Hair::Long => ([1.688, 1.49, 1.43], 0.016),
        Hair::Curly => ([1.690, 1.640, 1.575], 0.036),
        Hair::Fringe => ([1.70, 1.635, 1.57], 0.008),
        _ => ([1.694, 1.645, 1.565], 0.012),
    };
    // Long hair lies on the shoulders.
    let weights = |point: Vec3| {
        [(HEAD, 1.0), (CHEST, 0.0)]
            .map(|(bone, at_top)| (bone, (at_top - 0.8 * ease((1.56 - point.y) / 0.14)).abs()))
            .to_vec()
    };
    sculptor.loft(
        [14, RINGS + 2],
        &weights,
        |_, _| Paint::Hair,
        |ring, around| {
            if ring > RINGS {
                return Vec3::new(0.0, 1.62, 0.0);
            }
            let parting = if style == Hair::Curly { 0.0 } else { 0.014 * around.x };
            let hairline = match around.y {
                front @ 0.0.. => temple + (brow + parting - temple) * ease(front * 1.9 - 0.45),
                back => temple + (nape - temple) * ease(-back * 1.6),
            };
            // The last ring tucks the edge in under the one before.
            let depth = (ring as f32 / (RINGS - 1) as f32).min(1.0);
            let y = SKULL[0][0] + (hairline - SKULL[0][0]) * depth.powf(1.7);
            let is_bald = style == Hair::Fringe && (y > 1.69 || around.y > 0.5);
            let curl = if style == Hair::Curly {
                1.0 + 0.2 * (7.0 * around.to_angle() + 3.0 * ring as f32).cos() - 0.4 * depth.powi(4)
            } else {
                1.0
            };
            let thickness = if ring == RINGS || is_bald { -0.008 } else { thickness * curl };
            let [half_width, half_depth, forward] = skull_slice(y.max(1.61));
            let radii = if ring == 0 { Vec2::ZERO } else { Vec2::new(half_width, half_depth) + thickness };
            let lift = if ring == 0 { thickness.min(0.03) } else { thickness * (1.0 - depth) };
            on_ring((y + lift, radii.x, radii.y, forward, Paint::Hair), 0.08, around)
        },
    );
}

fn skull_slice(y: f32) -> [f32; 3] {
    let below = SKULL.iter().position(|slice| slice[0] < y).unwrap_or(SKULL.len() - 1).max(1);
    let (upper, lower) = (SKULL[below - 1], SKULL[below]);
    let share = (upper[0] - y) / (upper[0] - lower[0]);
    [1, 2, 3].map(|part| upper[part] + (lower[part] - upper[part]) * share)
}
