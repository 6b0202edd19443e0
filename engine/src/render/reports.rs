//! What each frame drew and cost, read back without making the CPU wait for the GPU.

use std::{
    collections::VecDeque,
    sync::{Arc, OnceLock},
};

use wgpu::BufferUsages;

use super::{buckets::Plan, context::Context, cull::Culler, gpu_asset::Tier};

/// A readback holds the frame's first and last timestamps, then the bucket counts.
const TIMESTAMP_BYTES: u64 = 2 * size_of::<u64>() as u64;
/// Reports that no one collects are dropped, oldest first, beyond this many.
const MAX_UNCOLLECTED: usize = 64;

/// What one frame drew, as counted by the GPU.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameReport {
    /// How many frames the renderer had drawn before this one.
    pub frame: u64,
    /// From the start of culling to the end of the colour pass, if the device has timestamps.
    pub gpu_ms: Option<f32>,
    /// Characters in the camera's view that were skinned.
    pub skinned: u32,
    /// Characters in the camera's view that were VAT instances.
    pub vat: u32,
    /// Other bakes in the camera's view.
    pub props: u32,
    /// Draw calls in all passes.
    pub draw_calls: u32,
    /// Triangles in all passes.
    pub triangles: u64,
    /// Bytes sent to the GPU.
    pub upload_bytes: u64,
}

struct Pending {
    report: FrameReport,
    plan: Arc<Plan>,
    readback: wgpu::Buffer,
    mapped: Arc<OnceLock<bool>>,
}

pub struct Reports {
    timestamps: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    pending: VecDeque<Pending>,
    spare: Vec<wgpu::Buffer>,
    frames: u64,
}

impl Reports {
    pub fn new(context: &Context) -> Self {
        let timestamps = context.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            let queries = wgpu::QuerySetDescriptor { label: Some("frame"), ty: wgpu::QueryType::Timestamp, count: 2 };
            let resolved =
                context.buffer("timestamps", TIMESTAMP_BYTES, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
            (context.device.create_query_set(&queries), resolved)
        });
        Self { timestamps, pending: VecDeque::new(), spare: Vec::new(), frames: 0 }
    }

    pub fn first_timestamp(&self) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        let (query_set, _) = self.timestamps.as_ref()?;
        Some(wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: None,
        })
    }

    pub fn last_timestamp(&self) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        let (query_set, _) = self.timestamps.as_ref()?;
        Some(wgpu::RenderPassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(1),
        })
    }

    /// Ends the frame in `encoder` by copying its counters out.
    pub fn request(&mut self, context: &Context, encoder: &mut wgpu::CommandEncoder, culler: &Culler) {
        let size = TIMESTAMP_BYTES + culler.counts.size();
        let readback = self.spare.pop().filter(|buffer| buffer.size() == size);
        let readback =
            readback.unwrap_or_else(|| context.buffer("report", size, BufferUsages::MAP_READ | BufferUsages::COPY_DST));
        if let Some((queries, resolved)) = &self.timestamps {
            encoder.resolve_query_set(queries, 0..2, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, &readback, 0, TIMESTAMP_BYTES);
        }
        encoder.copy_buffer_to_buffer(&culler.counts, 0, &readback, TIMESTAMP_BYTES, culler.counts.size());
        let mapped = Arc::new(OnceLock::new());
        let signal = Arc::clone(&mapped);
        encoder.map_buffer_on_submit(&readback, wgpu::MapMode::Read, .., move |result| _ = signal.set(result.is_ok()));

        let sky_draws = 1;
        let report = FrameReport {
            frame: self.frames,
            draw_calls: culler.plan.draws.len() as u32 + sky_draws,
            upload_bytes: context.take_uploaded(),
            ..FrameReport::default()
        };
        self.frames += 1;
        if self.pending.len() == MAX_UNCOLLECTED {
            self.pending.pop_front();
        }
        self.pending.push_back(Pending { report, plan: Arc::clone(&culler.plan), readback, mapped });
    }

    /// The oldest report not yet collected, if the GPU has finished its frame.
    pub fn collect(&mut self, context: &Context) -> Option<FrameReport> {
        let Pending { mut report, plan, readback, .. } =
            self.pending.pop_front_if(|oldest| oldest.mapped.get().is_some())?;
        let bytes = readback.get_mapped_range(..).ok()?;
        let (timestamps, counts) = bytes.split_at(TIMESTAMP_BYTES as usize);
        let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(timestamps);
        let milliseconds = end.saturating_sub(start) as f32 * context.queue.get_timestamp_period() / 1e6;
        report.gpu_ms = self.timestamps.is_some().then_some(milliseconds);
        report.add_counts(&plan, bytemuck::cast_slice(counts));
        drop(bytes);
        readback.unmap();
        self.spare.push(readback);
        Some(report)
    }
}

impl FrameReport {
    fn add_counts(&mut self, plan: &Plan, counts: &[u32]) {
        for (bucket, &count) in plan.buckets.iter().zip(counts) {
            let drawn = count.min(bucket.instances.len() as u32);
            self.triangles += u64::from(drawn) * u64::from(bucket.triangles);
            match (bucket.view, bucket.tier) {
                (0, Tier::Skinned) => self.skinned += drawn,
                (0, Tier::Vat) => self.vat += drawn,
                (0, Tier::Prop) => self.props += drawn,
                _ => {}
            }
        }
    }
}
