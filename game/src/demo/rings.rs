//! Rings on the ground, where people become skinned and where they stop being so.

use anyhow::Result;
use glam::{Vec2, Vec3, Vec4};
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Handoff, Instance, Material, Placement, Tints, zone};
use ovation_tools::Sketch;

use crate::scene::Scene;

/// The last entries of the palette, which the cast leaves free.
const COLORS: [(u8, [u8; 3]); 2] = [(254, [255, 50, 30]), (255, [255, 190, 20])];

pub struct Rings {
    asset: AssetId,
    shown: Vec<Entity>,
}

impl Rings {
    pub fn new(scene: &mut Scene) -> Result<Self> {
        COLORS.into_iter().for_each(|(entry, color)| scene.stage.palette[usize::from(entry)] = color);
        let mut sketch = Sketch::new(vec![Material::plain("ring", Vec4::ONE).shadowless().tinted(0)]);
        sketch.lathe(Vec3::ZERO, 96, &[Vec2::X * 1.008, Vec2::X * 0.992]);
        Ok(Self { asset: scene.stage.add_asset(Asset::Still(sketch.mesh))?, shown: Vec::new() })
    }

    /// With no `handoff`, there are none.
    pub fn update(&mut self, scene: &mut Scene, handoff: Option<Handoff>, eye: Vec3) {
        zone!("rings");
        self.shown.drain(..).for_each(|ring| _ = scene.stage.despawn(&mut scene.world, ring));
        let distances =
            handoff.into_iter().flat_map(|handoff| [handoff.distance, handoff.distance + handoff.hysteresis]);
        for (distance, (entry, _)) in
            distances.zip(COLORS).filter(|(distance, _)| (eye.y.abs()..1e4).contains(distance))
        {
            // The distance is from the eye, so its sphere meets the ground in a smaller circle.
            let place = Placement {
                scale: (distance * distance - eye.y * eye.y).sqrt(),
                ..Placement::at(eye.with_y(0.03), 0.0)
            };
            self.shown.push(scene.stage.spawn(
                &mut scene.world,
                Instance::new(self.asset, place).tinted(Tints([entry; 4])),
                (),
            ));
        }
    }
}
