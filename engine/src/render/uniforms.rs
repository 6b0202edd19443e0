//! The frame's uniforms: the camera's view, a view for each shadow cascade, the light and the clock.
//!
//! Each cascade is fitted to a sphere and moved in whole texels. A tight box would use its texels
//! better, but changes shape as the camera turns, and the shadows would crawl.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4, camera::rh};

use super::shot::{Quality, Shot};

pub const MAX_CASCADES: usize = 3;
/// The camera, then the cascades.
pub const MAX_VIEWS: usize = 1 + MAX_CASCADES;
/// How far towards the sun, beyond the widest cascade, something can stand and still cast a shadow.
const CASTER_METRES: f32 = 200.0;

/// How strongly bright light is compressed. With this, the sunlit side of a white thing is just short of white.
const TONE_SHOULDER: f32 = 0.85;

/// A card counts as straying by this share of its height.
const CARD_ERROR_SHARE: f32 = 1.0 / 8.0;
/// A character that is fewer pixels tall is about one wide, and a card of it would flicker.
const SPLAT_PIXELS: f32 = 5.0;

/// A picture with more pixels than this is summed more coarsely.
const MOST_SUMS: u32 = 1920 * 1200;

/// How many pixels each way share a sum of splats.
pub fn splat_step(size: UVec2) -> u32 {
    (size.element_product() as f32 / MOST_SUMS as f32).sqrt().ceil() as u32
}

/// Twin of `View` in `uniforms.wgsl`. Padded to 256 bytes so that each can also be bound alone.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct View {
    clip_from_world: Mat4,
    side_planes: [Vec4; 4],
    pixels_per_metre: f32,
    perspective: f32,
    lod_pixel_error: f32,
    min_pixels: f32,
    right: Vec4,
    up: Vec4,
    padding: [Vec4; 5],
}

/// Twin of `Frame` in `uniforms.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Frame {
    light_from_world: Mat4,
    cascades: [Vec4; MAX_CASCADES],
    eye: Vec3,
    now: u32,
    to_sun: Vec3,
    view_count: u32,
    sun: Vec3,
    splat_step: u32,
    sky_light: Vec3,
    tint_tiers: u32,
    ground_light: Vec3,
    haze_distance: f32,
    zenith: Vec3,
    shadow_texel: f32,
    horizon: Vec3,
    depth_per_metre: f32,
    ray_middle: Vec4,
    ray_right: Vec4,
    ray_up: Vec4,
    size: UVec2,
    card_pixels: f32,
    splat_pixels: f32,
    handedness: f32,
    tone_shoulder: f32,
    padding: Vec2,
}

/// The whole uniform buffer.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Uniforms {
    pub views: [View; MAX_VIEWS],
    pub frame: Frame,
}

impl View {
    fn new(clip_from_world: Mat4) -> Self {
        let [x, y, w] = [0, 1, 3].map(|row| clip_from_world.row(row));
        let side_planes = [w + x, w - x, w + y, w - y].map(|plane| plane / plane.truncate().length());
        let [right, up] = [x, y].map(|axis| axis.truncate().normalize_or_zero().extend(0.0));
        Self { clip_from_world, side_planes, right, up, ..Self::zeroed() }
    }
}

