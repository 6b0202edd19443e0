//! Records clouds of points as sprites.

use foldhash::HashMap;
use glam::{Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Bounds, Material, Sprite, Texture, Wrap};

use super::{attempt::Recorded, timeline::Timeline};
use crate::{
    error::{Result, ensure},
    limits::check_recording,
    recording::Recording,
};

/// A point with no width gets this share of the size of the whole cache.
const USUAL_WIDTH: f32 = 0.01;
const DISC_TEXELS: u32 = 32;

/// Which cloud a point is in, and what it is known by there.
type Identity = (usize, u64);

struct Particle {
    slot: usize,
    center: Vec3,
    width: Option<f32>,
    color: Vec4,
}

/// Gives each particle a column for its life. One is used again only after a frame in which it was empty.
#[derive(Default)]
struct Slots {
    living: HashMap<Identity, usize>,
    free: Vec<usize>,
    count: usize,
}

impl Slots {
    fn next_frame(&mut self, identities: &[Identity]) -> Vec<usize> {
        let (mut before, mut slots) = (std::mem::take(&mut self.living), Vec::with_capacity(identities.len()));
        for &(cloud, mut id) in identities {
            // Some files give one identifier to several points.
            while self.living.contains_key(&(cloud, id)) {
                id = id.wrapping_mul(31).wrapping_add(slots.len() as u64).wrapping_add(1 << 40);
            }
            let slot = before.remove(&(cloud, id)).or_else(|| self.free.pop()).unwrap_or(self.count);
            self.count = self.count.max(slot + 1);
            self.living.insert((cloud, id), slot);
            slots.push(slot);
        }
        self.free.extend(before.into_values());
        self.free.sort_unstable_by(|a, b| b.cmp(a));
        slots
    }
}

pub fn record(timeline: &mut Timeline) -> Result<Recorded> {
    let (mut slots, mut frames): (Slots, Vec<Vec<Particle>>) = Default::default();
    for frame in 0..timeline.frames {
        let (mut identities, mut particles) = (Vec::new(), Vec::new());
        for (index, shape) in timeline.shapes(frame)?.iter().enumerate().filter(|(_, shape)| shape.is_visible) {
            let Some(cloud) = &shape.cloud else { continue };
            let scale = shape.world_from_local.matrix3.determinant().abs().cbrt() as f32;
            for (point, center) in shape.world_points().into_iter().enumerate() {
                let width =
                    cloud.widths.as_ref().and_then(|widths| widths.at_point(point)).map(|width| width.abs() * scale);
                let color =
                    shape.polygons.colors.as_ref().and_then(|colors| colors.at_point(point)).unwrap_or(Vec4::ONE);
                identities.push((index, cloud.ids.get(point).copied().unwrap_or(point as u64)));
                particles.push(Particle { slot: 0, center, width, color: color.clamp(Vec4::ZERO, Vec4::ONE) });
            }
        }
        particles.iter_mut().zip(slots.next_frame(&identities)).for_each(|(particle, slot)| particle.slot = slot);
        check_recording(slots.count, timeline.frames)?;
        frames.push(particles);
    }
    ensure!(slots.count > 0, "it has no points to draw as sprites");
    let bounds = Bounds::around(frames.iter().flatten().map(|particle| particle.center));
    let usual_width = USUAL_WIDTH * Some(bounds.size().length()).filter(|&size| size > 0.0).unwrap_or(1.0);
    let has_colors = frames.iter().flatten().any(|particle| particle.color != Vec4::ONE);
    let mut sprites = vec![Sprite { center: bounds.center(), size: 0.0 }; slots.count * frames.len()];
    let mut colors = vec![Vec4::ONE; if has_colors { sprites.len() } else { 0 }];
    for (frame, particles) in frames.into_iter().enumerate() {
        for Particle { slot, center, width, color } in particles {
            sprites[frame * slots.count + slot] = Sprite { center, size: width.unwrap_or(usual_width) };
            colors.get_mut(frame * slots.count + slot).into_iter().for_each(|own| *own = color);
        }
    }
    let mut recording = Recording::of_sprites(slots.count, sprites, Vec2::ONE, disc(), Vec::new());
    recording.colors = colors;
    Ok(Recorded { recording, cuts: Vec::new() })
}

fn disc() -> Material {
    let image = RgbaImage::from_fn(DISC_TEXELS, DISC_TEXELS, |x, y| {
        let from_middle = (Vec2::new(x as f32, y as f32) + 0.5).distance(Vec2::splat(DISC_TEXELS as f32 / 2.0));
        Rgba([255, 255, 255, (255.0 * (DISC_TEXELS as f32 / 2.0 - from_middle)) as u8])
    });
    let mut material = Material::plain("points", Vec4::ONE).textured(Texture::new(image.into(), [Wrap::Clamp; 2]));
    material.alpha_cutoff = Some(0.5);
    material
}
