//! One instanced draw of a VAT with nothing around it: no culling, clock, sky, shadows or haze.

use std::path::Path;

use anyhow::Result;
use glam::{Mat4, Vec3, camera::rh};
use ovation_engine::{FramePair, Gpu, Lighting, Offscreen};
use wgpu::{BufferUsages, TextureFormat, TextureUsages, util::DeviceExt};

use crate::{
    Costs,
    field::{SIZE, Scene},
    subject::Subject,
};

pub struct Bare<'a> {
    gpu: &'a Gpu,
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    /// Indices, colours and people.
    buffers: [wgpu::Buffer; 3],
    counts: [u32; 2],
    depth: wgpu::TextureView,
    target: Offscreen,
}

impl<'a> Bare<'a> {
    pub fn new(gpu: &'a Gpu, subject: &Subject, scene: &Scene) -> Self {
        let (Gpu { device, queue, .. }, mesh, camera) = (gpu, subject.mesh(), scene.camera());
        let buffer = |contents: &[u8], usage: BufferUsages| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
        };
        let clip_from_world: Mat4 = rh::proj::directx::perspective_infinite_reverse(
            camera.vertical_fov,
            SIZE[0] as f32 / SIZE[1] as f32,
            camera.near,
        ) * rh::view::look_to_mat4(camera.eye, camera.forward, Vec3::Y);
        let uniforms =
            [&clip_from_world.to_cols_array()[..], &Lighting::default().to_sun.extend(0.0).to_array()].concat();
        let uniforms = buffer(bytemuck::cast_slice(&uniforms), BufferUsages::UNIFORM);
        let size = [mesh.vertices.len() as u32, subject.clip().frame_count];
        let texture = describe(size, TextureFormat::Rgba16Uint, TextureUsages::TEXTURE_BINDING);
        let texture = device.create_texture_with_data(
            queue,
            &texture,
            Default::default(),
            bytemuck::cast_slice(&texels(subject)),
        );
        let colors: Vec<Vec3> = mesh.vertices.iter().map(|vertex| Vec3::from_slice(&vertex.color)).collect();

        let pipeline = pipeline(device);
        let view = texture.create_view(&Default::default());
        let entries = [(0, uniforms.as_entire_binding()), (1, wgpu::BindingResource::TextureView(&view))]
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        Self {
            gpu,
            bindings: device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &entries,
            }),
            pipeline,
            buffers: [
                buffer(bytemuck::cast_slice(&mesh.triangles), BufferUsages::INDEX),
                buffer(bytemuck::cast_slice(&colors), BufferUsages::VERTEX),
                buffer(bytemuck::cast_slice(&scene.people), BufferUsages::VERTEX),
            ],
            counts: [3 * mesh.triangles.len() as u32, scene.people.len() as u32],
            depth: device
                .create_texture(&describe(SIZE, TextureFormat::Depth32Float, TextureUsages::RENDER_ATTACHMENT))
                .create_view(&Default::default()),
            target: Offscreen::new(device, queue, SIZE),
        }
    }

    pub fn frame(&mut self) -> Result<Costs> {
        Costs::of_frame(self.gpu, || {
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            let ops = wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color { r: 0.5, g: 0.6, b: 0.8, a: 1.0 }),
                store: wgpu::StoreOp::Store,
            };
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                    view: self.target.view(),
                    depth_slice: None,
                    resolve_target: None,
                    ops,
                })],
                depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                    view: &self.depth,
                    depth_ops: Some(Default::default()),
                    stencil_ops: None,
                }),
                ..Default::default()
            });
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &self.bindings, &[]);
            pass.set_index_buffer(self.buffers[0].slice(..), wgpu::IndexFormat::Uint32);
            pass.set_vertex_buffer(0, self.buffers[1].slice(..));
            pass.set_vertex_buffer(1, self.buffers[2].slice(..));
            pass.draw_indexed(0..self.counts[0], 0, 0..self.counts[1]);
            drop(pass);
            self.gpu.queue.submit([encoder.finish()]);
            Ok(())
        })
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        Ok(self.target.read()?.save(path)?)
    }
}

/// As `bare.wgsl` reads them.
fn texels(subject: &Subject) -> Vec<[u16; 4]> {
    let frames = (subject.clip().first_frame..).take(subject.clip().frame_count as usize);
    let vertices = frames.flat_map(|frame| subject.bake().decode(FramePair::on(frame)));
    let texels = vertices.map(|vertex| {
        let normal = (vertex.normal * 15.5 + 16.0).as_u16vec3().dot([1, 1 << 5, 1 << 10].into());
        ((vertex.position + 2.0) * 16384.0).as_u16vec3().extend(normal).to_array()
    });
    texels.collect()
}

fn describe(
    [width, height]: [u32; 2],
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
    wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

fn pipeline(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("bare.wgsl"));
    let attributes = [wgpu::vertex_attr_array![0 => Float32x3], wgpu::vertex_attr_array![1 => Float32x3]];
    let streams = [(0, wgpu::VertexStepMode::Vertex), (1, wgpu::VertexStepMode::Instance)].map(|(nth, step_mode)| {
        Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<Vec3>() as u64,
            step_mode,
            attributes: &attributes[nth],
        })
    });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &streams,
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(Offscreen::FORMAT.into())],
        }),
        primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: TextureFormat::Depth32Float,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Greater),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}
