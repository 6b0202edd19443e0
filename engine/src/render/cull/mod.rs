//! The compute pass that turns records into indirect draws: by the cell, and then by the record.

pub mod buckets;
pub mod draw_buffers;
pub mod page;
pub mod records;
pub mod skyline;

use std::sync::Arc;

use wgpu::BufferUsages;

use self::{
    buckets::{Bucket, BucketEntry, Plan},
    draw_buffers::DrawBuffers,
    page::{CELL_RECORDS, CellList, PAGE_RECORDS, Page},
};
use super::{RenderError, context::Context, layouts::Layouts, shaders::WORKGROUP_SIZE};

pub struct CullPipelines {
    cull_cells: wgpu::ComputePipeline,
    cull: wgpu::ComputePipeline,
    fill_draws: wgpu::ComputePipeline,
}

impl CullPipelines {
    pub fn new(context: &Context, layouts: &Layouts) -> Self {
        Self {
            cull_cells: context.compute_pipeline(
                "cull cells",
                &["cull/cull_cells.wgsl"],
                &[&layouts.camera, &layouts.cull_cells],
                &[],
            ),
            cull: context.compute_pipeline("cull", &["cull/cull.wgsl"], &[&layouts.camera, &layouts.cull], &[]),
            fill_draws: context.compute_pipeline("fill draws", &["cull/fill_draws.wgsl"], &[], &[]),
        }
    }
}

/// Group 1 of each shader that reads one page.
pub struct PageBindings {
    cull_cells: wgpu::BindGroup,
    cull: wgpu::BindGroup,
    pub splat: wgpu::BindGroup,
}

/// The tables that carry out one [`Plan`].
pub struct Culler {
    pub plan: Arc<Plan>,
    /// How many instances asked for each bucket, which may be more than it holds.
    pub counts: wgpu::Buffer,
    pub pages: Vec<PageBindings>,
    fill_bindings: wgpu::BindGroup,
}

impl Culler {
    pub fn new(
        context: &Context,
        layouts: &Layouts,
        pipelines: &CullPipelines,
        pages: &[Page],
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

        let pages = pages.iter().map(|Page { records, cells, lists }| PageBindings {
            cull_cells: context.bind_buffers(&layouts.cull_cells, [records, &assets, cells, lists]),
            cull: context
                .bind_buffers(&layouts.cull, [records, &assets, lists, &buckets, &counts, visible, &clips, &cuts]),
            splat: context.bind_buffers(&layouts.splat, [records, &assets, lists]),
        });
        Ok(Self {
            pages: pages.collect(),
            fill_bindings: context.bind_buffers(
                &pipelines.fill_draws.get_bind_group_layout(0),
                [&buckets, &counts, &draw_buckets, arguments],
            ),
            plan: Arc::new(plan),
            counts,
        })
    }

    /// Sorts `record_count` records into buckets. The counts and lists must be clear, and group 0 the camera.
    pub fn dispatch(&self, pipelines: &CullPipelines, pass: &mut wgpu::ComputePass, pages: &[Page], record_count: u32) {
        pass.set_pipeline(&pipelines.cull_cells);
        for (index, bindings) in (0..).zip(&self.pages) {
            let records = (record_count - index * PAGE_RECORDS).min(PAGE_RECORDS);
            pass.set_bind_group(1, &bindings.cull_cells, &[]);
            pass.dispatch_workgroups(records.div_ceil(CELL_RECORDS * WORKGROUP_SIZE), 1, 1);
        }
        pass.set_pipeline(&pipelines.cull);
        for (page, bindings) in pages.iter().zip(&self.pages) {
            pass.set_bind_group(1, &bindings.cull, &[]);
            page.dispatch(pass, CellList::Drawn);
        }
        pass.set_pipeline(&pipelines.fill_draws);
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
