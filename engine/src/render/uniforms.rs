//! The frame's uniforms: the camera's view, a view for each shadow cascade, the light and the clock.
//!
//! Each cascade is fitted to a sphere and moved in whole texels. A tight box would use its texels
//! better, but changes shape as the camera turns, and the shadows would crawl.

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, UVec2, Vec2, Vec3, Vec4, camera::rh};

use super::{
    shadow_map::{MAX_SHADOW_MAPS, ShadowMap},
    shot::{Quality, Shot},
};

pub const MAX_CASCADES: usize = 3;
/// The camera, then the cascades, then the game's shadow maps.
pub const MAX_VIEWS: usize = 1 + MAX_CASCADES + MAX_SHADOW_MAPS;
/// How far towards the sun, beyond the widest cascade, something can stand and still cast a shadow.
const CASTER_METRES: f32 = 200.0;

/// How strongly bright light is compressed. With this, the sunlit side of a white thing is just short of white.
const TONE_SHOULDER: f32 = 0.85;

/// A shadow's level of detail strays by at most so many of its map's texels, and a caster of fewer than the second is left out.
const MOST_SHADOW_ERROR: f32 = 3.0;
const LEAST_CASTER_TEXELS: f32 = 2.0;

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
    pub clip_from_world: Mat4,
    side_planes: [Vec4; 4],
    pixels_per_metre: f32,
    perspective: f32,
    lod_pixel_error: f32,
    min_pixels: f32,
    right: Vec4,
    up: Vec4,
    eye: Vec3,
    is_light: f32,
    padding: [Vec4; 4],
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
    all_view_count: u32,
    ground_shadows: f32,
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
        Self { clip_from_world, side_planes, ..Self::zeroed() }
    }

    /// For a shadow map that is `height` texels high.
    fn of_light(clip_from_world: Mat4, height: u32, is_depth_reversed: bool, lod_pixel_error: f32) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row));
        let is_perspective = w.truncate() != Vec3::ZERO;
        let away = if is_perspective {
            w
        } else if is_depth_reversed {
            -z
        } else {
            z
        };
        let forward = away.truncate().normalize();
        let upwards = y.truncate().reject_from_normalized(forward);
        let rays = Mat3::from_cols(x.truncate(), y.truncate(), w.truncate()).transpose();
        Self {
            pixels_per_metre: height as f32 / 2.0 * upwards.length()
                / if is_perspective { w.truncate().length() } else { w.w },
            perspective: is_perspective.into(),
            lod_pixel_error: lod_pixel_error.min(MOST_SHADOW_ERROR),
            min_pixels: LEAST_CASTER_TEXELS,
            right: forward.cross(upwards.normalize()).extend(0.0),
            up: upwards.normalize().extend(0.0),
            eye: if is_perspective { rays.inverse() * -Vec3::new(x.w, y.w, w.w) } else { Vec3::ZERO },
            is_light: 1.0,
            ..Self::new(clip_from_world)
        }
    }
}

impl Uniforms {
    pub fn new(shot: &Shot, quality: &Quality, pixels: UVec2, shadow_maps: &[ShadowMap]) -> Self {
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
            eye: camera.eye,
            right: camera.right().extend(0.0),
            up: camera.picture_up().extend(0.0),
            ..View::new(camera.clip_from_world(size.x / size.y))
        };
        let frame = Frame {
            eye: camera.eye,
            now: shot.now.wrapped(),
            to_sun: lighting.to_sun.normalize_or(Vec3::Y),
            view_count: 1 + quality.shadow_reaches.len() as u32,
            all_view_count: (1 + quality.shadow_reaches.len() + shadow_maps.len()) as u32,
            ground_shadows: (shadow_maps.is_empty() && !quality.shadow_reaches.is_empty()).into(),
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
        for (view, map) in uniforms.views[frame.view_count as usize..].iter_mut().zip(shadow_maps) {
            *view = View::of_light(
                map.clip_from_world,
                map.depth.texture().height(),
                map.is_depth_reversed,
                lod_pixel_error,
            );
        }
        uniforms
    }

    /// The eye, the way that it looks, and what decides levels of detail.
    pub fn outlook(&self) -> (Vec3, Vec3, [f32; 2]) {
        let View { eye, pixels_per_metre, lod_pixel_error, .. } = self.views[0];
        (eye, self.frame.ray_middle.truncate(), [pixels_per_metre.round(), lod_pixel_error])
    }

    pub fn used_views(&self) -> &[View] {
        &self.views[..self.frame.all_view_count as usize]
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
            views[1 + index] =
                View::of_light(crop * frame.light_from_world, quality.shadow_map_size, false, views[0].lod_pixel_error);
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
            [
                clip_from_world,
                side_planes,
                pixels_per_metre,
                perspective,
                lod_pixel_error,
                min_pixels,
                right,
                up,
                eye,
                is_light
            ]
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
                tone_shoulder,
                all_view_count,
                ground_shadows
            ]
        );
    }
}
