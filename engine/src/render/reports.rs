//! What each frame drew and cost, read back without making the CPU wait for the GPU.

use std::{
    collections::VecDeque,
    sync::{Arc, OnceLock},
};

use wgpu::BufferUsages;

use super::{
    context::Context,
    cull::{Culler, buckets::Plan},
    gpu_asset::Tier,
    splat::Splats,
};

const MAX_PASSES: u32 = 16;
/// A readback holds each pass's two timestamps, then the count of splats, then the bucket counts.
const TIMESTAMP_BYTES: u64 = MAX_PASSES as u64 * size_of::<[u64; 2]>() as u64;
const COUNT_BYTES: u64 = size_of::<u32>() as u64;
/// Reports that no one collects are dropped, oldest first, beyond this many.
const MAX_UNCOLLECTED: usize = 64;

/// What one frame drew, as counted by the GPU.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameReport {
    /// How many frames the renderer had drawn before this one.
    pub frame: u64,
    /// From the start of the first pass to the end of the last, with any of the game's between, if the device has timestamps.
    pub gpu_ms: Option<f32>,
    /// Each pass in order; none if the device has no timestamps.
    pub passes: Vec<PassTime>,
    /// Characters in the camera's view that were skinned.
    pub skinned: u32,
    /// Characters in the camera's view that were VAT meshes.
    pub vat: u32,
    /// Characters in the camera's view that were cards or splats.
    pub impostor: u32,
    /// Other bakes in the camera's view, and characters of one joint, such as hats.
    pub props: u32,
    /// Draw calls in all passes.
    pub draw_calls: u32,
    /// Draws that had to be recorded for this frame, because their assets were new, replaced or outgrown. Usually 0.
    pub recorded_draws: u32,
    /// Triangles in all passes.
    pub triangles: u64,
    /// Those of them that were skinned characters, VAT characters and cards.
    pub tier_triangles: [u64; 3],
    /// Instances, in any view, that found no room and so were drawn more coarsely or not at all. Room grows ahead of need, so this is
    /// 0 unless what is in view leapt up between two frames, or the device's largest buffer is full.
    pub overflow: u32,
    /// Bytes sent to the GPU.
    pub upload_bytes: u64,
}

/// How long the GPU spent on one pass.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PassTime {
    /// What it does.
    pub name: &'static str,
    /// Milliseconds.
    pub ms: f32,
}

struct Pending {
    report: FrameReport,
    plan: Arc<Plan>,
    readback: wgpu::Buffer,
    mapped: Arc<OnceLock<bool>>,
}

pub struct Reports {
    timestamps: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    /// The passes of this frame that have been given timestamps.
    passes: Vec<PassTime>,
    pending: VecDeque<Pending>,
    finished: VecDeque<FrameReport>,
    /// The latest frame's plan and its buckets' counts, until they are taken.
    counts: Option<(Arc<Plan>, Vec<u32>)>,
    spare: Vec<wgpu::Buffer>,
    frames: u64,
    #[cfg(feature = "tracy")]
    tracy: super::tracy::Tracy,
}

