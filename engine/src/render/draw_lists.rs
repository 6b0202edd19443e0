//! Keeps the GPU's assets and draw lists in step with the stage.
//!
//! The draws are indirect, so they are the same from frame to frame, and are recorded once into a bundle for each view.

use wgpu::util::{DrawIndexedIndirectArgs, RenderEncoder};

use super::{
    RenderError,
    context::Context,
    cull::{
        CullPipelines, Culler,
        buckets::{Bucket, Plan, Subject},
        page::Page,
    },
    globals::Globals,
    gpu_asset::GpuAsset,
    layouts::Layouts,
    mesh::pipelines::{Pass, PipelineKey},
    pass_format::PassFormat,
    pipelines::Pipelines,
};
use crate::stage::Stage;

pub struct DrawLists {
    pub cull_pipelines: CullPipelines,
    pub culler: Culler,
    /// The camera's, then each cascade's.
    pub bundles: Vec<wgpu::RenderBundle>,
    assets: Vec<Option<GpuAsset>>,
    /// The joint texture's bindings, as the bundles have them. `None` while the plan is out of date.
    recorded_with: Option<wgpu::BindGroup>,
}

impl DrawLists {
    pub fn new(context: &Context, layouts: &Layouts) -> Self {
        let cull_pipelines = CullPipelines::new(context, layouts);
        let culler = Culler::new(context, layouts, &cull_pipelines, &[], Plan::default())
            .expect("an empty plan fits any device");
        Self { cull_pipelines, culler, bundles: Vec::new(), assets: Vec::new(), recorded_with: None }
    }

    pub fn update(
        &mut self,
        context: &Context,
        pipelines: &mut Pipelines,
        globals: &Globals,
        pages: &[Page],
        stage: &Stage,
        format: PassFormat,
    ) -> Result<(), RenderError> {
        self.assets.resize_with(stage.assets.len(), || None);
        for (uploaded, staged) in self.assets.iter_mut().zip(&stage.assets) {
            if uploaded.as_ref().map(|asset| asset.id) != staged.as_ref().map(|asset| asset.id) {
                self.recorded_with = None;
                *uploaded = staged
                    .as_ref()
                    .map(|staged| GpuAsset::new(context, &pipelines.layouts, staged.id, &staged.asset))
                    .transpose()?;
                if uploaded.as_ref().is_some_and(|asset| asset.impostor.is_some()) {
                    // Otherwise a whole cast would wait in staging buffers, and take its memory twice.
                    context.queue.submit([]);
                    crate::render::readback::wait(&context.device)?;
                }
            }
        }
        let views = 1 + globals.cascades.len();
        if self.recorded_with.is_none()
            || self.culler.pages.len() != pages.len()
            || !self.culler.plan.has_room_for(&stage.assets)
        {
            crate::zone!("plan draws");
            self.recorded_with = None;
            let plan = Plan::new(&stage.assets, &self.assets, views);
            self.culler = Culler::new(context, &pipelines.layouts, &self.cull_pipelines, pages, plan)?;
        }
        if self.recorded_with.as_ref() != Some(&globals.joint_bindings) {
            self.bundles = (0..views)
                .map(|view| {
                    self.record(context, pipelines, globals, view, if view == 0 { format } else { PassFormat::CASCADE })
                })
                .collect();
            self.recorded_with = Some(globals.joint_bindings.clone());
        }
        Ok(())
    }

    fn record(
        &self,
        context: &Context,
        pipelines: &mut Pipelines,
        globals: &Globals,
        view: usize,
        format: PassFormat,
    ) -> wgpu::RenderBundle {
        crate::zone!("record draws");
        let (plan, pass) = (&self.culler.plan, if view == 0 { Pass::Color(format) } else { Pass::Shadow(format) });
        let draws = plan
            .draws
            .iter()
            .enumerate()
            .map(|(index, draw)| (index, draw.subject, &plan.buckets[draw.bucket as usize]));
        let draws = draws.filter(|(.., bucket)| bucket.view == view).map(|(index, subject, bucket)| {
            let asset = self.asset(bucket);
            let pipeline = match subject {
                Subject::Part(part) => pipelines
                    .mesh(context, PipelineKey::new(pass, asset.deform_data(bucket.tier), asset.parts[part].shading)),
                Subject::Card => &pipelines.cards(context, format).card,
                Subject::CardShadow => &pipelines.cards(context, format).shadow,
            };
            (index, subject, bucket, pipeline.clone())
        });
        let draws: Vec<(usize, Subject, &Bucket, wgpu::RenderPipeline)> = draws.collect();

        let mut bundle = context.device.create_render_bundle_encoder(&wgpu::RenderBundleEncoderDescriptor {
            color_formats: &[format.color][..usize::from(view == 0)],
            depth_stencil: Some(wgpu::RenderBundleDepthStencil {
                format: format.depth,
                depth_read_only: false,
                stencil_read_only: true,
            }),
            sample_count: format.samples,
            ..Default::default()
        });
        bundle.set_bind_group(
            0,
            view.checked_sub(1).map_or(&globals.camera_bindings, |cascade| &globals.cascades[cascade].bindings),
            &[],
        );
        let mut bound = None;
        for (index, subject, bucket, pipeline) in &draws {
            bundle.set_pipeline(pipeline);
            if let Subject::Part(part) = subject {
                if bound.replace((bucket.asset, bucket.tier)) != Some((bucket.asset, bucket.tier)) {
                    self.bind_mesh(&mut bundle, globals, bucket);
                }
                self.bind_instances(&mut bundle, bucket, *part);
            } else {
                bound = None;
                bundle.set_bind_group(1, self.asset(bucket).impostor.as_ref(), &[]);
                bundle.set_index_buffer(self.asset(bucket).indices.slice(..), wgpu::IndexFormat::Uint32);
                bundle.set_vertex_buffer(0, self.culler.visible.slice(bucket.bytes()));
            }
            bundle.draw_indexed_indirect(&self.culler.arguments, (index * size_of::<DrawIndexedIndirectArgs>()) as u64);
        }
        bundle.finish(&Default::default())
    }

    pub fn bind_mesh<'a>(&'a self, pass: &mut impl RenderEncoder<'a>, globals: &'a Globals, bucket: &Bucket) {
        let asset = self.asset(bucket);
        let deform = asset.deform_data(bucket.tier);
        pass.set_bind_group(1, Some(deform.texels.as_ref().unwrap_or(&globals.joint_bindings)), &[]);
        pass.set_index_buffer(asset.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.set_vertex_buffer(0, Some(deform.stream.slice(..)));
        pass.set_vertex_buffer(1, Some(asset.surface.slice(..)));
    }

    pub fn bind_instances<'a>(&'a self, pass: &mut impl RenderEncoder<'a>, bucket: &Bucket, part: usize) {
        pass.set_bind_group(2, Some(&self.asset(bucket).parts[part].bindings), &[]);
        pass.set_vertex_buffer(2, Some(self.culler.visible.slice(bucket.bytes())));
    }

    pub fn asset(&self, bucket: &Bucket) -> &GpuAsset {
        self.assets[bucket.asset].as_ref().expect("buckets are planned only for uploaded assets")
    }
}
