//! Characters of a few pixels or less, summed into the picture by the area that each covers.
//!
//! A card that small would hit or miss a pixel's centre, and sparkle. Blended triangles would depend on
//! the order in which the cull pass happened to list them. Integer sums depend on neither, and need no list.

pub mod pipelines;

use glam::UVec2;
use wgpu::{BindingResource, BufferUsages};

use self::pipelines::SplatPipelines;
use super::{
    RenderError,
    context::{Context, depth_only},
    cull::{BoundPage, Culler, page::CellList},
    uniforms::splat_step,
};

const SUM_BYTES: u64 = 16;
/// The size of `Summary` in `splat.wgsl`, which starts with the count.
const SUMMARY_BYTES: u64 = 20;

/// The sums for a picture of one size.
pub struct Splats {
    pub summary: wgpu::Buffer,
    sums: wgpu::Buffer,
    size: UVec2,
}

impl Splats {
    pub fn new(context: &Context, size: UVec2) -> Result<Self, RenderError> {
        let grid = size.map(|side| side.div_ceil(splat_step(size)));
        let sums =
            context.storage("splat sums", u64::from(grid.element_product()) * SUM_BYTES, BufferUsages::COPY_DST)?;
        let summary =
            context.storage("splat summary", SUMMARY_BYTES, BufferUsages::COPY_DST | BufferUsages::COPY_SRC)?;
        Ok(Self { summary, sums, size })
    }

    pub fn fits(&self, size: UVec2) -> bool {
        self.size == size
    }

    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder) {
        [&self.sums, &self.summary].into_iter().for_each(|buffer| encoder.clear_buffer(buffer, 0, None));
    }

    /// Adds up whoever `depth` does not hide. Group 0 must be the camera.
    pub fn sum(
        &self,
        context: &Context,
        pipelines: &SplatPipelines,
        pass: &mut wgpu::ComputePass,
        depth: &wgpu::TextureView,
        culler: &Culler,
    ) {
        let depth = depth_only(depth);
        let sums = context.bind(
            &pipelines.writing,
            [BindingResource::TextureView(&depth), self.sums.as_entire_binding(), self.summary.as_entire_binding()],
        );
        pass.set_bind_group(2, &sums, &[]);
        for BoundPage { page, splat, .. } in &culler.pages {
            pass.set_pipeline(&pipelines.sums[page.source as usize]);
            pass.set_bind_group(1, splat, &[]);
            page.dispatch(pass, CellList::Splats);
        }
    }

    /// Lays the sums over the picture. Group 0 must be the camera.
    pub fn resolve(&self, context: &Context, pipelines: &SplatPipelines, pass: &mut wgpu::RenderPass) {
        pass.set_pipeline(&pipelines.resolve);
        pass.set_bind_group(1, &context.bind_buffers(&pipelines.reading, [&self.sums, &self.summary]), &[]);
        pass.draw(0..4, 0..1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::layout_of;

    #[test]
    fn layouts_match_the_shaders() {
        let written = layout_of("splat/splat.wgsl", "Summary");
        assert_eq!((written.0 as u64, &written.1[0]), (SUMMARY_BYTES, &("count".to_owned(), 0)));
        assert_eq!(layout_of("splat/resolve.wgsl", "Summary"), written);
    }
}
