//! Records one asset's draws. They are indirect, and so the same from frame to frame.

use wgpu::util::RenderEncoder;

use super::{
    context::Context,
    cull::{
        buckets::{Bucket, Draw, Plan, Subject},
        draw_buffers::{ARGUMENT_BYTES, DrawBuffers},
    },
    globals::Globals,
    gpu_asset::GpuAsset,
    mesh::pipelines::{Pass, PipelineKey},
    pass_format::PassFormat,
    pipelines::Pipelines,
};

/// The draws of one asset that have the same view and the same place in the order of drawing.
pub struct Bundle {
    pub view: usize,
    pub order: usize,
    pub commands: wgpu::RenderBundle,
}

/// What an asset's draws bind.
#[derive(Clone, Copy)]
pub struct Bindings<'a> {
    pub globals: &'a Globals,
    pub buffers: &'a DrawBuffers,
    pub asset: &'a GpuAsset,
}

impl<'a> Bindings<'a> {
    /// `formats` has one for each view.
    pub fn record(
        self,
        context: &Context,
        pipelines: &mut Pipelines,
        plan: &Plan,
        formats: &[PassFormat],
    ) -> Vec<Bundle> {
        crate::zone!("record draws");
        let mut draws: Vec<(&Draw, &Bucket)> =
            plan.draws.iter().map(|draw| (draw, &plan.buckets[draw.bucket as usize])).collect();
        let key = |(draw, bucket): &(&Draw, &Bucket)| (bucket.view, draw.order);
        draws.sort_by_key(key);
        let bundles = draws.chunk_by(|a, b| key(a) == key(b)).map(|run| {
            let (view, order) = key(&run[0]);
            Bundle { view, order, commands: self.record_run(context, pipelines, run, view, formats[view]) }
        });
        bundles.collect()
    }

    fn record_run(
        self,
        context: &Context,
        pipelines: &mut Pipelines,
        draws: &[(&Draw, &Bucket)],
        view: usize,
        format: PassFormat,
    ) -> wgpu::RenderBundle {
        let pass = if view == 0 { Pass::Color(format) } else { Pass::Shadow(format) };
        let chosen = draws.iter().map(|(draw, bucket)| match draw.subject {
            Subject::Part(part) => {
                let key = PipelineKey::new(pass, self.asset.deform_data(bucket.tier), self.asset.parts[part].shading);
                pipelines.mesh(context, key).clone()
            }
            Subject::Card => pipelines.cards(context, format, self.asset.has_finishes).card.clone(),
            Subject::CardShadow => pipelines.cards(context, format, self.asset.has_finishes).shadow.clone(),
        });
        let chosen: Vec<wgpu::RenderPipeline> = chosen.collect();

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
        bundle.set_bind_group(0, self.globals.view_bindings(view), &[]);
        let mut bound_tier = None;
        for ((draw, bucket), pipeline) in draws.iter().zip(&chosen) {
            bundle.set_pipeline(pipeline);
            if let Subject::Part(part) = draw.subject {
                if bound_tier.replace(bucket.tier) != Some(bucket.tier) {
                    self.bind_mesh(&mut bundle, bucket);
                }
                self.bind_instances(&mut bundle, bucket, part);
            } else {
                bound_tier = None;
                bundle.set_bind_group(1, self.asset.impostor.as_ref(), &[]);
                bundle.set_index_buffer(self.asset.indices.slice(..), wgpu::IndexFormat::Uint32);
                bundle.set_vertex_buffer(0, self.buffers.visible.slice(bucket.bytes()));
            }
            bundle.draw_indexed_indirect(&self.buffers.arguments, u64::from(draw.slot) * ARGUMENT_BYTES);
        }
        bundle.finish(&Default::default())
    }

    pub fn bind_mesh(self, pass: &mut impl RenderEncoder<'a>, bucket: &Bucket) {
        let deform = self.asset.deform_data(bucket.tier);
        pass.set_bind_group(1, Some(deform.texels.as_ref().unwrap_or(&self.globals.joint_bindings)), &[]);
        deform.morphs.iter().for_each(|morphs| pass.set_bind_group(3, Some(morphs), &[]));
        pass.set_index_buffer(self.asset.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.set_vertex_buffer(0, Some(deform.stream.slice(..)));
        pass.set_vertex_buffer(1, Some(self.asset.surface.slice(..)));
    }

    pub fn bind_instances(self, pass: &mut impl RenderEncoder<'a>, bucket: &Bucket, part: usize) {
        pass.set_bind_group(2, Some(&self.asset.parts[part].bindings), &[]);
        pass.set_vertex_buffer(2, Some(self.buffers.visible.slice(bucket.bytes())));
    }
}
