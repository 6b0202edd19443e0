//! Short ways to say the things that wgpu needs said at length.

use std::{
    cell::{Cell, OnceCell, RefCell},
    collections::HashMap,
};

use bytemuck::Pod;
use wgpu::util::DeviceExt;

use super::{
    RenderError,
    images::Images,
    shaders::{ShaderFiles, variants::ShaderVariants},
};

/// The device and its queue, with a count of the bytes sent to them.
pub struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    shaders: ShaderFiles,
    uploaded: Cell<u64>,
    blanks: RefCell<HashMap<wgpu::TextureFormat, wgpu::Texture>>,
    samplers: RefCell<HashMap<([wgpu::AddressMode; 2], wgpu::FilterMode), wgpu::Sampler>>,
    pub images: RefCell<Images>,
    /// What every material binds whose vertices carry all of it. A draw that binds the same as the last costs less.
    pub plain_material: OnceCell<wgpu::BindGroup>,
}

impl Context {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            shaders: ShaderFiles::default(),
            uploaded: Cell::new(0),
            blanks: RefCell::default(),
            samplers: RefCell::default(),
            images: RefCell::default(),
            plain_material: OnceCell::new(),
        }
    }

    pub fn with_shaders(self, shaders: ShaderFiles) -> Self {
        Self { shaders, ..self }
    }

    /// One texel, for a binding that is never read. It is shared, since wgpu visits each bound texture in every frame.
    pub fn blank(&self, format: wgpu::TextureFormat) -> wgpu::Texture {
        let create = || self.device.create_texture(&describe_texture("blank", [1; 3], format, UPLOADED));
        self.blanks.borrow_mut().entry(format).or_insert_with(create).clone()
    }

    /// A material's, which it shares with all that are sampled alike.
    pub fn sampler(&self, wrap: [wgpu::AddressMode; 2], mag_filter: wgpu::FilterMode) -> wgpu::Sampler {
        let descriptor = wgpu::SamplerDescriptor {
            address_mode_u: wrap[0],
            address_mode_v: wrap[1],
            mag_filter,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..Default::default()
        };
        self.samplers
            .borrow_mut()
            .entry((wrap, mag_filter))
            .or_insert_with(|| self.device.create_sampler(&descriptor))
            .clone()
    }

    /// The bytes that [`take_uploaded`](Self::take_uploaded) would give.
    pub fn uploaded(&self) -> u64 {
        self.uploaded.get()
    }

    /// The bytes uploaded since the last call.
    pub fn take_uploaded(&self) -> u64 {
        self.uploaded.take()
    }

    fn counted<'a, T: Pod>(&self, items: &'a [T]) -> &'a [u8] {
        self.uploaded.set(self.uploaded.get() + size_of_val(items) as u64);
        bytemuck::cast_slice(items)
    }

    pub fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// A storage buffer, or an error if the device cannot bind one so large.
    pub fn storage(
        &self,
        label: &'static str,
        size: u64,
        usage: wgpu::BufferUsages,
    ) -> Result<wgpu::Buffer, RenderError> {
        let limits = self.device.limits();
        RenderError::check_size(label, size, limits.max_storage_buffer_binding_size.min(limits.max_buffer_size))?;
        Ok(self.buffer(label, size, usage | wgpu::BufferUsages::STORAGE))
    }

    pub fn buffer_of<T: Pod>(&self, label: &str, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        // An empty buffer cannot be bound.
        let blank = [T::zeroed()];
        let contents = self.counted(if items.is_empty() { &blank } else { items });
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: Some(label), contents, usage })
    }

    pub fn write<T: Pod>(&self, buffer: &wgpu::Buffer, items: &[T]) {
        self.write_at(buffer, 0, items);
    }

    pub fn write_at<T: Pod>(&self, buffer: &wgpu::Buffer, offset: u64, items: &[T]) {
        self.queue.write_buffer(buffer, offset, self.counted(items));
    }

    /// Fills whole rows of one layer and mip level, from the top.
    pub fn write_rows<T: Pod>(&self, texture: &wgpu::Texture, layer: u32, mip_level: u32, items: &[T]) {
        self.write_columns(texture, layer, mip_level, (texture.width() >> mip_level).max(1), items);
    }

    /// As [`write_rows`](Self::write_rows), but only the first `width` texels of each row.
    pub fn write_columns<T: Pod>(&self, texture: &wgpu::Texture, layer: u32, mip_level: u32, width: u32, items: &[T]) {
        let (block_width, block_height) = texture.format().block_dimensions();
        let row_bytes = width / block_width * texture.format().block_copy_size(None).expect("a colour format");
        let bytes = self.counted(items);
        let origin = wgpu::Origin3d { x: 0, y: 0, z: layer };
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, origin, ..texture.as_image_copy() },
            bytes,
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row_bytes), rows_per_image: None },
            wgpu::Extent3d {
                width,
                height: (bytes.len() / row_bytes as usize) as u32 * block_height,
                depth_or_array_layers: 1,
            },
        );
    }

    /// A layout whose bindings count up from 0.
    pub fn layout(&self, label: &str, bindings: &[(wgpu::ShaderStages, wgpu::BindingType)]) -> wgpu::BindGroupLayout {
        let entries = (0..).zip(bindings).map(|(binding, &(visibility, ty))| wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty,
            count: None,
        });
        let entries: Vec<wgpu::BindGroupLayoutEntry> = entries.collect();
        self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(label), entries: &entries })
    }

    /// A bind group whose bindings count up from 0.
    pub fn bind<const N: usize>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: [wgpu::BindingResource; N],
    ) -> wgpu::BindGroup {
        let entries = (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let entries: Vec<wgpu::BindGroupEntry> = entries.collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    pub fn shader(&self, label: &str, files: &[&str]) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(self.shaders.compose(files).into());
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
    }

    pub fn shader_variants(&self, files: &[&str]) -> Option<ShaderVariants> {
        ShaderVariants::parse(&self.shaders.compose(files))
    }

    pub fn bind_buffers<const N: usize>(
        &self,
        layout: &wgpu::BindGroupLayout,
        buffers: [&wgpu::Buffer; N],
    ) -> wgpu::BindGroup {
        self.bind(layout, buffers.map(wgpu::Buffer::as_entire_binding))
    }

    pub fn pipeline_layout(&self, groups: &[&wgpu::BindGroupLayout]) -> wgpu::PipelineLayout {
        let bind_group_layouts = &groups.iter().copied().map(Some).collect::<Vec<_>>();
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() })
    }

    /// A pipeline for the one compute entry point in `files`. With no `groups`, its layout is the shader's own.
    pub fn compute_pipeline(
        &self,
        label: &str,
        files: &[&str],
        groups: &[&wgpu::BindGroupLayout],
        constants: &[(&str, f64)],
    ) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(label),
            layout: (!groups.is_empty()).then(|| self.pipeline_layout(groups)).as_ref(),
            module: &self.shader(label, files),
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions { constants, ..Default::default() },
            cache: None,
        })
    }
}

/// A 2D texture of `[width, height, layers]`, with one mip level and one sample.
pub fn describe_texture(
    label: &str,
    size: [u32; 3],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'_> {
    let [width, height, depth_or_array_layers] = size;
    wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

/// What a texture needs to be filled from the CPU and read by shaders.
pub const UPLOADED: wgpu::TextureUsages = wgpu::TextureUsages::TEXTURE_BINDING.union(wgpu::TextureUsages::COPY_DST);

pub fn plain_view(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&Default::default())
}

pub fn array_view(texture: &wgpu::Texture) -> wgpu::TextureView {
    let dimension = Some(wgpu::TextureViewDimension::D2Array);
    texture.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() })
}

/// A shader cannot be given a stencil along with its depth.
pub fn depth_only(depth: &wgpu::TextureView) -> wgpu::TextureView {
    if !depth.texture().format().has_stencil_aspect() {
        return depth.clone();
    }
    depth
        .texture()
        .create_view(&wgpu::TextureViewDescriptor { aspect: wgpu::TextureAspect::DepthOnly, ..Default::default() })
}

pub fn cleared(view: &wgpu::TextureView) -> wgpu::RenderPassColorAttachment<'_> {
    wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store },
    }
}
