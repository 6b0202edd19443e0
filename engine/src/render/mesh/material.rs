//! Materials on the GPU: what can go in the vertices does, so that most meshes are one draw.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};
use image::{RgbaImage, imageops};
use ovation_format::{Material, Mesh, TINT_SLOTS, Texture, Wrap};
use wgpu::{BindingResource, TextureFormat};

use crate::render::{
    context::{Context, UPLOADED, describe_texture, plain_view},
    layouts::Layouts,
};

/// Twin of `Surface` in `mesh.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct SurfaceVertex {
    color: [u16; 4],
    uv: Vec2,
    tint_slot: u16,
    is_smooth: u16,
}

/// Twin of `Material` in `material.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct MaterialUniform {
    glow_channel: Vec4,
    dissolve_channel: Vec4,
    glow: Vec3,
    alpha_cutoff: f32,
    normal_strength: f32,
    grains_per_unit: f32,
    metallic_roughness: Vec2,
    emission: Vec3,
    padding: f32,
}

pub const SURFACE_STREAM: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: size_of::<SurfaceVertex>() as u64,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![4 => Unorm16x4, 5 => Float32x2, 6 => Uint16x2],
};

/// `smooth` says which vertices may be inflated, and is empty if none may.
pub fn surface_stream(context: &Context, mesh: &Mesh, smooth: &[bool]) -> wgpu::Buffer {
    let vertices = mesh.vertices.iter().enumerate().map(|(index, vertex)| {
        let material = &mesh.materials[vertex.material as usize];
        let color = Vec4::from(vertex.color) * material.color * f32::from(u16::MAX);
        SurfaceVertex {
            color: color.round().to_array().map(|channel| channel as u16),
            uv: vertex.uv,
            tint_slot: material.tint_slot.map_or(TINT_SLOTS as u16, u16::from),
            is_smooth: u16::from(smooth.get(index) == Some(&true)),
        }
    });
    context.buffer_of("surface", &vertices.collect::<Vec<SurfaceVertex>>(), wgpu::BufferUsages::VERTEX)
}

/// Whether two materials differ only in what their vertices can carry.
pub fn can_share_draw(a: &Material, b: &Material) -> bool {
    let state = |material: &Material| (material.double_sided, material.casts_shadow, material.is_blended);
    state(a) == state(b) && has_same_bindings(a, b)
}

fn has_same_bindings(a: &Material, b: &Material) -> bool {
    (&a.texture, &a.normal_map, &a.glow, &a.dissolve) == (&b.texture, &b.normal_map, &b.glow, &b.dissolve)
        && (&a.metallic_roughness, &a.emission, a.alpha_cutoff) == (&b.metallic_roughness, &b.emission, b.alpha_cutoff)
}

/// The most alpha that `material` can have, with white vertices.
pub fn greatest_alpha(material: &Material) -> f32 {
    let texel = material.texture.as_ref().and_then(|texture| texture.image.pixels().map(|pixel| pixel[3]).max());
    material.color.w * f32::from(texel.unwrap_or(u8::MAX)) / 255.0
}

/// `channels` are the names of the bake's custom channels.
pub fn material_bindings(
    context: &Context,
    layouts: &Layouts,
    material: &Material,
    channels: &[String],
) -> wgpu::BindGroup {
    let bind = || bind_material(context, layouts, material, channels);
    let plain = Material::plain("", Vec4::ONE);
    if has_same_bindings(material, &plain) { context.plain_material.get_or_init(bind).clone() } else { bind() }
}

