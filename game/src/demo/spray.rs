//! The fine drops around the fountain, which are too small for its surface to show.

use std::f32::consts::TAU;

use anyhow::Result;
use glam::{Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Asset, Clip, Instance, Material, Placement, Playback, Repeat, Sprite, Texture, Tick, Track};
use ovation_tools::{EncodeOptions, Recording, encode};
use rand::RngExt;

use super::{
    city::plaza::{FOUNTAIN, FOUNTAIN_HEIGHT},
    random::Random,
};
use crate::scene::Scene;

const DROPS: usize = 700;
/// Each drop flies once in a loop of so many seconds and frames.
const SECONDS: f32 = 1.8;
const FRAMES: u32 = 36;
const GRAVITY: f32 = 9.81;
const POOL_LEVEL: f32 = 0.3;

pub fn add(scene: &mut Scene, random: &mut Random) -> Result<()> {
    let drops = (0..DROPS).map(|_| {
        let aside = Vec2::from_angle(random.random_range(0.0..TAU)) * random.random_range(0.25..1.05);
        let rise = (2.0 * GRAVITY * FOUNTAIN_HEIGHT * random.random_range(0.6..1.05)).sqrt();
        (Vec3::new(aside.x, rise, aside.y), random.random_range(0.0..SECONDS), random.random_range(0.03..0.075))
    });
    let drops: Vec<(Vec3, f32, f32)> = drops.collect();
    let sprites = (0..FRAMES).flat_map(|frame| {
        drops.iter().map(move |&(velocity, head_start, size)| {
            let age = (SECONDS * frame as f32 / FRAMES as f32 + head_start) % SECONDS;
            let center = velocity * age + Vec3::Y * (POOL_LEVEL - GRAVITY * age * age / 2.0);
            Sprite { center: center.with_y(center.y.max(0.0)), size: if center.y > POOL_LEVEL { size } else { 0.0 } }
        })
    });
    let blur = RgbaImage::from_fn(16, 16, |x, y| {
        let out = (Vec2::new(x as f32, y as f32) - 7.5).length() / 7.5;
        Rgba([255, 255, 255, (255.0 * (1.0 - out * out)) as u8])
    });
    let material = Material::plain("spray", Vec4::new(0.85, 0.93, 1.0, 1.0)).textured(Texture::tiling(blur));
    let mut clip = Clip::new("spray", 0..FRAMES, SECONDS);
    clip.wraps = true;
    let recording = Recording::of_sprites(
        DROPS,
        sprites.collect(),
        Vec2::new(0.8, 2.2),
        material.blended(0.75).shadowless(),
        vec![clip],
    );
    let bake = encode(&recording, &EncodeOptions::default())?;
    let playback = Playback::new(Track::new(bake.clips(), 0, Repeat::Loop, Tick(0)));
    let instance = Instance::new(scene.stage.add_asset(Asset::Baked(bake))?, Placement::at(FOUNTAIN, 0.0));
    scene.stage.spawn(&mut scene.world, instance.playing(playback), ());
    Ok(())
}
