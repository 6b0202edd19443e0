//! Gives Tracy each frame's GPU zones and plots, once the GPU has reported them.

use tracy_client::{Client, GpuContext, GpuContextType};

use super::reports::{FrameReport, PassTime};

#[derive(Default)]
pub struct Tracy {
    gpu: Option<GpuContext>,
}

impl Tracy {
    /// `stamps` are the start and end of each of `passes`, in ticks of `period` nanoseconds.
    pub fn send_passes(&mut self, passes: &[PassTime], stamps: &[[u64; 2]], period: f32) {
        let client = Client::start();
        let Some(&[_, latest]) = stamps.last().filter(|[_, end]| *end > 0) else { return };
        if self.gpu.is_none() {
            // The two clocks are matched at the first report, so GPU zones show up to a frame late.
            self.gpu = client.new_gpu_context(Some("GPU"), GpuContextType::Invalid, latest.cast_signed(), period).ok();
        }
        // A zone is sent whole or not at all, so a profiler that arrives late never gets half of one.
        let Some(gpu) = self.gpu.as_ref().filter(|_| Client::is_connected()) else { return };
        for (pass, [start, end]) in passes.iter().zip(stamps).filter(|(_, [start, end])| *start > 0 && end >= start) {
            let Ok(mut span) = gpu.span_alloc(pass.name, "", file!(), line!()) else { return };
            span.end_zone();
            span.upload_timestamp_start(start.cast_signed());
            span.upload_timestamp_end(end.cast_signed());
        }
    }
}

pub fn plot(report: &FrameReport) {
    crate::plot!("skinned people", report.skinned);
    crate::plot!("VAT people", report.vat);
    crate::plot!("impostors", report.impostor);
    crate::plot!("triangles", report.triangles);
    crate::plot!("upload bytes", report.upload_bytes);
}
