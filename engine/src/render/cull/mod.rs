//! The compute pass that turns records into indirect draws: by the cell, and then by the record.

pub mod buckets;
pub mod draw_buffers;
pub mod page;
mod pages;
pub mod records;
pub mod skyline;

use std::{collections::HashMap, sync::Arc};

use wgpu::BufferUsages;

use self::{
    buckets::{Bucket, BucketEntry, Plan},
    draw_buffers::DrawBuffers,
    page::{CELL_RECORDS, CellList, Page, Source},
};
use super::{RenderError, context::Context, layouts::Layouts, shaders::WORKGROUP_SIZE};

pub struct CullPipelines {
    /// `cull_cells` and `cull`, built when a page first needs them.
    for_sources: HashMap<Source, [wgpu::ComputePipeline; 2]>,
    fill_draws: wgpu::ComputePipeline,
}

impl CullPipelines {
    pub fn new(context: &Context) -> Self {
        let fill_draws = context.compute_pipeline("fill draws", &["cull/fill_draws.wgsl"], &[], &[]);
        Self { for_sources: HashMap::new(), fill_draws }
    }

    fn for_source(&mut self, context: &Context, layouts: &Layouts, source: Source) -> [wgpu::ComputePipeline; 2] {
        let build = |(file, layout): (&str, &wgpu::BindGroupLayout)| {
            context.compute_pipeline(file, &[file, source.shader()], &[&layouts.camera, layout], &[])
        };
        let both = || [("cull/cull_cells.wgsl", &layouts.cull_cells), ("cull/cull.wgsl", &layouts.cull)].map(build);
        self.for_sources.entry(source).or_insert_with(both).clone()
    }
}

/// A page, with group 1 of each shader that reads it.
pub struct BoundPage {
    pub page: Page,
    pipelines: [wgpu::ComputePipeline; 2],
    cull_cells: wgpu::BindGroup,
    cull: wgpu::BindGroup,
    pub splat: wgpu::BindGroup,
}

/// The tables that carry out one [`Plan`].
pub struct Culler {
    pub plan: Arc<Plan>,
    /// How many instances asked for each bucket, which may be more than it holds.
    pub counts: wgpu::Buffer,
    pub pages: Vec<BoundPage>,
    fill_draws: wgpu::ComputePipeline,
    fill_bindings: wgpu::BindGroup,
}

impl Culler {
    pub fn new<'a>(
        context: &Context,
        layouts: &Layouts,
        pipelines: &mut CullPipelines,
        pages: impl Iterator<Item = &'a Page>,
        plan: Plan,
        DrawBuffers { visible, arguments }: &DrawBuffers,
    ) -> Result<Self, RenderError> {
        let count_bytes = (plan.buckets.len().max(1) * size_of::<u32>()) as u64;
        let counts = context.storage("bucket counts", count_bytes, BufferUsages::COPY_SRC | BufferUsages::COPY_DST)?;

        let ranges: Vec<BucketEntry> = plan.buckets.iter().map(Bucket::entry).collect();
        let draw_buckets: Vec<[u32; 2]> = plan.draws.iter().map(|draw| [draw.slot, draw.bucket]).collect();
        let buckets = context.buffer_of("buckets", &ranges, BufferUsages::STORAGE);
        let draw_buckets = context.buffer_of("draw buckets", &draw_buckets, BufferUsages::STORAGE);
        let assets = context.buffer_of("assets", &plan.assets, BufferUsages::STORAGE);
        let clips = context.buffer_of("clips", &plan.clips, BufferUsages::STORAGE);
        let cuts = context.buffer_of("cuts", &plan.cuts, BufferUsages::STORAGE);

        let pages = pages.map(|page @ Page { records, cells, lists, .. }| BoundPage {
            page: page.clone(),
            pipelines: pipelines.for_source(context, layouts, page.source),
            cull_cells: context.bind_buffers(&layouts.cull_cells, [records, &assets, &clips, cells, lists]),
            cull: context
                .bind_buffers(&layouts.cull, [records, &assets, &clips, lists, &buckets, &counts, visible, &cuts]),
            splat: context.bind_buffers(&layouts.splat, [records, &assets, &clips, lists]),
        });
        Ok(Self {
            pages: pages.collect(),
            fill_draws: pipelines.fill_draws.clone(),
            fill_bindings: context.bind_buffers(
                &pipelines.fill_draws.get_bind_group_layout(0),
                [&buckets, &counts, &draw_buckets, arguments],
            ),
            plan: Arc::new(plan),
            counts,
        })
    }

    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.clear_buffer(&self.counts, 0, None);
        self.pages.iter().for_each(|bound| bound.page.empty_lists(encoder));
    }

    /// Sorts the records into buckets. It must have been [cleared](Self::clear), and group 0 be the camera.
    pub fn dispatch(&self, pass: &mut wgpu::ComputePass) {
        for BoundPage { page, pipelines, cull_cells, .. } in &self.pages {
            pass.set_pipeline(&pipelines[0]);
            pass.set_bind_group(1, cull_cells, &[]);
            pass.dispatch_workgroups(page.capacity / (CELL_RECORDS * WORKGROUP_SIZE), 1, 1);
        }
        for BoundPage { page, pipelines, cull, .. } in &self.pages {
            pass.set_pipeline(&pipelines[1]);
            pass.set_bind_group(1, cull, &[]);
            page.dispatch(pass, CellList::Drawn);
        }
        pass.set_pipeline(&self.fill_draws);
        pass.set_bind_group(0, &self.fill_bindings, &[]);
        pass.dispatch_workgroups((self.plan.draws.len() as u32).div_ceil(WORKGROUP_SIZE), 1, 1);
    }
}

#[cfg(test)]
mod tests {
    use wgpu::util::DrawIndexedIndirectArgs;

    use crate::render::shaders::tests::assert_twins;

    #[test]
    fn layouts_match_the_shaders() {
        assert_twins!(
            DrawIndexedIndirectArgs,
            "cull/fill_draws.wgsl",
            "DrawArguments",
            [index_count, instance_count, first_index, base_vertex, first_instance]
        );
    }
}
