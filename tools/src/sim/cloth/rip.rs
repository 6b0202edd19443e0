//! The tear that a shot makes: a ragged hole, with cracks that run out from it and leave flaps between them.
//!
//! rapier's own tears and cuts follow the edges that a cloth has, which on a banner eight particles wide gives a few
//! square slots. Here the fabric is refined along a pattern first, and then cut where the pattern says.

use std::{collections::BTreeSet, f32::consts::TAU};

use glam::{Quat, Vec2, Vec3};
use rand::RngExt;
use rapier3d::parry::{
    query::{PointQuery, Ray, RayCast},
    shape::{Segment, Triangle},
};

use super::{
    body::Motion,
    fabric::Fabric,
    refine::{RAGGED, refine},
    shot::ClothShot,
};
use crate::{geometry::Edge, random::Random};

/// The radius of a tear at a force of 1, as a share of the square root of the cloth's area.
const RADIUS: f32 = 0.24;
/// The longest edge beside a crack, in radii. Shorter ones look more frayed, and take longer to simulate.
const FINE_EDGE: f32 = 0.16;
/// The longest edge in a flap, in radii, so that it can fold.
const FLAP_EDGE: f32 = 0.4;
/// A shot that passes the cloth by less than this many radii still catches it.
const GRAZE: f32 = 0.1;
/// The most layers that one shot tears.
const MAX_LAYERS: usize = 4;
/// The most particles that refinement adds for one hole, whatever slivers it meets.
const MAX_NEW_PARTICLES: usize = 1500;
/// Metres a second at a force of 1, for the cloth at the centre and for the scraps. Air soon slows both.
const PUSH: f32 = 5.0;
const SCRAP_PUSH: f32 = 9.0;
/// How far the push reaches, in radii.
const PUSH_REACH: f32 = 1.6;

/// Tears and pushes the cloth. Says whether the shot hit it.
pub fn fire(shot: &ClothShot, fabric: &mut Fabric, motion: &mut Motion, random: &mut Random) -> bool {
    ovation_engine::zone!("shoot cloth");
    let direction = shot.direction.normalize();
    let radius = RADIUS * (fabric.area() * shot.force).sqrt();
    let mut holes: Vec<Hole> = Vec::new();
    for (face, center) in hits(fabric, &motion.points, shot.impact, direction, GRAZE * radius) {
        if holes.len() < MAX_LAYERS && holes.iter().all(|hole| hole.center.distance(center) > radius / 2.0) {
            holes.push(Hole::new(center, fabric.area_vector(face).normalize_or(Vec3::Z), radius, random));
        }
    }
    for hole in &holes {
        hole.tear(fabric, shot.force, random);
        motion.extend_to(fabric);
        hole.push(fabric, motion, direction * shot.force.sqrt(), random);
    }
    !holes.is_empty()
}

