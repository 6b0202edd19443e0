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
    readback,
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
    /// From the start of the first pass to the end of the last, with any of the game's between, if the device has timestamps
    /// and they make sense.
    pub gpu_ms: Option<f32>,
    /// Each pass whose time is known, in order.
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
    /// Draws that had to be recorded for this frame, because their assets were new, replaced or outgrown, or were merged into
    /// fewer bundles. Usually 0.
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
    /// The frame's own queries, if they are to be resolved only once it has finished.
    unresolved: Option<wgpu::QuerySet>,
}

pub struct Reports {
    timestamps: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    /// On Metal, timestamps that are resolved along with the passes that write them are mostly zero (wgpu issue 9414).
    resolves_late: bool,
    spare_queries: Vec<wgpu::QuerySet>,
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
        Self::resolving(context, context.device.adapter_info().backend == wgpu::Backend::Metal)
    }

    pub fn resolving(context: &Context, is_late: bool) -> Self {
        let timestamps = context.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            let usage = BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC;
            (new_queries(context), context.buffer("timestamps", TIMESTAMP_BYTES, usage))
        });
        Self {
            timestamps,
            resolves_late: is_late,
            spare_queries: Vec::new(),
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
        let mut unresolved = None;
        match &mut self.timestamps {
            Some((queries, _)) if self.resolves_late => {
                let fresh = self.spare_queries.pop().unwrap_or_else(|| new_queries(context));
                unresolved = Some(std::mem::replace(queries, fresh));
            }
            Some((queries, resolved)) => copy_stamps(encoder, queries, self.passes.len(), [resolved, &readback]),
            None => {}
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
        let mapped = map_on_submit(encoder, &readback);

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
        self.pending.push_back(Pending { report, plan: Arc::clone(&culler.plan), readback, mapped, unresolved });
    }

    /// The oldest report not yet collected, if the GPU has finished its frame.
    pub fn collect(&mut self, context: &Context) -> Option<FrameReport> {
        // With no later frame on its way, as after a wait, the copy is all that there is to wait for.
        let is_idle = self.pending.back().is_some_and(|latest| latest.mapped.get().is_some());
        if self.resolve_finished(context) && is_idle {
            readback::wait(&context.device).ok()?;
        }
        self.finished.pop_front().or_else(|| self.read_oldest(context))
    }

    /// Reads all that the GPU has finished, whether anyone collects it or not, and gives the latest counts if they are new.
    pub fn harvest(&mut self, context: &Context) -> Option<(Arc<Plan>, Vec<u32>)> {
        self.resolve_finished(context);
        while let Some(report) = self.read_oldest(context) {
            self.finished.push_back(report);
        }
        self.finished.drain(
            ..(self.finished.len() + self.pending.len() + 1).saturating_sub(MAX_UNCOLLECTED).min(self.finished.len()),
        );
        self.counts.take()
    }

    /// Has the timestamps of the frames that have finished copied out, if that was put off. Returns whether there were any.
    fn resolve_finished(&mut self, context: &Context) -> bool {
        let (Some((_, resolved)), mut encoder) = (&self.timestamps, None) else { return false };
        for pending in self.pending.iter_mut().filter(|pending| pending.mapped.get() == Some(&true)) {
            let Some(queries) = pending.unresolved.take() else { continue };
            let encoder = encoder.get_or_insert_with(|| context.device.create_command_encoder(&Default::default()));
            pending.readback.unmap();
            copy_stamps(encoder, &queries, pending.report.passes.len(), [resolved, &pending.readback]);
            pending.mapped = map_on_submit(encoder, &pending.readback);
            self.spare_queries.push(queries);
        }
        encoder.map(|encoder| context.queue.submit([encoder.finish()])).is_some()
    }

    fn read_oldest(&mut self, context: &Context) -> Option<FrameReport> {
        let Pending { mut report, plan, readback, .. } = self
            .pending
            .pop_front_if(|oldest| oldest.mapped.get().is_some_and(|&is_ok| !is_ok || oldest.unresolved.is_none()))?;
        let bytes = readback.get_mapped_range(..).ok()?;
        let (stamps, counts) = bytes.split_at(TIMESTAMP_BYTES as usize);
        let stamps: [[u64; 2]; MAX_PASSES as usize] = bytemuck::pod_read_unaligned(stamps);
        let (stamps, period) = (&stamps[..report.passes.len()], context.queue.get_timestamp_period());
        #[cfg(feature = "tracy")]
        self.tracy.send_passes(&report.passes, stamps, period);
        report.add_times(stamps, period);
        report.add_counts(&plan, bytemuck::cast_slice(counts));
        self.counts = Some((plan, bytemuck::cast_slice(counts)[1..].to_vec()));
        #[cfg(feature = "tracy")]
        super::tracy::plot(&report);
        drop(bytes);
        readback.unmap();
        self.spare.push(readback);
        Some(report)
    }
}

