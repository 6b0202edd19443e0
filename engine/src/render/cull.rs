//! The compute pass that turns records into indirect draws.

use std::sync::Arc;

use wgpu::{BufferUsages, util::DrawIndexedIndirectArgs};

use super::{
    RenderError,
    buckets::{Plan, VISIBLE_BYTES},
    context::Context,
    globals::Globals,
    shaders::{self, WORKGROUP_SIZE},
};

/// The width of the dispatch grid, in workgroups. One dimension alone holds only 65,535.
const GRID_WIDTH: u32 = 1024;

pub struct CullPipelines {
    cull: wgpu::ComputePipeline,
    fill_draws: wgpu::ComputePipeline,
}

impl CullPipelines {
    pub fn new(context: &Context) -> Self {
        Self {
            cull: context.compute_pipeline("cull", shaders::CULL),
            fill_draws: context.compute_pipeline("fill draws", shaders::FILL_DRAWS),
        }
    }
}

/// The buffers that carry out one [`Plan`] on one buffer of records.
pub struct Culler {
    pub plan: Arc<Plan>,
    pub records: wgpu::Buffer,
    /// How many instances asked for each bucket, which may be more than it holds.
    pub counts: wgpu::Buffer,
    pub visible: wgpu::Buffer,
    pub arguments: wgpu::Buffer,
    cull_bindings: wgpu::BindGroup,
    fill_bindings: wgpu::BindGroup,
}

impl Culler {
    pub fn new(
        context: &Context,
        pipelines: &CullPipelines,
        globals: &Globals,
        records: &wgpu::Buffer,
        plan: Plan,
    ) -> Result<Self, RenderError> {
        let visible_bytes = u64::from(plan.capacity().max(1)) * VISIBLE_BYTES;
        let visible = context.storage("visible instances", visible_bytes, BufferUsages::VERTEX)?;
        let count_bytes = (plan.buckets.len().max(1) * size_of::<u32>()) as u64;
        let counts = context.storage("bucket counts", count_bytes, BufferUsages::COPY_SRC | BufferUsages::COPY_DST)?;

        let arguments = plan.draws.iter().map(|draw| DrawIndexedIndirectArgs {
            index_count: draw.indices.len() as u32,
            first_index: draw.indices.start,
            ..Default::default()
        });
        let arguments: Vec<DrawIndexedIndirectArgs> = arguments.collect();
        let arguments = context.buffer_of("draws", &arguments, BufferUsages::STORAGE | BufferUsages::INDIRECT);
        let ranges: Vec<[u32; 2]> =
            plan.buckets.iter().map(|bucket| [bucket.instances.start, bucket.instances.len() as u32]).collect();
        let draw_buckets: Vec<u32> = plan.draws.iter().map(|draw| draw.bucket).collect();
        let buckets = context.buffer_of("buckets", &ranges, BufferUsages::STORAGE);
        let draw_buckets = context.buffer_of("draw buckets", &draw_buckets, BufferUsages::STORAGE);
        let assets = context.buffer_of("assets", &plan.assets, BufferUsages::STORAGE);
        let clips = context.buffer_of("clips", &plan.clips, BufferUsages::STORAGE);

        let cuts = context.buffer_of("cuts", &plan.cuts, BufferUsages::STORAGE);

        let cull_buffers = [&globals.uniforms, records, &assets, &clips, &buckets, &counts, &visible, &cuts];
        let fill_buffers = [&buckets, &counts, &draw_buckets, &arguments];
        Ok(Self {
            cull_bindings: context
                .bind(&pipelines.cull.get_bind_group_layout(0), cull_buffers.map(wgpu::Buffer::as_entire_binding)),
            fill_bindings: context.bind(
                &pipelines.fill_draws.get_bind_group_layout(0),
                fill_buffers.map(wgpu::Buffer::as_entire_binding),
            ),
            plan: Arc::new(plan),
            records: records.clone(),
            counts,
            visible,
            arguments,
        })
    }

    /// Sorts `record_count` records into buckets, whose counts must have been cleared.
    pub fn dispatch(&self, pipelines: &CullPipelines, pass: &mut wgpu::ComputePass, record_count: u32) {
        let groups = record_count.div_ceil(WORKGROUP_SIZE).max(1);
        let rows = groups.div_ceil(GRID_WIDTH);
        pass.set_pipeline(&pipelines.cull);
        pass.set_bind_group(0, &self.cull_bindings, &[]);
        pass.dispatch_workgroups(groups.div_ceil(rows), rows, 1);
        pass.set_pipeline(&pipelines.fill_draws);
        pass.set_bind_group(0, &self.fill_bindings, &[]);
        pass.dispatch_workgroups((self.plan.draws.len() as u32).div_ceil(WORKGROUP_SIZE), 1, 1);
    }
}
