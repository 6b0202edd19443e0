//! Generates the default people: mesh, skeleton, smooth weights and clips, from a few measurements.

mod accessories;
mod head;
mod limbs;
mod motions;
mod posture;
mod sculptor;
mod settings;
mod skeleton;
mod trunk;

use glam::Vec3;
use ovation_engine::{Bounds, Mode, Rig};

pub use self::{
    accessories::Accessory,
    settings::{Figure, Palettes, PeopleSettings},
};
use self::{sculptor::Sculptor, skeleton::Skeleton};
use crate::{
    character::{Character, CharacterOptions, Role},
    error::Result,
    model::{Model, Morph},
};

impl Figure {
    /// How tall every figure is modelled, in metres, whatever its hair adds.
    pub const HEIGHT: f32 = 1.75;

    /// This figure as a rigged model, just as if it had been loaded from a file.
    pub fn model(&self) -> Result<Model> {
        self.sculpt(Sculptor::new(self.shoes))
    }

    /// The same, with no painted features, so that every part of it is closed.
    pub(crate) fn blank_model(&self) -> Result<Model> {
        self.sculpt(Sculptor { skips_decals: true, ..Sculptor::new(self.shoes) })
    }

    fn sculpt(&self, mut sculptor: Sculptor) -> Result<Model> {
        let skeleton = Skeleton::new(self);
        trunk::sculpt(&mut sculptor, self);
        head::sculpt(&mut sculptor, self);
        limbs::sculpt(&mut sculptor, self, &skeleton);
        let animations = motions::animations(&skeleton);
        let morphs = [("blink", sculptor.blink), ("mouthOpen", sculptor.mouth)]
            .map(|(name, moves)| Morph::new(name, moves.into_iter().map(|step| [step, Vec3::ZERO]).collect()));
        let model =
            Model::new(sculptor.mesh, Rig::new(skeleton.nodes(), skeleton.joints(), sculptor.skin, animations))?;
        Ok(Model { morphs: morphs.into(), ..model })
    }

    /// This figure at the size that it is modelled, baked for the crowd in `mode` or else as suits its size.
    pub fn character(&self, mode: Option<Mode>) -> Result<Character> {
        let model = self.model()?;
        let height =
            Bounds::around(model.pose(Some(Role::Idle.clip()), 0.0).iter().map(|vertex| vertex.position)).size().y;
        Character::new(model, &CharacterOptions { height, mode, ..CharacterOptions::default() })
    }
}

/// Goes smoothly from 0 to 1 as `x` does, and is flat outside that.
fn ease(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
