//! Dust and grit for a collapse, as sprites that start from its bake's located events.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Bake, Clip, LocatedEvent, Material, Repeat, Sprite, Texture, Wrap};
use rand::{RngExt, SeedableRng};

use crate::{random::Random, recording::Recording};

const FPS: f32 = 12.0;
const MOST_FRAMES: f32 = 600.0;
/// In the air at once. More are left out.
const MOST_PARTICLES: usize = 900;
/// A softer knock than so many joules raises nothing.
const LEAST_ENERGY: f32 = 40.0;
/// No puff starts within half its width of one that is younger than this, in seconds.
const PUFF_INTERVAL: f32 = 0.7;
const GRAINS_PER_PUFF: u32 = 5;
/// Metres a second: the breeze, and how fast dust sinks in it.
const DRIFT: Vec3 = Vec3::new(0.5, -0.35, 0.2);
const GRAVITY: Vec3 = Vec3::new(0.0, -9.81, 0.0);
const DUST_COLOR: Vec3 = Vec3::new(0.5, 0.43, 0.34);
const GRIT_COLOR: Vec3 = Vec3::new(0.2, 0.17, 0.13);

struct Particle {
    is_grit: bool,
    birth: f32,
    lifetime: f32,
    origin: Vec3,
    velocity: Vec3,
    size: f32,
    shade: f32,
}

/// The dust that `collapse` raises, to be played in the same place and at the same seconds; `None` if it raises none.
///
/// It lasts until the last has settled. What a growing bake has raised so far stays the same as more is recorded.
pub fn dust_of(collapse: &Bake) -> Option<Recording> {
    ovation_engine::zone!("dust");
    let (mesh, bounds) = (collapse.mesh(), collapse.mesh().bounds());
    let is_dusty =
        |own: &Material| !own.is_blended && own.metallic_roughness.as_ref().is_none_or(|own| own.metallic < 0.5);
    let dusty = mesh.triangles.iter().filter(|triangle| is_dusty(&mesh.materials[mesh.material_of(triangle)])).count();
    // A glass pane is shot with an iron ball, and makes no more dust for that.
    let events = if 2 * dusty > mesh.triangles.len() { &collapse.clips()[0].located_events[..] } else { &[] };
    let slots = emit(events, 0.4 * bounds.size().max_element());
    let seconds = slots.iter().flatten().map(|own| own.birth + own.lifetime).reduce(f32::max)?;
    let fps = FPS.min(MOST_FRAMES / seconds);
    let frames = (seconds * fps).ceil() as u32 + 1;
    let samples = (0..frames).flat_map(|frame| {
        let now = frame as f32 / fps;
        slots
            .iter()
            .map(move |slot| slot[slot.partition_point(|own| own.birth <= now).saturating_sub(1)].at(now, bounds.min.y))
    });
    let (sprites, colors): (Vec<Sprite>, Vec<Vec4>) = samples.unzip();
    let mut clip = Clip::new("dust", 0..frames, (frames - 1) as f32 / fps);
    clip.repeat = Repeat::Clamp;
    let material = Material::plain("dust", Vec4::ONE).textured(puff_texture()).blended(0.95).shadowless();
    Some(Recording { colors, ..Recording::of_sprites(slots.len(), sprites, Vec2::ONE, material, vec![clip]) })
}