fn bind_material(context: &Context, layouts: &Layouts, material: &Material, channels: &[String]) -> wgpu::BindGroup {
    let Material { texture, normal_map, alpha_cutoff, glow, dissolve, metallic_roughness, emission, .. } = material;
    let picker = |name: &String| channels.iter().position(|channel| channel == name).map(|index| Vec4::AXES[index]);
    let uniform = MaterialUniform {
        glow_channel: glow.as_ref().and_then(|glow| picker(&glow.channel)).unwrap_or_default(),
        dissolve_channel: dissolve.as_ref().and_then(|dissolve| picker(&dissolve.channel)).unwrap_or_default(),
        glow: glow.as_ref().map_or(Vec3::ZERO, |glow| glow.color),
        alpha_cutoff: alpha_cutoff.unwrap_or(0.0),
        normal_strength: normal_map.as_ref().map_or(0.0, |map| map.strength),
        grains_per_unit: dissolve.as_ref().map_or(0.0, |dissolve| dissolve.grain.recip()),
        metallic_roughness: metallic_roughness.as_ref().map_or(Vec2::Y, |own| Vec2::new(own.metallic, own.roughness)),
        emission: emission.as_ref().map_or(Vec3::ZERO, |own| own.color),
        padding: 0.0,
    };
    let uniform = context.buffer_of("material", &[uniform], wgpu::BufferUsages::UNIFORM);
    let (color, color_sampler) = upload(context, texture.as_ref());
    let (normals, normal_sampler) = upload(context, normal_map.as_ref().map(|map| &map.texture));
    let (reflection, reflection_sampler) =
        upload(context, metallic_roughness.as_ref().and_then(|own| own.texture.as_ref()));
    let (emitted, emission_sampler) = upload(context, emission.as_ref().and_then(|own| own.texture.as_ref()));
    context.bind(
        &layouts.material,
        [
            uniform.as_entire_binding(),
            BindingResource::TextureView(&color),
            BindingResource::Sampler(&color_sampler),
            BindingResource::TextureView(&normals),
            BindingResource::Sampler(&normal_sampler),
            BindingResource::TextureView(&reflection),
            BindingResource::Sampler(&reflection_sampler),
            BindingResource::TextureView(&emitted),
            BindingResource::Sampler(&emission_sampler),
        ],
    )
}

/// A texture that is absent is never read, but something must be bound.
fn upload(context: &Context, texture: Option<&Texture>) -> (wgpu::TextureView, wgpu::Sampler) {
    let Some(texture) = texture else {
        let sampler = context.sampler([wgpu::AddressMode::Repeat; 2], wgpu::FilterMode::Linear);
        return (plain_view(&context.blank(TextureFormat::Rgba8Unorm)), sampler);
    };
    let wrap = texture.wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
    });
    let filter = if texture.pixelated { wgpu::FilterMode::Nearest } else { wgpu::FilterMode::Linear };
    let upload = || plain_view(&upload_with_mipmaps(context, &texture.image));
    (context.images.borrow_mut().view(&texture.image, upload), context.sampler(wrap, filter))
}

/// Levels that are too large for the device are left out.
fn upload_with_mipmaps(context: &Context, image: &RgbaImage) -> wgpu::Texture {
    let halved = |level: &RgbaImage| {
        let (width, height) = level.dimensions();
        (width.max(height) > 1).then(|| imageops::thumbnail(level, (width / 2).max(1), (height / 2).max(1)))
    };
    let limit = context.device.limits().max_texture_dimension_2d;
    let levels = std::iter::successors(Some(image.clone()), halved);
    let levels: Vec<RgbaImage> = levels.filter(|level| level.width().max(level.height()) <= limit).collect();
    let texture = context.device.create_texture(&wgpu::TextureDescriptor {
        mip_level_count: levels.len() as u32,
        ..describe_texture("material", [levels[0].width(), levels[0].height(), 1], TextureFormat::Rgba8Unorm, UPLOADED)
    });
    for (mip_level, level) in (0..).zip(&levels) {
        context.write_rows(&texture, 0, mip_level, level.as_raw());
    }
    texture
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::assert_twins;

    #[test]
    fn layouts_match_the_shaders() {
        assert_twins!(
            MaterialUniform,
            "mesh/material.wgsl",
            "Material",
            [
                glow_channel,
                dissolve_channel,
                glow,
                alpha_cutoff,
                normal_strength,
                grains_per_unit,
                metallic_roughness,
                emission
            ]
        );
    }
}
