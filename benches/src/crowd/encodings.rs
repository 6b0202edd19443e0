//! What it costs to draw the adaptive encoding.

use anyhow::Result;
use ovation_benches::{Verdict, median};
use ovation_engine::{Asset, Encoding, Gpu, Mode, Normals};
use ovation_tools::{EncodeOptions, ModelRecordOptions, encode};

use crate::{
    field::{Field, Rendering, Scene},
    subject::Subject,
};

const BOUND_METRES: f32 = 1e-3;

pub fn run(gpu: &Gpu, subject: &Subject, verdict: &mut Verdict) -> Result<()> {
    let scene = Scene::new(1000, true);
    for (mode, normals) in [(Mode::Soft, Normals::None), (Mode::Soft, Normals::Packed), (Mode::Bone, Normals::Packed)] {
        let mut recording = ModelRecordOptions::default();
        recording.mode = Some(mode);
        let recording = subject.walker.record(&recording)?;
        let [plain, adaptive] =
            [(Encoding::U16, None), (Encoding::Adaptive, Some(BOUND_METRES))].map(|(encoding, bound)| {
                let mut options = EncodeOptions::default();
                (options.encoding, options.max_error, options.normals) = (Some(encoding), bound, Some(normals));
                Field::of_clip(gpu, (Asset::Baked(encode(&recording, &options)?), 0), &scene, Rendering::FULL_MESHES)
            });
        let (mut plain, mut adaptive) = (plain?, adaptive?);
        let ratios =
            (0..15).map(|_| Ok(adaptive.frame()?.frame_ms / plain.frame()?.frame_ms)).collect::<Result<Vec<f64>>>()?;
        let what = format!("frame, 1,000 full {} meshes, normals {}: adaptive over u16", mode.name(), normals.name());
        verdict.at_most(&what, median(ratios), 1.3);
    }
    Ok(())
}