/// For each sprite, the particles that it shows in turn.
fn emit(events: &[LocatedEvent], largest: f32) -> Vec<Vec<Particle>> {
    let (mut slots, mut recent): (Vec<Vec<Particle>>, Vec<(&LocatedEvent, f32)>) = (Vec::new(), Vec::new());
    for (seed, event) in
        (0..).zip(events).filter(|(_, own)| own.energy >= LEAST_ENERGY && own.name != LocatedEvent::SHATTERING)
    {
        let size = (0.25 * event.energy.powf(0.3)).min(largest);
        recent.retain(|(other, _)| event.time - other.time < PUFF_INTERVAL);
        if recent
            .iter()
            .any(|(other, theirs)| 1.5 * theirs > size && other.position.distance(event.position) < theirs / 2.0)
        {
            continue;
        }
        recent.push((event, size));
        let random = &mut Random::seed_from_u64(seed);
        for particle in (0..=GRAINS_PER_PUFF).map(|nth| Particle::new(event, size, nth > 0, random)) {
            // A sprite rests for some frames between lives, or it would be seen to fly from one to the next.
            let is_free = |slot: &Vec<Particle>| {
                slot.last().is_some_and(|last| last.birth + last.lifetime + 3.0 / FPS < event.time)
            };
            match slots.iter().position(is_free) {
                Some(slot) => slots[slot].push(particle),
                None if slots.len() < MOST_PARTICLES => slots.push(vec![particle]),
                None => {}
            }
        }
    }
    slots
}

impl Particle {
    /// `size` is the width of its puff.
    fn new(event: &LocatedEvent, size: f32, is_grit: bool, random: &mut Random) -> Self {
        let aside = Vec2::from_angle(random.random_range(0.0..TAU)) * random.random_range(0.3..1.0);
        let way = Vec3::new(aside.x, random.random_range(if is_grit { 0.5..1.3 } else { 0.05..0.5 }), aside.y);
        let (speed, lifetime) = (3.2 * size.sqrt(), (2.0 + 1.6 * size.sqrt()) * random.random_range(0.8..1.2));
        Self {
            is_grit,
            birth: event.time,
            lifetime: if is_grit { 0.5 + 0.2 * speed } else { lifetime },
            origin: event.position,
            velocity: way * speed,
            size: if is_grit { 0.07 * size.sqrt() * random.random_range(0.6..1.4) } else { size },
            shade: random.random_range(0.8..1.15),
        }
    }

    fn at(&self, now: f32, ground: f32) -> (Sprite, Vec4) {
        let age = (now - self.birth).clamp(0.0, self.lifetime);
        let (life, is_alive) = (age / self.lifetime, age > 0.0 && age < self.lifetime);
        let (center, size, color) = if self.is_grit {
            let center = self.origin + (self.velocity + GRAVITY * age / 2.0) * age;
            (center, self.size * (4.0 - 4.0 * life).min(1.0), (GRIT_COLOR * self.shade).extend(1.0))
        } else {
            // It billows out, and the air soon stops it.
            let billow = 1.0 - (-1.2 * age).exp();
            let alpha = 0.62 * (5.0 * age).min(1.0) * (1.0 - life).powf(1.3);
            let center = self.origin + self.velocity * billow + DRIFT * age * life;
            (center, self.size * (0.45.lerp(1.6, billow) + 0.5 * life), (DUST_COLOR * self.shade).extend(alpha))
        };
        // High enough that the ground cuts only its faint rim.
        let center = center.with_y(center.y.max(ground + 0.3 * size));
        (Sprite { center, size: if is_alive { size } else { 0.0 } }, color)
    }
}

/// A few soft lobes, lighter above, that thin to nothing at the rim.
fn puff_texture() -> Texture {
    const SIDE: u32 = 64;
    let lobes = (0..9_u8).map(|nth| Vec2::from_angle(2.4 * f32::from(nth)) * 0.16 * f32::from(nth).sqrt());
    let image = RgbaImage::from_fn(SIDE, SIDE, |x, y| {
        let at = (Vec2::new(x as f32, y as f32) + 0.5) / SIDE as f32 * 2.0 - 1.0;
        let density = |at: Vec2| -> f32 {
            lobes.clone().map(|lobe| (1.0 - lobe.distance_squared(at) / 0.27).max(0.0).powi(2)).sum()
        };
        let grey = (255.0 * (0.92 + 0.1 * (density(at) - density(at - Vec2::Y * 0.12)) - 0.08 * at.y)) as u8;
        Rgba([grey, grey, grey, (255.0 * (1.0 - (-1.1 * density(at)).exp())) as u8])
    });
    Texture::new(image.into(), [Wrap::Clamp; 2])
}
