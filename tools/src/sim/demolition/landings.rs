//! Finds the contacts of the last step that were hard enough to break something, or to be heard.

use glam::Vec3;
use rapier3d::prelude::{ColliderHandle, RigidBodyHandle};

use super::chunks::{Chunks, Motion};

/// In metres a second: a fall of about 10 cm.
const HARD: f32 = 1.4;

pub struct Landing {
    /// What met, where that is a piece.
    pub pieces: [Option<usize>; 2],
    pub point: Vec3,
    pub speed: f32,
    /// The joules that it took out of their motion.
    pub energy: f32,
}

/// How each body moved before a step.
pub struct Motions(Vec<Motion>);

impl Motions {
    pub fn of(chunks: &Chunks) -> Self {
        // No body is ever removed, so they are in the order of their handles.
        Self(chunks.world.bodies.iter().map(|(_, body)| Motion::of(body)).collect())
    }

    pub fn get(&self, body: RigidBodyHandle) -> Motion {
        self.0.get(body.into_raw_parts().0 as usize).copied().unwrap_or_default()
    }
}

pub fn find(chunks: &Chunks, before: &Motions) -> Vec<Landing> {
    let world = &chunks.world;
    let manifolds = world
        .narrow_phase
        .contact_pairs()
        .flat_map(|pair| pair.solver_manifolds().iter().map(move |manifold| (pair, manifold)));
    let landings = manifolds.filter_map(|(pair, manifold)| {
        let data = &manifold.data;
        let impulse: f32 = manifold.points.iter().map(|point| point.data.impulse).sum();
        if impulse <= 0.0 || data.solver_contacts.is_empty() {
            return None;
        }
        let colliders = [pair.collider1, pair.collider2];
        let motion = |collider: ColliderHandle| {
            world.colliders[collider].parent().map(|body| before.get(body)).unwrap_or_default()
        };
        let [first, second] = colliders.map(motion);
        let points =
            data.solver_contacts.iter().map(|contact| data.solver_contact_world_points(contact, &world.bodies).0);
        let point = points.sum::<Vec3>() / data.solver_contacts.len() as f32;
        let speed = (first.at(point) - second.at(point)).dot(data.normal);
        (speed > HARD).then(|| Landing {
            pieces: colliders.map(|collider| chunks.piece_of(collider)),
            point,
            speed,
            energy: impulse * speed / 2.0,
        })
    });
    landings.collect()
}