impl Uniforms {
    pub fn new(shot: &Shot, quality: &Quality, pixels: UVec2) -> Self {
        let (size, lod_pixel_error) = (pixels.as_vec2(), shot.lod_pixel_error.unwrap_or(quality.lod_pixel_error));
        let card_pixels = lod_pixel_error / CARD_ERROR_SHARE;
        let Shot { camera, lighting, .. } = shot;
        let rays = camera.rays_from_clip(size.x / size.y);
        let corners = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
        let spread =
            corners.map(|corner| (rays * corner.extend(1.0)).distance(camera.forward)).into_iter().fold(0.0, f32::max);
        let mut views = [View::zeroed(); MAX_VIEWS];
        views[0] = View {
            pixels_per_metre: size.y / (2.0 * rays.y_axis.length()),
            perspective: 1.0,
            lod_pixel_error,
            min_pixels: 0.5,
            right: camera.right().extend(0.0),
            up: camera.picture_up().extend(0.0),
            ..View::new(camera.clip_from_world(size.x / size.y))
        };
        let frame = Frame {
            eye: camera.eye,
            now: shot.now.wrapped(),
            to_sun: lighting.to_sun.normalize_or(Vec3::Y),
            view_count: 1 + quality.shadow_reaches.len() as u32,
            sun: lighting.sun,
            splat_step: splat_step(pixels),
            size: pixels,
            card_pixels,
            splat_pixels: SPLAT_PIXELS.min(card_pixels / 2.0),
            sky_light: lighting.sky_light,
            tint_tiers: shot.tint_tiers.into(),
            ground_light: lighting.ground_light,
            haze_distance: lighting.haze_distance,
            zenith: lighting.zenith,
            shadow_texel: 1.0 / quality.shadow_map_size as f32,
            horizon: lighting.horizon,
            ray_middle: rays.z_axis.extend(0.0),
            ray_right: rays.x_axis.extend(0.0),
            ray_up: rays.y_axis.extend(0.0),
            tone_shoulder: if shot.is_tone_mapped { TONE_SHOULDER } else { 0.0 },
            handedness: if camera.is_mirrored() { -1.0 } else { 1.0 },
            ..Frame::zeroed()
        };
        let mut uniforms = Self { views, frame };
        uniforms.fit_cascades(shot, quality, spread);
        uniforms
    }

    /// `spread` is how far the picture's furthest corner is from straight ahead, one metre out.
    fn fit_cascades(&mut self, shot: &Shot, quality: &Quality, spread: f32) {
        let Self { views, frame } = self;
        let furthest = quality.shadow_reaches.last().map_or(0.0, |reach| reach * shot.shadow_scale);
        let half_depth = 2.0 * furthest + CASTER_METRES;
        // All cascades share one light space, so a pixel finds its cascade with no further matrix.
        let turn = rh::view::look_to_mat4(Vec3::ZERO, -frame.to_sun, frame.to_sun.any_orthonormal_vector());
        let eye_depth = -turn.transform_point3(shot.camera.eye).z;
        let depth =
            rh::proj::directx::orthographic(-1.0, 1.0, -1.0, 1.0, eye_depth - half_depth, eye_depth + half_depth);
        frame.light_from_world = depth * turn;
        frame.depth_per_metre = 0.5 / half_depth;

        for (index, reach) in quality.shadow_reaches.iter().enumerate() {
            // The smallest sphere around the part of the view that is within reach of the eye.
            let ahead = reach * shot.shadow_scale * spread.hypot(1.0) / 2.0;
            let radius = ahead.min(reach * shot.shadow_scale);
            let center =
                shot.camera.eye + shot.camera.forward * radius.min(reach * shot.shadow_scale / spread.hypot(1.0));
            let texel = 2.0 * radius * frame.shadow_texel;
            let center = (turn.transform_point3(center).truncate() / texel).round() * texel;
            frame.cascades[index] = Vec4::new(center.x, center.y, radius.recip(), texel);
            let crop =
                Mat4::from_scale(Vec2::splat(radius.recip()).extend(1.0)) * Mat4::from_translation(-center.extend(0.0));
            views[1 + index] = View {
                pixels_per_metre: texel.recip(),
                lod_pixel_error: views[0].lod_pixel_error.min(3.0),
                min_pixels: 2.0,
                ..View::new(crop * frame.light_from_world)
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::assert_twins;

    #[test]
    fn layouts_match_the_shaders() {
        assert_twins!(
            View,
            "shaders/uniforms.wgsl",
            "View",
            [clip_from_world, side_planes, pixels_per_metre, perspective, lod_pixel_error, min_pixels, right, up]
        );
        assert_twins!(
            Frame,
            "shaders/uniforms.wgsl",
            "Frame",
            [
                light_from_world,
                cascades,
                eye,
                now,
                to_sun,
                view_count,
                sun,
                splat_step,
                sky_light,
                tint_tiers,
                ground_light,
                haze_distance,
                zenith,
                shadow_texel,
                horizon,
                depth_per_metre,
                ray_middle,
                ray_right,
                ray_up,
                size,
                card_pixels,
                splat_pixels,
                handedness,
                tone_shoulder
            ]
        );
    }
}
