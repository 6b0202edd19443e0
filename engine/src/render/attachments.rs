//! The renderer's own depth and samples, for a picture that it draws alone.

use wgpu::TextureUsages;

use super::{
    context::{Context, describe_texture, plain_view},
    pass_format::DEPTH_FORMAT,
    shared_scene::SharedScene,
    shot::Quality,
};

#[derive(Clone)]
pub struct Attachments {
    depth: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
    has_ambient_occlusion: bool,
}

impl Attachments {
    pub fn new(context: &Context, target: &wgpu::TextureView, format: wgpu::TextureFormat, quality: &Quality) -> Self {
        let size = [target.texture().width(), target.texture().height(), 1];
        let create = |label: &str, format: wgpu::TextureFormat, usage: TextureUsages| {
            let plain = describe_texture(label, size, format, usage | TextureUsages::RENDER_ATTACHMENT);
            plain_view(
                &context.device.create_texture(&wgpu::TextureDescriptor { sample_count: quality.samples(), ..plain }),
            )
        };
        Self {
            depth: create("depth", DEPTH_FORMAT, TextureUsages::TEXTURE_BINDING),
            has_ambient_occlusion: quality.ambient_occlusion,
            multisampled: quality.multisample.then(|| create("samples", format, TextureUsages::empty())),
        }
    }

    pub fn fits(&self, target: &wgpu::TextureView) -> bool {
        let (own, theirs) = (self.depth.texture(), target.texture());
        (own.width(), own.height()) == (theirs.width(), theirs.height())
    }

    pub fn scene<'a>(&'a self, target: &'a wgpu::TextureView) -> SharedScene<'a> {
        let scene = match &self.multisampled {
            Some(samples) => SharedScene::new(samples, &self.depth).resolving_to(target),
            None => SharedScene::new(target, &self.depth),
        };
        SharedScene { has_ambient_occlusion: self.has_ambient_occlusion, ..scene.with_sky() }
    }
}
