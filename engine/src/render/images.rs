//! Materials' pictures on the GPU. One that several assets share is uploaded once.

use std::{
    collections::HashSet,
    sync::{Arc, Weak},
};

use image::RgbaImage;
use ovation_format::Material;

#[derive(Default)]
pub struct Images(Vec<(Weak<RgbaImage>, wgpu::TextureView)>);

impl Images {
    pub fn view(&mut self, image: &Arc<RgbaImage>, upload: impl FnOnce() -> wgpu::TextureView) -> wgpu::TextureView {
        if let Some((_, view)) = self.0.iter().find(|(known, _)| known.as_ptr() == Arc::as_ptr(image)) {
            return view.clone();
        }
        let view = upload();
        self.0.push((Arc::downgrade(image), view.clone()));
        view
    }

    /// Lets go of those that none of `materials` has.
    pub fn keep_those_of<'a>(&mut self, materials: impl Iterator<Item = &'a Material>) {
        let used: HashSet<*const RgbaImage> =
            materials.flat_map(Material::textures).map(|texture| Arc::as_ptr(&texture.image)).collect();
        self.0.retain(|(image, _)| used.contains(&image.as_ptr()));
    }
}
