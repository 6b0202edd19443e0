//! Records assets' draws. They are indirect, and so the same from frame to frame.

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

/// The draws of one or more assets that have the same view and the same place in the order of drawing.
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

/// A draw, its bucket and what it binds.
type Bound<'a> = (&'a Draw, &'a Bucket, Bindings<'a>);

/// The draws of some assets. `formats` has one for each view.
pub fn record<'a>(
    context: &Context,
    pipelines: &mut Pipelines,
    assets: impl IntoIterator<Item = (&'a Plan, Bindings<'a>)>,
    formats: &[PassFormat],
) -> Vec<Bundle> {
    crate::zone!("record draws");
    let bound = |(plan, bindings): (&'a Plan, Bindings<'a>)| {
        plan.draws.iter().map(move |draw| (draw, &plan.buckets[draw.bucket as usize], bindings))
    };
    let mut draws: Vec<Bound> = assets.into_iter().flat_map(bound).collect();
    let key = |(draw, bucket, _): &Bound| (bucket.view, draw.order);
    draws.sort_by_key(key);
    let bundles = draws.chunk_by(|a, b| key(a) == key(b)).map(|run| {
        let (view, order) = key(&run[0]);
        Bundle { view, order, commands: record_run(context, pipelines, run, view, formats[view]) }
    });
    bundles.collect()
}

fn record_run(
    context: &Context,
    pipelines: &mut Pipelines,
    draws: &[Bound],
    view: usize,
    format: PassFormat,
) -> wgpu::RenderBundle {
    let pass = if view == 0 { Pass::Color(format) } else { Pass::Shadow(format) };
    let chosen = draws.iter().map(|(draw, bucket, Bindings { asset, .. })| match draw.subject {
        Subject::Part(part) => {
            let key = PipelineKey::new(pass, asset.deform_data(bucket.tier), asset.parts[part].shading);
            pipelines.mesh(context, key).clone()
        }
        Subject::Card => pipelines.cards(context, format, asset.has_finishes).card.clone(),
        Subject::CardShadow => pipelines.cards(context, format, asset.has_finishes).shadow.clone(),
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
    bundle.set_bind_group(0, draws[0].2.globals.view_bindings(view), &[]);
    let (mut bound_mesh, mut has_material) = (None, false);
    for (&(draw, bucket, bindings @ Bindings { asset, buffers, .. }), pipeline) in draws.iter().zip(&chosen) {
        bundle.set_pipeline(pipeline);
        if let Subject::Part(part) = draw.subject {
            if bound_mesh.replace((asset.id, bucket.tier)) != Some((asset.id, bucket.tier)) {
                bindings.bind_mesh(&mut bundle, bucket);
            }
            // A shadow with no holes reads no material, so any will do.
            if !std::mem::replace(&mut has_material, true) || view == 0 || asset.parts[part].shading.has_holes() {
                bindings.bind_material(&mut bundle, part);
            }
            bindings.bind_instances(&mut bundle, bucket);
        } else {
            bound_mesh = None;
            bundle.set_bind_group(1, asset.impostor.as_ref(), &[]);
            bundle.set_index_buffer(asset.indices.slice(..), wgpu::IndexFormat::Uint32);
            bundle.set_vertex_buffer(0, buffers.visible.slice(bucket.bytes()));
        }
        bundle.draw_indexed_indirect(&buffers.arguments, u64::from(draw.slot) * ARGUMENT_BYTES);
    }
    bundle.finish(&Default::default())
}

impl<'a> Bindings<'a> {
    pub fn bind_mesh(self, pass: &mut impl RenderEncoder<'a>, bucket: &Bucket) {
        let deform = self.asset.deform_data(bucket.tier);
        pass.set_bind_group(1, Some(deform.texels.as_ref().unwrap_or(&self.globals.joint_bindings)), &[]);
        deform.morphs.iter().for_each(|morphs| pass.set_bind_group(3, Some(morphs), &[]));
        pass.set_index_buffer(self.asset.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.set_vertex_buffer(0, Some(deform.stream.slice(..)));
        pass.set_vertex_buffer(1, Some(self.asset.surface.slice(..)));
    }

    pub fn bind_material(self, pass: &mut impl RenderEncoder<'a>, part: usize) {
        pass.set_bind_group(2, Some(&self.asset.parts[part].bindings), &[]);
    }

    pub fn bind_instances(self, pass: &mut impl RenderEncoder<'a>, bucket: &Bucket) {
        pass.set_vertex_buffer(2, Some(self.buffers.visible.slice(bucket.bytes())));
    }
}
