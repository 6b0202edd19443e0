//! What every pass of a frame shares: uniforms, shadow maps, the skyline, the palette and the skinned poses.

use std::{mem::offset_of, num::NonZeroU64};

use glam::{Mat4, Vec3};
use ovation_format::Bounds;
use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::{
    context::{Context, UPLOADED, array_view, describe_texture, plain_view},
    cull::skyline::{Skyline, skyline},
    layouts::Layouts,
    pass_format::DEPTH_FORMAT,
    shadow_map::ShadowMap,
    shot::Quality,
    uniforms::{Frame, MAX_VIEWS, Uniforms, View},
};
use crate::stage::{Poses, Stage};

pub struct Globals {
    uniforms: wgpu::Buffer,
    pub camera_bindings: wgpu::BindGroup,
    pub cascades: Vec<ShadowMap>,
    /// For each view but the camera's.
    shadow_bindings: Vec<wgpu::BindGroup>,
    /// Binds the joint texture, where a bake would bind its texels.
    pub joint_bindings: wgpu::BindGroup,
    joints: wgpu::Texture,
    palette: wgpu::Texture,
    uploaded_palette: Option<[[u8; 3]; 256]>,
    skyline: wgpu::Buffer,
    /// The eye and the occluders that the skyline is of.
    skyline_of: Option<(Vec3, Vec<Bounds>)>,
}

impl Globals {
    pub fn new(context: &Context, layouts: &Layouts, quality: &Quality) -> Self {
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let uniforms = context.buffer("uniforms", size_of::<Uniforms>() as u64, usage);
        let part = |offset: usize, size: usize| {
            BindingResource::Buffer(wgpu::BufferBinding {
                buffer: &uniforms,
                offset: offset as u64,
                size: NonZeroU64::new(size as u64),
            })
        };
        let view = |index: usize| part(index * size_of::<View>(), size_of::<View>());

        let skyline = context.buffer("skyline", size_of::<Skyline>() as u64, usage);
        let layers = quality.shadow_reaches.len() as u32;
        let size = if layers == 0 { [1; 3] } else { [quality.shadow_map_size, quality.shadow_map_size, layers] };
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let shadow_maps = context.device.create_texture(&describe_texture("shadow maps", size, DEPTH_FORMAT, usage));
        let cascades = (0..layers).map(|layer| {
            let one_layer = wgpu::TextureViewDescriptor {
                dimension: Some(wgpu::TextureViewDimension::D2),
                base_array_layer: layer,
                array_layer_count: Some(1),
                ..Default::default()
            };
            ShadowMap::new(&shadow_maps.create_view(&one_layer), Mat4::IDENTITY)
        });
        let shadow_bindings = (1..MAX_VIEWS).map(|index| context.bind(&layouts.shadow, [view(index)])).collect();
        let shadow_sampler = context.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::LessEqual),
            ..Default::default()
        });
        let palette = context.device.create_texture(&describe_texture(
            "palette",
            [256, 1, 1],
            TextureFormat::Rgba8UnormSrgb,
            UPLOADED,
        ));
        let camera_bindings = context.bind(
            &layouts.camera,
            [
                part(0, MAX_VIEWS * size_of::<View>()),
                part(offset_of!(Uniforms, frame), size_of::<Frame>()),
                BindingResource::TextureView(&array_view(&shadow_maps)),
                BindingResource::Sampler(&shadow_sampler),
                BindingResource::TextureView(&plain_view(&palette)),
                skyline.as_entire_binding(),
            ],
        );
        let (joints, joint_bindings) = joint_texture(context, layouts, 1, 1);
        Self {
            cascades: cascades.collect(),
            shadow_bindings,
            uniforms,
            camera_bindings,
            joint_bindings,
            joints,
            palette,
            uploaded_palette: None,
            skyline,
            skyline_of: None,
        }
    }

    /// Group 0 of a mesh in one view: the camera's, or else a shadow map's.
    pub fn view_bindings(&self, view: usize) -> &wgpu::BindGroup {
        view.checked_sub(1).map_or(&self.camera_bindings, |shadow| &self.shadow_bindings[shadow])
    }

    pub fn update_skyline(&mut self, context: &Context, eye: Vec3, occluders: &[Bounds]) {
        // With no occluders it is the same from everywhere.
        let eye = if occluders.is_empty() { Vec3::ZERO } else { eye };
        if self.skyline_of.as_ref().is_none_or(|(from, of)| (*from, &of[..]) != (eye, occluders)) {
            context.write(&self.skyline, &skyline(eye, occluders));
            self.skyline_of = Some((eye, occluders.to_vec()));
        }
    }

    pub fn upload(&mut self, context: &Context, layouts: &Layouts, stage: &Stage, uniforms: &Uniforms) {
        context.write(&self.uniforms, uniforms.used_views());
        context.write_at(&self.uniforms, offset_of!(Uniforms, frame) as u64, &[uniforms.frame]);
        self.cascades
            .iter_mut()
            .zip(&uniforms.views[1..])
            .for_each(|(cascade, view)| cascade.clip_from_world = view.clip_from_world);
        if self.uploaded_palette.as_ref() != Some(&stage.palette) {
            context.write_rows(&self.palette, 0, 0, &stage.palette.map(|[r, g, b]| [r, g, b, u8::MAX]));
            self.uploaded_palette = Some(stage.palette);
        }
        let Poses { rows, joints_per_row, .. } = &stage.poses;
        if !rows.is_empty() {
            let (width, joint_rows) = (3 * *joints_per_row as u32, (rows.len() / joints_per_row) as u32);
            if width != self.joints.width() || joint_rows > self.joints.height() {
                (self.joints, self.joint_bindings) =
                    joint_texture(context, layouts, width, joint_rows.next_power_of_two());
            }
            context.write_rows(&self.joints, 0, 0, rows);
        }
    }
}

fn joint_texture(context: &Context, layouts: &Layouts, width: u32, height: u32) -> (wgpu::Texture, wgpu::BindGroup) {
    let texture = context.device.create_texture(&describe_texture(
        "joints",
        [width, height, 1],
        TextureFormat::Rgba32Float,
        UPLOADED,
    ));
    let bindings = context.bind(&layouts.joints, [BindingResource::TextureView(&plain_view(&texture))]);
    (texture, bindings)
}
