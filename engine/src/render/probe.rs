//! Reads back where the GPU put an instance's vertices, to check a driver against the CPU decoder.
//!
//! Each vertex is drawn as one point, from the last frame's own buffers, so the answer has been
//! through everything that the picture has: the record, the cull pass, the texture and `deform`.

use glam::Vec4;
use ovation_format::{Look, PosedVertex};
use wgpu::TextureUsages;

use super::{
    RenderError, Renderer,
    context::{cleared, describe_texture, plain_view},
    cull::buckets::Bucket,
    gpu_asset::Tier,
    mesh::{
        pipelines::{PROBE_FORMAT, Pass, PipelineKey},
        shading::Shading,
    },
    readback::{read_buffer, read_texture},
};
use crate::stage::AssetId;

/// Twin of `PROBE_SIDE` in `probe.wgsl`.
const PROBE_SIDE: u32 = 256;

impl Renderer {
    /// The world-space vertices of one instance of `asset`, as the last frame drew it. `None` if the
    /// camera saw no instance of it as a mesh. This waits for the GPU.
    pub fn probe(&mut self, asset: AssetId) -> Result<Option<Vec<PosedVertex>>, RenderError> {
        let vertex =
            |[position, normal]: [Vec4; 2]| PosedVertex { position: position.truncate(), normal: normal.truncate() };
        Ok(self.probe_pairs(asset, 0)?.map(|pairs| pairs.into_iter().map(vertex).collect()))
    }

    /// As [`probe`](Self::probe), but for each vertex's look.
    pub fn probe_looks(&mut self, asset: AssetId) -> Result<Option<Vec<Look>>, RenderError> {
        let look = |([color, channels], [tangent, _]): ([Vec4; 2], [Vec4; 2])| {
            let mut look = Look::default();
            look.color = color;
            look.channels = channels;
            look.tangent = tangent.truncate();
            look
        };
        let both = self.probe_pairs(asset, 1)?.zip(self.probe_pairs(asset, 2)?);
        Ok(both.map(|(first, second)| first.into_iter().zip(second).map(look).collect()))
    }

    /// `pair` is `PROBED_PAIR` in `probe.wgsl`.
    fn probe_pairs(&mut self, asset: AssetId, pair: u8) -> Result<Option<Vec<[Vec4; 2]>>, RenderError> {
        let counts: Vec<u32> =
            bytemuck::pod_collect_to_vec(&read_buffer(&self.context, &self.draw_lists.culler.counts)?);
        let mut buckets = self.draw_lists.culler.plan.buckets.iter().zip(counts);
        let found = buckets.find(|(bucket, count)| {
            *count > 0
                && bucket.view == 0
                && bucket.tier != Tier::Impostor
                && self.draw_lists.bindings(&self.globals, bucket).asset.id == asset
        });
        let Some(bucket) = found.map(|(bucket, _)| bucket.clone()) else { return Ok(None) };

        let count = self.draw_lists.bindings(&self.globals, &bucket).asset.vertex_count;
        let mut vertices = Vec::with_capacity(count as usize);
        for first in (0..count).step_by((PROBE_SIDE * PROBE_SIDE) as usize) {
            vertices.extend(self.probe_range(&bucket, pair, first..count.min(first + PROBE_SIDE * PROBE_SIDE))?);
        }
        Ok(Some(vertices))
    }

    fn probe_range(
        &mut self,
        bucket: &Bucket,
        pair: u8,
        vertices: std::ops::Range<u32>,
    ) -> Result<Vec<[Vec4; 2]>, RenderError> {
        let Self { context, pipelines, globals, draw_lists, .. } = self;
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
        let descriptor = describe_texture("probe", [PROBE_SIDE, PROBE_SIDE, 1], PROBE_FORMAT, usage);
        let targets = [(); 2].map(|()| plain_view(&context.device.create_texture(&descriptor)));
        let bindings = draw_lists.bindings(globals, bucket);
        let deform = bindings.asset.deform_data(bucket.tier);

        let mut encoder = context.device.create_command_encoder(&Default::default());
        let color_attachments = &targets.each_ref().map(|target| Some(cleared(target)));
        let mut pass =
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
        pass.set_pipeline(pipelines.mesh(context, PipelineKey::new(Pass::Probe(pair), deform, Shading::default())));
        pass.set_bind_group(0, &globals.camera_bindings, &[]);
        bindings.bind_mesh(&mut pass, bucket);
        bindings.bind_material(&mut pass, 0);
        bindings.bind_instances(&mut pass, bucket);
        pass.draw(vertices.clone(), 0..1);
        drop(pass);
        context.queue.submit([encoder.finish()]);

        let read = |target: &wgpu::TextureView| {
            read_texture(context, target.texture()).map(|bytes| bytemuck::pod_collect_to_vec::<u8, Vec4>(&bytes))
        };
        let pixels = read(&targets[0])?.into_iter().zip(read(&targets[1])?).take(vertices.len());
        Ok(pixels.map(Into::into).collect())
    }
}