impl Reports {
    pub fn new(context: &Context) -> Self {
        let timestamps = context.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            let queries = wgpu::QuerySetDescriptor {
                label: Some("passes"),
                ty: wgpu::QueryType::Timestamp,
                count: 2 * MAX_PASSES,
            };
            let resolved =
                context.buffer("timestamps", TIMESTAMP_BYTES, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
            (context.device.create_query_set(&queries), resolved)
        });
        Self {
            timestamps,
            passes: Vec::new(),
            pending: VecDeque::new(),
            finished: VecDeque::new(),
            counts: None,
            spare: Vec::new(),
            frames: 0,
            #[cfg(feature = "tracy")]
            tracy: Default::default(),
        }
    }

    /// Describes a render pass that is timed under `name`.
    pub fn render_pass(&mut self, name: &'static str) -> wgpu::RenderPassDescriptor<'_> {
        let timestamp_writes = self.claim(name).map(|(query_set, first)| wgpu::RenderPassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        });
        wgpu::RenderPassDescriptor { label: Some(name), timestamp_writes, ..Default::default() }
    }

    pub fn compute_pass(&mut self, name: &'static str) -> wgpu::ComputePassDescriptor<'_> {
        let timestamp_writes = self.claim(name).map(|(query_set, first)| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        });
        wgpu::ComputePassDescriptor { label: Some(name), timestamp_writes }
    }

    fn claim(&mut self, name: &'static str) -> Option<(&wgpu::QuerySet, u32)> {
        let (queries, _) = self.timestamps.as_ref().filter(|_| self.passes.len() < MAX_PASSES as usize)?;
        self.passes.push(PassTime { name, ms: 0.0 });
        Some((queries, 2 * (self.passes.len() as u32 - 1)))
    }

    /// Ends the frame in `encoder` by copying its counters out. `report` has what the CPU has counted.
    pub fn request(
        &mut self,
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        culler: &Culler,
        splats: Option<&Splats>,
        report: FrameReport,
    ) {
        let size = TIMESTAMP_BYTES + COUNT_BYTES + culler.counts.size();
        let readback = self.spare.pop().filter(|buffer| buffer.size() == size);
        let readback =
            readback.unwrap_or_else(|| context.buffer("report", size, BufferUsages::MAP_READ | BufferUsages::COPY_DST));
        if let Some((queries, resolved)) = &self.timestamps {
            encoder.resolve_query_set(queries, 0..2 * self.passes.len() as u32, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, &readback, 0, TIMESTAMP_BYTES);
        }
        match splats {
            Some(splats) => encoder.copy_buffer_to_buffer(&splats.summary, 0, &readback, TIMESTAMP_BYTES, COUNT_BYTES),
            None => encoder.clear_buffer(&readback, TIMESTAMP_BYTES, Some(COUNT_BYTES)),
        }
        encoder.copy_buffer_to_buffer(
            &culler.counts,
            0,
            &readback,
            TIMESTAMP_BYTES + COUNT_BYTES,
            culler.counts.size(),
        );
        let mapped = Arc::new(OnceLock::new());
        let signal = Arc::clone(&mapped);
        encoder.map_buffer_on_submit(&readback, wgpu::MapMode::Read, .., move |result| _ = signal.set(result.is_ok()));

        let report = FrameReport {
            frame: self.frames,
            passes: std::mem::take(&mut self.passes),
            upload_bytes: context.take_uploaded(),
            ..report
        };
        self.frames += 1;
        if self.pending.len() == MAX_UNCOLLECTED {
            self.pending.pop_front();
        }
        self.pending.push_back(Pending { report, plan: Arc::clone(&culler.plan), readback, mapped });
    }

    /// The oldest report not yet collected, if the GPU has finished its frame.
    pub fn collect(&mut self, context: &Context) -> Option<FrameReport> {
        self.finished.pop_front().or_else(|| self.read_oldest(context))
    }

    /// Reads all that the GPU has finished, whether anyone collects it or not, and gives the latest counts if they are new.
    pub fn harvest(&mut self, context: &Context) -> Option<(Arc<Plan>, Vec<u32>)> {
        while let Some(report) = self.read_oldest(context) {
            self.finished.push_back(report);
        }
        self.finished.drain(
            ..(self.finished.len() + self.pending.len() + 1).saturating_sub(MAX_UNCOLLECTED).min(self.finished.len()),
        );
        self.counts.take()
    }

    fn read_oldest(&mut self, context: &Context) -> Option<FrameReport> {
        let Pending { mut report, plan, readback, .. } =
            self.pending.pop_front_if(|oldest| oldest.mapped.get().is_some())?;
        let bytes = readback.get_mapped_range(..).ok()?;
        let (stamps, counts) = bytes.split_at(TIMESTAMP_BYTES as usize);
        let stamps: [[u64; 2]; MAX_PASSES as usize] = bytemuck::pod_read_unaligned(stamps);
        let (stamps, period) = (&stamps[..report.passes.len()], context.queue.get_timestamp_period());
        report.add_times(stamps, period);
        report.add_counts(&plan, bytemuck::cast_slice(counts));
        self.counts = Some((plan, bytemuck::cast_slice(counts)[1..].to_vec()));
        #[cfg(feature = "tracy")]
        self.tracy.send(&report, stamps, period);
        drop(bytes);
        readback.unmap();
        self.spare.push(readback);
        Some(report)
    }
}

impl FrameReport {
    fn add_times(&mut self, stamps: &[[u64; 2]], period: f32) {
        let milliseconds = |start: u64, end: u64| end.saturating_sub(start) as f32 * period / 1e6;
        self.passes.iter_mut().zip(stamps).for_each(|(pass, &[start, end])| pass.ms = milliseconds(start, end));
        self.gpu_ms = stamps.first().zip(stamps.last()).map(|(first, last)| milliseconds(first[0], last[1]));
    }

    fn add_counts(&mut self, plan: &Plan, counts: &[u32]) {
        self.impostor = counts[0];
        for (bucket, &count) in plan.buckets.iter().zip(&counts[1..]) {
            let drawn = count.min(bucket.instances.len() as u32);
            let triangles = u64::from(drawn) * u64::from(bucket.triangles);
            self.triangles += triangles;
            self.overflow += count - drawn;
            let (people, tier) = match bucket.tier {
                Tier::Scenery => continue,
                _ if bucket.is_prop => (&mut self.props, None),
                Tier::Skinned => (&mut self.skinned, Some(0)),
                Tier::Vat => (&mut self.vat, Some(1)),
                _ => (&mut self.impostor, Some(2)),
            };
            *people += if bucket.view == 0 { drawn } else { 0 };
            tier.into_iter().for_each(|tier: usize| self.tier_triangles[tier] += triangles);
        }
    }
}