/// The faces that the line crosses, in order, each with the point at rest. Failing that, the nearest within `graze`.
fn hits(fabric: &Fabric, points: &[Vec3], through: Vec3, direction: Vec3, graze: f32) -> Vec<(usize, Vec3)> {
    let behind = points.iter().map(|point| (*point - through).dot(direction)).fold(f32::INFINITY, f32::min) - 1.0;
    let ray = Ray::new(through + direction * behind, direction);
    let mut crossings = Vec::new();
    for (index, face) in fabric.faces.iter().enumerate() {
        let [a, b, c] = face.map(|particle| points[particle as usize]);
        let Some(distance) = Triangle::new(a, b, c).cast_local_ray(&ray, f32::MAX, false) else { continue };
        let hit = ray.point_at(distance);
        let weights = Vec3::from([[b, c], [c, a], [a, b]].map(|[from, to]| (from - hit).cross(to - hit).length()));
        let at_rest = (0..3).map(|nth| fabric.rest(face[nth]) * weights[nth]).sum::<Vec3>() / weights.element_sum();
        crossings.extend(at_rest.is_finite().then_some((distance, index, at_rest)));
    }
    if crossings.is_empty() {
        let near_misses = fabric.edges().into_iter().filter_map(|edge| {
            let [from, to] = edge.map(|end| (points[end as usize] - ray.origin).reject_from_normalized(direction));
            let blend = (from.dot(from - to) / from.distance_squared(to).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
            let at_rest = fabric.rest(edge[0]).lerp(fabric.rest(edge[1]), blend);
            Some((from.lerp(to, blend).length(), fabric.faces_on(edge).next()?, at_rest))
        });
        crossings.extend(near_misses.filter(|miss| miss.0 <= graze).min_by(|a, b| a.0.total_cmp(&b.0)));
    }
    crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
    crossings.into_iter().map(|(_, face, at_rest)| (face, at_rest)).collect()
}

/// The pattern of one tear, in the cloth's shape at rest. Lengths other than `radius` are in radii.
struct Hole {
    center: Vec3,
    axes: [Vec3; 2],
    radius: f32,
    /// In order of angle.
    cracks: Vec<Crack>,
    /// Where the waves that bend the cracks and roughen the rim start.
    phases: [f32; 3],
}

/// A crack from the centre, and the flap that follows it.
struct Crack {
    angle: f32,
    length: f32,
    /// How much of the flap's tip is shot away as a scrap.
    scrap: f32,
}

/// Where a point lies in a [`Hole`].
struct Place {
    flap: usize,
    distance: f32,
    is_scrap: bool,
}

impl Hole {
    fn new(center: Vec3, normal: Vec3, radius: f32, random: &mut Random) -> Self {
        let count = random.random_range(5..=6);
        // Long and short flaps take turns, so that every hole is open and every hole has tatters.
        let cracks = (0..count).map(|nth| Crack {
            angle: TAU * (nth as f32 + random.random_range(0.0..0.5)) / count as f32,
            length: random.random_range(0.75..1.25),
            scrap: random.random_range(if nth % 2 == 0 { 0.42..0.62 } else { 0.15..0.3 }),
        });
        let cracks = cracks.collect();
        let across = Quat::from_axis_angle(normal, random.random_range(0.0..TAU)) * normal.any_orthonormal_vector();
        let phases = std::array::from_fn(|_| random.random_range(0.0..TAU));
        Self { center, axes: [across, normal.cross(across)], radius, cracks, phases }
    }

    fn place(&self, point: Vec3) -> Place {
        let offset = (point - self.center) / self.radius;
        let distance = offset.length();
        let bend = 0.16 * (5.0 * distance + self.phases[0]).sin();
        let angle = (Vec2::from(self.axes.map(|axis| axis.dot(offset))).to_angle() + bend).rem_euclid(TAU);
        let flap = self.cracks.iter().rposition(|crack| crack.angle <= angle).unwrap_or(self.cracks.len() - 1);
        let roughness = 0.18 * (7.0 * angle + self.phases[1]).sin() + 0.1 * (17.0 * angle + self.phases[2]).sin();
        Place { flap, distance, is_scrap: distance < self.cracks[flap].scrap * (1.0 + roughness) }
    }

    /// Whether a crack, or the rim of the hole, runs between two points that are near each other.
    fn parts(&self, points: [Vec3; 2]) -> bool {
        let [a, b] = points.map(|point| self.place(point));
        let crack = &self.cracks[if (a.flap + 1) % self.cracks.len() == b.flap { b.flap } else { a.flap }];
        a.is_scrap != b.is_scrap || (a.flap != b.flap && a.distance.min(b.distance) < crack.length)
    }

    fn tear(&self, fabric: &mut Fabric, force: f32, random: &mut Random) {
        // A large hole has teeth no coarser than a usual one's.
        let fine = FINE_EDGE / force.sqrt().max(1.0);
        let is_too_long = |[a, b]: [Vec3; 2]| {
            let length = a.distance(b) / self.radius;
            let is_within = || Segment::new(a, b).distance_to_local_point(self.center, true) < self.radius;
            (length > fine && self.parts([a, b])) || (length > FLAP_EDGE && is_within())
        };
        let max_particles = fabric.particles.len() + MAX_NEW_PARTICLES;
        refine(fabric, max_particles, is_too_long, || random.random_range(RAGGED));
        let is_cut = |&edge: &Edge| {
            let mut centroids = fabric.faces_on(edge).map(|face| fabric.centroid(face));
            centroids.next().is_some_and(|first| centroids.any(|other| self.parts([first, other])))
        };
        let cuts: BTreeSet<Edge> = fabric.edges().into_iter().filter(is_cut).collect();
        fabric.cut(&cuts);
    }

    fn push(&self, fabric: &Fabric, motion: &mut Motion, push: Vec3, random: &mut Random) {
        let mut scatter = || Vec3::from_array(std::array::from_fn(|_| random.random_range(-0.5..0.5)));
        let scrap_velocities: Vec<Vec3> =
            self.cracks.iter().map(|_| (push + scatter() * push.length()) * SCRAP_PUSH).collect();
        for (velocity, particle) in motion.velocities.iter_mut().zip(0..) {
            // A face, since the particles on both lips of a crack rest at the same point.
            let Place { flap, is_scrap, .. } = self.place(fabric.centroid(fabric.fan(particle)[0]));
            let distance = fabric.rest(particle).distance(self.center) / self.radius;
            *velocity += if is_scrap {
                // Faster at the tip, so that it tumbles.
                scrap_velocities[flap] * (1.0 - distance).max(0.0)
            } else {
                push * PUSH * (1.0 - distance / PUSH_REACH).max(0.0)
            };
        }
    }
}
