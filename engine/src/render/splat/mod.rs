//! Characters of a few pixels or less, summed into the picture by the area that each covers.
//!
//! A card that small would hit or miss a pixel's centre, and sparkle. Blended triangles would depend on
//! the order in which the cull pass happened to list them. Integer sums depend on neither, and need no list.

use glam::UVec2;
use wgpu::{BindingResource, BindingType, BufferUsages, ShaderStages};

use super::{
    RenderError,
    context::Context,
    cull::{
        Culler,
        page::{CellList, Page},
    },
    layouts::{READ, WRITE},
    pass_format::PassFormat,
    pipeline_spec::PipelineSpec,
    pipelines::Pipelines,
    uniforms::splat_step,
};

const SUM_BYTES: u64 = 16;
/// The size of `Summary` in `splat.wgsl`, which starts with the count.
const SUMMARY_BYTES: u64 = 20;

/// For one depth texture.
pub struct Splats {
    pub summary: wgpu::Buffer,
    sums: wgpu::Buffer,
    splat: (wgpu::ComputePipeline, wgpu::BindGroup),
    resolve: (wgpu::RenderPipeline, wgpu::BindGroup),
}

impl Splats {
    pub fn new(
        context: &Context,
        pipelines: &Pipelines,
        format: PassFormat,
        depth: &wgpu::TextureView,
    ) -> Result<Self, RenderError> {
        let Pipelines { layouts, quality, .. } = pipelines;
        let size = UVec2::new(depth.texture().width(), depth.texture().height());
        let grid = size.map(|side| side.div_ceil(splat_step(size)));
        let sums =
            context.storage("splat sums", u64::from(grid.element_product()) * SUM_BYTES, BufferUsages::COPY_DST)?;
        let summary =
            context.storage("splat summary", SUMMARY_BYTES, BufferUsages::COPY_DST | BufferUsages::COPY_SRC)?;

        let depth_file = if format.samples > 1 { "splat/depth_multisampled.wgsl" } else { "splat/depth.wgsl" };
        let texture = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Depth,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: format.samples > 1,
        };
        let writing = context.layout("splat", &[texture, WRITE, WRITE].map(|ty| (ShaderStages::COMPUTE, ty)));

        let splat = (
            context.compute_pipeline(
                "splat",
                &["splat/splat.wgsl", depth_file],
                &[&layouts.camera, &layouts.splat, &writing],
                &[&quality.lighting_constants()[..], &[("IS_DEPTH_REVERSED", format.is_depth_reversed.into())]]
                    .concat(),
            ),
            context.bind(
                &writing,
                [BindingResource::TextureView(depth), sums.as_entire_binding(), summary.as_entire_binding()],
            ),
        );

        let reading = context.layout("resolve", &[(ShaderStages::FRAGMENT, READ), (ShaderStages::VERTEX, READ)]);
        let blend = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let resolve = PipelineSpec {
            groups: &[&layouts.camera, &reading],
            vertex: "resolve_vertex",
            fragment: Some("resolve_fragment"),
            targets: &[format.color_target(blend)],
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
            ..PipelineSpec::default()
        }
        .build(context, &context.shader("resolve", &["splat/resolve.wgsl"]));
        let resolve = (resolve, context.bind_buffers(&reading, [&sums, &summary]));
        Ok(Self { summary, sums, splat, resolve })
    }

    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder) {
        [&self.sums, &self.summary].into_iter().for_each(|buffer| encoder.clear_buffer(buffer, 0, None));
    }

    /// Group 0 must be the camera.
    pub fn splat(&self, pass: &mut wgpu::ComputePass, pages: &[Page], culler: &Culler) {
        pass.set_pipeline(&self.splat.0);
        pass.set_bind_group(2, &self.splat.1, &[]);
        for (page, bindings) in pages.iter().zip(&culler.pages) {
            pass.set_bind_group(1, &bindings.splat, &[]);
            page.dispatch(pass, CellList::Splats);
        }
    }

    /// Group 0 must be the camera.
    pub fn resolve(&self, pass: &mut wgpu::RenderPass) {
        pass.set_pipeline(&self.resolve.0);
        pass.set_bind_group(1, &self.resolve.1, &[]);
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
