//! Generates the default people: mesh, skeleton, smooth weights and clips, from a few measurements.

mod body;
mod head;
mod motions;
mod posture;
mod sculptor;
mod settings;
mod skeleton;

use ovation_engine::Rig;

pub use self::settings::{Figure, Palettes, PeopleSettings};
use self::{sculptor::Sculptor, skeleton::Skeleton};
use crate::{Character, CharacterOptions, Model, Result};

impl Figure {
    /// This figure as a rigged model, 1.75 m tall, just as if it had been loaded from a file.
    pub fn model(&self) -> Result<Model> {
        let skeleton = Skeleton::new(self);
        let mut sculptor = Sculptor::new();
        body::sculpt(&mut sculptor, self, &skeleton);
        head::sculpt(&mut sculptor, self);
        let animations = motions::animations(&skeleton);
        Model::new(
            sculptor.mesh,
            Rig { nodes: skeleton.nodes(), joints: skeleton.joints(), skin: sculptor.skin, animations },
        )
    }

    /// This figure, baked for the crowd.
    pub fn character(&self) -> Result<Character> {
        Character::new(self.model()?, &CharacterOptions { height: self.height, ..CharacterOptions::default() })
    }
}

/// Goes smoothly from 0 to 1 as `x` does, and is flat outside that.
fn ease(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
