//! What every draw of a frame shares: uniforms, shadow maps, the palette and the skinned poses.

use std::{mem::offset_of, num::NonZeroU64};

use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::{
    Quality,
    context::{Context, UPLOADED, array_view, describe_texture, plain_view},
    pipelines::{DEPTH_FORMAT, Layouts},
    uniforms::{Frame, Uniforms, View},
};
use crate::{Stage, stage::Poses};

pub struct Globals {
    pub uniforms: wgpu::Buffer,
    pub camera_bindings: wgpu::BindGroup,
    pub cascades: Vec<Cascade>,
    /// Binds the joint texture, where a bake would bind its texels.
    pub joint_bindings: wgpu::BindGroup,
    joints: wgpu::Texture,
    palette: wgpu::Texture,
    uploaded_palette: Option<[[u8; 3]; 256]>,
}

pub struct Cascade {
    pub target: wgpu::TextureView,
    pub bindings: wgpu::BindGroup,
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

        let size = [quality.shadow_map_size, quality.shadow_map_size, quality.shadow_reaches.len() as u32];
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let shadow_maps = context.device.create_texture(&describe_texture("shadow maps", size, DEPTH_FORMAT, usage));
        let cascades = (0..size[2]).map(|layer| Cascade {
            target: shadow_maps.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(wgpu::TextureViewDimension::D2),
                base_array_layer: layer,
                array_layer_count: Some(1),
                ..Default::default()
            }),
            bindings: context.bind(&layouts.cascade, [view(1 + layer as usize)]),
        });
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
                view(0),
                part(offset_of!(Uniforms, frame), size_of::<Frame>()),
                BindingResource::TextureView(&array_view(&shadow_maps)),
                BindingResource::Sampler(&shadow_sampler),
                BindingResource::TextureView(&plain_view(&palette)),
            ],
        );
        let (joints, joint_bindings) = joint_texture(context, layouts, 1, 1);
        Self {
            cascades: cascades.collect(),
            uniforms,
            camera_bindings,
            joint_bindings,
            joints,
            palette,
            uploaded_palette: None,
        }
    }

    pub fn upload(&mut self, context: &Context, layouts: &Layouts, stage: &Stage, uniforms: Uniforms) {
        context.write(&self.uniforms, &[uniforms]);
        if self.uploaded_palette.as_ref() != Some(&stage.palette) {
            context.write_rows(&self.palette, 0, 0, &stage.palette.map(|[r, g, b]| [r, g, b, u8::MAX]));
            self.uploaded_palette = Some(stage.palette);
        }
        let Poses { rows, joints_per_seat, .. } = &stage.poses;
        if !rows.is_empty() {
            let (width, seats) = (3 * *joints_per_seat as u32, (rows.len() / joints_per_seat) as u32);
            if width != self.joints.width() || seats > self.joints.height() {
                (self.joints, self.joint_bindings) = joint_texture(context, layouts, width, seats.next_power_of_two());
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
