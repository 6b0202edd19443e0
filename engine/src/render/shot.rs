//! What the caller decides: the camera, the light, the moment and the quality.

use glam::Vec3;
use ovation_format::Tick;

use super::camera::Camera;

/// The sun, the sky and the air. Colours are linear.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lighting {
    /// The direction towards the sun.
    pub to_sun: Vec3,
    /// Light on a surface that faces the sun.
    pub sun: Vec3,
    /// Ambient light from above.
    pub sky_light: Vec3,
    /// Ambient light from below.
    pub ground_light: Vec3,
    /// The sky straight up.
    pub zenith: Vec3,
    /// The sky at the horizon, and the haze.
    pub horizon: Vec3,
    /// How far away things are half hidden by haze, in metres.
    pub haze_distance: f32,
}

impl Default for Lighting {
    /// A clear afternoon.
    fn default() -> Self {
        Self {
            to_sun: Vec3::new(0.52, 0.70, 0.49),
            sun: Vec3::new(1.45, 1.28, 1.02),
            sky_light: Vec3::new(0.40, 0.48, 0.64),
            ground_light: Vec3::new(0.36, 0.32, 0.28),
            zenith: Vec3::new(0.10, 0.30, 1.00),
            horizon: Vec3::new(0.80, 1.05, 1.50),
            haze_distance: 1800.0,
        }
    }
}

/// One frame's camera, moment and options.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shot {
    /// The camera.
    pub camera: Camera,
    /// The moment to show. It must not go back from one frame to the next; to rewind, play backwards.
    pub now: Tick,
    /// The light.
    pub lighting: Lighting,
    /// Scales how far shadows reach, and so how coarse they are. 1 suits a person's eye level.
    pub shadow_scale: f32,
    /// Colours characters by tier: red if skinned, green to violet by level of detail, yellow for a card and white for a splat.
    pub tint_tiers: bool,
    /// Whether bright light is eased towards white. Turn it off for a float target that the game tone-maps itself.
    pub is_tone_mapped: bool,
    /// Instead of the [`Quality`]'s own.
    pub lod_pixel_error: Option<f32>,
}

impl Shot {
    /// A shot in the default light.
    pub fn new(camera: Camera, now: Tick) -> Self {
        Self {
            camera,
            now,
            lighting: Lighting::default(),
            shadow_scale: 1.0,
            tint_tiers: false,
            is_tone_mapped: true,
            lod_pixel_error: None,
        }
    }
}

/// What to spend on the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// Whether edges are smoothed with four samples a pixel.
    pub multisample: bool,
    /// The side of each shadow map, in texels.
    pub shadow_map_size: u32,
    /// How far from the eye each shadow map reaches, in metres: up to three rising distances. With none, nothing casts a shadow.
    pub shadow_reaches: &'static [f32],
    /// Whether shadow edges are filtered over several texels.
    pub soft_shadows: bool,
    /// Whether [`Renderer::render`](crate::Renderer::render) darkens corners. A [`SharedScene`](crate::SharedScene) asks for that itself.
    pub ambient_occlusion: bool,
    /// How many pixels the worst point of a simplified mesh may stray, in its worst frame. 0 always draws the full one.
    ///
    /// A character becomes its impostor when it is 8 times this many pixels tall.
    pub lod_pixel_error: f32,
}

impl Quality {
    /// For software adapters and the weakest GPUs.
    pub const LOW: Self = Self {
        multisample: false,
        shadow_map_size: 1024,
        shadow_reaches: &[16.0, 110.0],
        soft_shadows: false,
        ambient_occlusion: false,
        lod_pixel_error: 4.0,
    };

    /// For any real GPU.
    pub const HIGH: Self = Self {
        multisample: true,
        shadow_map_size: 2048,
        shadow_reaches: &[14.0, 55.0, 240.0],
        soft_shadows: true,
        ambient_occlusion: true,
        lod_pixel_error: 2.0,
    };

    pub(super) fn samples(&self) -> u32 {
        if self.multisample { 4 } else { 1 }
    }

    /// The overrides in `lighting.wgsl`.
    pub(super) fn lighting_constants(&self) -> [(&'static str, f64); 2] {
        [("HAS_SHADOWS", (!self.shadow_reaches.is_empty()).into()), ("SOFT_SHADOWS", self.soft_shadows.into())]
    }
}
