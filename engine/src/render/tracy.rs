//! Gives Tracy each frame's GPU zones and plots, once the GPU has reported them.

use tracy_client::{Client, GpuContext, GpuContextType, plot_name};

use super::reports::FrameReport;

#[derive(Default)]
pub struct Tracy {
    gpu: Option<GpuContext>,
}

impl Tracy {
    /// `stamps` are the start and end of each of the report's passes, in ticks of `period` nanoseconds.
    pub fn send(&mut self, report: &FrameReport, stamps: &[[u64; 2]], period: f32) {
        let client = Client::start();
        for (name, value) in [
            (plot_name!("skinned people"), report.skinned.into()),
            (plot_name!("VAT people"), report.vat.into()),
            (plot_name!("impostors"), report.impostor.into()),
            (plot_name!("triangles"), report.triangles as f64),
            (plot_name!("upload bytes"), report.upload_bytes as f64),
        ] {
            client.plot(name, value);
        }
        let Some(&[_, latest]) = stamps.last() else { return };
        if self.gpu.is_none() {
            // The two clocks are matched at the first report, so GPU zones show up to a frame late.
            self.gpu = client.new_gpu_context(Some("GPU"), GpuContextType::Invalid, latest.cast_signed(), period).ok();
        }
        // A zone is sent whole or not at all, so a profiler that arrives late never gets half of one.
        let Some(gpu) = self.gpu.as_ref().filter(|_| Client::is_connected()) else { return };
        for (pass, [start, end]) in report.passes.iter().zip(stamps) {
            let Ok(mut span) = gpu.span_alloc(pass.name, "", file!(), line!()) else { return };
            span.end_zone();
            span.upload_timestamp_start(start.cast_signed());
            span.upload_timestamp_end(end.max(start).cast_signed());
        }
    }
}
