//! The least that another game has: textures of its own, and flat quads drawn into them with its own shader.

use glam::{Mat4, Vec3};
use image::RgbaImage;
use ovation_engine::{
    wgpu::{self, TextureFormat, TextureUsages, TextureView},
    *,
};

use crate::studio::GPU;

pub const BACKGROUND: [u8; 3] = [255, 0, 255];

pub fn texture(side: u32, format: TextureFormat, sample_count: u32, usage: TextureUsages) -> TextureView {
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    };
    GPU.device.create_texture(&descriptor).create_view(&Default::default())
}

/// A rectangle, in a colour whose channels are each 0 or 1.
#[derive(Clone, Copy)]
pub struct Quad {
    pub center: Vec3,
    pub half_sides: [Vec3; 2],
    pub color: Vec3,
}

impl Quad {
    pub fn upright(center: Vec3, half_width: f32, half_height: f32, color: Vec3) -> Self {
        Self { center, half_sides: [Vec3::X * half_width, Vec3::Y * half_height], color }
    }
}

/// What one of the game's passes draws into.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub color: Option<&'a TextureView>,
    pub resolve: Option<&'a TextureView>,
    pub depth: &'a TextureView,
    pub clip_from_world: Mat4,
    pub is_depth_reversed: bool,
}

impl<'a> Pass<'a> {
    pub fn of_shadow(map: &'a ShadowMap) -> Self {
        let &ShadowMap { clip_from_world, is_depth_reversed, .. } = map;
        Self { color: None, resolve: None, depth: &map.depth, clip_from_world, is_depth_reversed }
    }

    pub fn draw(&self, encoder: &mut wgpu::CommandEncoder, clears: bool, quads: &[Quad]) {
        fn ops<T>(clear: Option<T>) -> wgpu::Operations<T> {
            wgpu::Operations {
                load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear),
                store: wgpu::StoreOp::Store,
            }
        }
        let background = clears.then_some(wgpu::Color { r: 1.0, g: 0.0, b: 1.0, a: 1.0 });
        let color = self.color.map(|view| wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: self.resolve,
            ops: ops(background),
        });
        let depth_ops = Some(ops(clears.then_some(f32::from(!self.is_depth_reversed))));
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[color][..usize::from(self.color.is_some())],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: self.depth,
                depth_ops,
                stencil_ops: None,
            }),
            ..Default::default()
        });
        for quad in quads {
            pass.set_pipeline(&self.pipeline(quad));
            pass.draw(0..4, 0..1);
        }
    }

    fn pipeline(&self, &Quad { center, half_sides: [x, y], color }: &Quad) -> wgpu::RenderPipeline {
        let corners = [-x - y, x - y, y - x, x + y].map(|corner| {
            let [x, y, z, w] = (self.clip_from_world * (center + corner).extend(1.0)).to_array();
            format!("vec4f({x:?}, {y:?}, {z:?}, {w:?})")
        });
        let source = format!(
            "@vertex fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {{ return array({})[index]; }}
            @fragment fn fragment() -> @location(0) vec4f {{ return vec4f({}, {}, {}, 1.0); }}",
            corners.join(", "), color.x, color.y, color.z
        );
        let module = GPU.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        });
        let targets = [Some(Offscreen::FORMAT.into())];
        GPU.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: self.color.map(|_| wgpu::FragmentState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &targets,
            }),
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: self.depth.texture().format(),
                depth_write_enabled: Some(true),
                depth_compare: Some(if self.is_depth_reversed {
                    wgpu::CompareFunction::Greater
                } else {
                    wgpu::CompareFunction::Less
                }),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: self.depth.texture().sample_count(), ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}

pub struct Targets {
    picture: Offscreen,
    samples: Option<TextureView>,
    depth: TextureView,
}

impl Targets {
    pub fn new(side: u32, depth: TextureFormat, samples: u32) -> Self {
        Self {
            picture: Offscreen::new(&GPU.device, &GPU.queue, [side; 2]),
            samples: (samples > 1).then(|| texture(side, Offscreen::FORMAT, samples, TextureUsages::empty())),
            depth: texture(side, depth, samples, TextureUsages::TEXTURE_BINDING),
        }
    }

    pub fn scene(&self) -> SharedScene<'_> {
        match &self.samples {
            Some(samples) => SharedScene::new(samples, &self.depth).resolving_to(self.picture.view()),
            None => SharedScene::new(self.picture.view(), &self.depth),
        }
    }

    pub fn pass(&self, clip_from_world: Mat4, is_depth_reversed: bool) -> Pass<'_> {
        let SharedScene { color, depth, resolve, .. } = self.scene();
        Pass { color: Some(color), resolve, depth, clip_from_world, is_depth_reversed }
    }

    pub fn read(&self) -> RgbaImage {
        self.picture.read().unwrap()
    }
}

/// The rows of a `Depth32Float` texture whose side is a multiple of 64.
pub fn read_depth(view: &TextureView) -> Vec<f32> {
    let (texture, usage) = (view.texture(), wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
    let size = u64::from(4 * texture.width() * texture.height());
    let buffer =
        &GPU.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
    let layout =
        wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * texture.width()), rows_per_image: None };
    let mut encoder = GPU.device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer, layout },
        texture.size(),
    );
    let (sender, mapped) = std::sync::mpsc::channel();
    encoder.map_buffer_on_submit(buffer, wgpu::MapMode::Read, .., move |outcome| sender.send(outcome).unwrap());
    GPU.queue.submit([encoder.finish()]);
    GPU.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    mapped.recv().unwrap().unwrap();
    buffer.get_mapped_range(..).unwrap().as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}
