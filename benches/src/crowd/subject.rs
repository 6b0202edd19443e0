//! The one character that every side draws: a generated person, walking, with one material and its colours in its vertices.

use anyhow::Result;
use glam::Vec4;
use ovation_engine::{Bake, Clip, Material, Mesh, Mode};
use ovation_tools::{Character, CharacterOptions, Model, PeopleSettings, Role};

pub struct Subject {
    pub character: Character,
    /// The same, with only the walk.
    pub walker: Model,
}

impl Subject {
    pub fn new() -> Result<Self> {
        let people = PeopleSettings::built_in();
        let (mut model, palettes) = (people.figures[0].model()?, people.palettes.by_slot());
        let Mesh { vertices, materials, .. } = &mut model.mesh;
        for vertex in vertices {
            let material = &materials[vertex.material as usize];
            let tint = material.tint_slot.map_or(Vec4::ONE, |slot| palettes[usize::from(slot)][1].linear());
            (vertex.color, vertex.material) = ((material.color * tint).into(), 0);
        }
        *materials = vec![Material::plain("person", Vec4::ONE)];
        let character = Character::new(model.clone(), &{
            let mut options = CharacterOptions::default();
            (options.mode, options.height) = (Some(Mode::Soft), model.mesh.bounds().size().y);
            options
        })?;
        model.rig.animations = vec![model.rig.animations.swap_remove(Role::Walk.clip())];
        Ok(Self { character, walker: model })
    }

    pub fn bake(&self) -> &Bake {
        self.character.asset.bake().expect("a character has a bake")
    }

    pub fn mesh(&self) -> &Mesh {
        self.bake().mesh()
    }

    pub fn clip(&self) -> &Clip {
        &self.bake().clips()[Role::Walk.clip()]
    }
}