fn new_queries(context: &Context) -> wgpu::QuerySet {
    let queries =
        wgpu::QuerySetDescriptor { label: Some("passes"), ty: wgpu::QueryType::Timestamp, count: 2 * MAX_PASSES };
    context.device.create_query_set(&queries)
}

fn copy_stamps(
    encoder: &mut wgpu::CommandEncoder,
    queries: &wgpu::QuerySet,
    passes: usize,
    [resolved, readback]: [&wgpu::Buffer; 2],
) {
    encoder.resolve_query_set(queries, 0..2 * passes as u32, resolved, 0);
    encoder.copy_buffer_to_buffer(resolved, 0, readback, 0, TIMESTAMP_BYTES);
}

/// It comes to hold whether that worked.
fn map_on_submit(encoder: &mut wgpu::CommandEncoder, readback: &wgpu::Buffer) -> Arc<OnceLock<bool>> {
    let mapped = Arc::new(OnceLock::new());
    let signal = Arc::clone(&mapped);
    encoder.map_buffer_on_submit(readback, wgpu::MapMode::Read, .., move |result| _ = signal.set(result.is_ok()));
    mapped
}

impl FrameReport {
    /// A stamp of zero was never written, and a pass that ends before it starts has not been measured.
    fn add_times(&mut self, stamps: &[[u64; 2]], period: f32) {
        let milliseconds =
            |[start, end]: [u64; 2]| (start > 0 && end >= start).then(|| (end - start) as f32 * period / 1e6);
        let timed = self
            .passes
            .iter()
            .zip(stamps)
            .filter_map(|(pass, &own)| Some(PassTime { ms: milliseconds(own)?, ..*pass }));
        self.passes = timed.collect();
        let whole = stamps.first().zip(stamps.last()).and_then(|(first, last)| milliseconds([first[0], last[1]]));
        self.gpu_ms = whole.filter(|&whole| whole > 0.0);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{hecs::World, *};

    #[test]
    fn stamps_that_are_zero_or_out_of_order_are_unknown() {
        let times = |stamps: [[u64; 2]; 2]| {
            let mut report = FrameReport {
                passes: ["a", "b"].map(|name| PassTime { name, ms: 0.0 }).into(),
                ..FrameReport::default()
            };
            report.add_times(&stamps, 1e6);
            (report.gpu_ms, report.passes.iter().map(|pass| (pass.name, pass.ms)).collect::<Vec<_>>())
        };
        assert_eq!(times([[1, 3], [3, 8]]), (Some(7.0), vec![("a", 2.0), ("b", 5.0)]));
        assert_eq!(times([[0, 0], [3, 8]]), (None, vec![("b", 5.0)]));
        assert_eq!(times([[5, 7], [7, 2]]), (None, vec![("a", 2.0)]));
        assert_eq!(times([[0, 0], [0, 0]]), (None, vec![]));
    }

    #[test]
    fn timestamps_that_are_resolved_late_come_with_their_own_frames() {
        let Gpu { device, queue, .. } = Gpu::headless().unwrap();
        let (picture, mut stage) = (Offscreen::new(&device, &queue, [64, 64]), Stage::default());
        let mut renderer = Renderer::new(&device, &queue, Offscreen::FORMAT, Quality::LOW);
        renderer.reports = Reports::resolving(&renderer.context, true);
        let (shot, mut reports) = (Shot::new(Camera::looking(glam::Vec3::Y, glam::Vec3::X), Tick(0)), Vec::new());
        for frames in [1, 5] {
            (0..frames).for_each(|_| renderer.render(&World::new(), &mut stage, &shot, picture.view()).unwrap());
            renderer.wait().unwrap();
            reports.extend(
                std::iter::from_fn(|| renderer.take_report()).map(|report| (report.frame, report.gpu_ms.is_some())),
            );
        }
        assert_eq!(reports, (0..6).map(|frame| (frame, true)).collect::<Vec<_>>());
    }
}
