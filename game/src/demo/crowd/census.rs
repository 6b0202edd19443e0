//! How many people are doing each thing, and where those who applaud are. It is kept as they change, so no one is ever counted.

use std::collections::BTreeMap;

use glam::{I16Vec2, Vec3, Vec3Swizzles};
use ovation_tools::Role;

use super::{layout::on_ground, person::Person};

/// The side of the patches of ground that applause is counted in, in metres.
pub const PATCH: f32 = 24.0;

pub struct Census {
    /// For each role.
    pub playing: Vec<u32>,
    /// How many are clapping in each patch where any applaud, and how many cheering.
    pub applauding: BTreeMap<[i16; 2], [u32; 2]>,
}

impl Census {
    pub fn new() -> Self {
        Self { playing: vec![0; Role::ALL.len()], applauding: BTreeMap::new() }
    }

    pub fn add(&mut self, person: &mut Person, position: Vec3) {
        self.playing[person.role.clip()] += 1;
        if let Some(voice) = voice_of(person.role) {
            person.patch = (position.xz() / PATCH).floor().as_i16vec2().into();
            self.applauding.entry(person.patch).or_default()[voice] += 1;
        }
    }

    pub fn remove(&mut self, person: &Person) {
        self.playing[person.role.clip()] -= 1;
        let Some((voice, counts)) = voice_of(person.role).zip(self.applauding.get_mut(&person.patch)) else { return };
        counts[voice] -= 1;
        if *counts == [0; 2] {
            self.applauding.remove(&person.patch);
        }
    }
}

pub fn patch_center(patch: [i16; 2]) -> Vec3 {
    on_ground((I16Vec2::from(patch).as_vec2() + 0.5) * PATCH)
}

/// 0 for one who claps, and 1 for one who cheers.
pub fn voice_of(role: Role) -> Option<usize> {
    match role {
        Role::Clap | Role::Clap2 => Some(0),
        Role::Cheer | Role::Wave => Some(1),
        _ => None,
    }
}
