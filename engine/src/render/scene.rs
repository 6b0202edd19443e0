//! Keeps the GPU's assets and draw lists in step with the stage, and issues the draws.

use wgpu::util::DrawIndexedIndirectArgs;

use super::{
    RenderError,
    buckets::{Bucket, Plan},
    context::Context,
    cull::{CullPipelines, Culler},
    globals::Globals,
    gpu_asset::GpuAsset,
    pipelines::{Pass, PipelineKey, Pipelines},
};
use crate::Stage;

pub struct Scene {
    pub cull_pipelines: CullPipelines,
    pub culler: Culler,
    assets: Vec<Option<GpuAsset>>,
    /// The pipeline for each of the plan's draws. `None` while the plan is out of date.
    draw_pipelines: Option<Vec<wgpu::RenderPipeline>>,
}

impl Scene {
    pub fn new(context: &Context, globals: &Globals, records: &wgpu::Buffer) -> Self {
        let cull_pipelines = CullPipelines::new(context);
        let culler = Culler::new(context, &cull_pipelines, globals, records, Plan::default())
            .expect("an empty plan fits any device");
        Self { cull_pipelines, culler, assets: Vec::new(), draw_pipelines: None }
    }

    pub fn update(
        &mut self,
        context: &Context,
        pipelines: &mut Pipelines,
        globals: &Globals,
        records: &wgpu::Buffer,
        stage: &Stage,
    ) -> Result<(), RenderError> {
        self.assets.resize_with(stage.assets.len(), || None);
        for (uploaded, staged) in self.assets.iter_mut().zip(&stage.assets) {
            if uploaded.as_ref().map(|asset| asset.id) != staged.as_ref().map(|asset| asset.id) {
                self.draw_pipelines = None;
                *uploaded = staged
                    .as_ref()
                    .map(|staged| GpuAsset::new(context, &pipelines.layouts, staged.id, &staged.asset))
                    .transpose()?;
            }
        }
        if self.draw_pipelines.is_none()
            || self.culler.records != *records
            || !self.culler.plan.has_room_for(&stage.assets)
        {
            let plan = Plan::new(&stage.assets, &self.assets, 1 + globals.cascades.len());
            self.culler = Culler::new(context, &self.cull_pipelines, globals, records, plan)?;
            let plan = &self.culler.plan;
            let draw_pipelines = plan.draws.iter().map(|draw| {
                let bucket = &plan.buckets[draw.bucket as usize];
                let (asset, pass) = (self.asset(bucket), if bucket.view == 0 { Pass::Color } else { Pass::Shadow });
                pipelines.mesh(
                    context,
                    PipelineKey::new(pass, asset.deform_data(bucket.tier), asset.parts[draw.part].shading),
                )
            });
            self.draw_pipelines = Some(draw_pipelines.collect());
        }
        Ok(())
    }

    /// Issues every draw of one view. Group 0 must be bound already.
    pub fn draw(&self, pass: &mut wgpu::RenderPass, globals: &Globals, view: usize) {
        let plan = &self.culler.plan;
        let mut bound = None;
        for (index, (draw, pipeline)) in plan.draws.iter().zip(self.draw_pipelines.iter().flatten()).enumerate() {
            let bucket = &plan.buckets[draw.bucket as usize];
            if bucket.view != view {
                continue;
            }
            if bound.replace((bucket.asset, bucket.tier)) != Some((bucket.asset, bucket.tier)) {
                self.bind_mesh(pass, globals, bucket);
            }
            pass.set_pipeline(pipeline);
            self.bind_instances(pass, bucket, draw.part);
            pass.draw_indexed_indirect(&self.culler.arguments, (index * size_of::<DrawIndexedIndirectArgs>()) as u64);
        }
    }

    pub fn bind_mesh(&self, pass: &mut wgpu::RenderPass, globals: &Globals, bucket: &Bucket) {
        let asset = self.asset(bucket);
        let deform = asset.deform_data(bucket.tier);
        pass.set_bind_group(1, deform.texels.as_ref().unwrap_or(&globals.joint_bindings), &[]);
        pass.set_index_buffer(asset.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.set_vertex_buffer(0, deform.stream.slice(..));
        pass.set_vertex_buffer(1, asset.surface.slice(..));
    }

    pub fn bind_instances(&self, pass: &mut wgpu::RenderPass, bucket: &Bucket, part: usize) {
        pass.set_bind_group(2, &self.asset(bucket).parts[part].bindings, &[]);
        pass.set_vertex_buffer(2, self.culler.visible.slice(bucket.bytes()));
    }

    pub fn asset(&self, bucket: &Bucket) -> &GpuAsset {
        self.assets[bucket.asset].as_ref().expect("buckets are planned only for uploaded assets")
    }
}
