//! The vertex shaders against the CPU decoder.

use anyhow::{Result, ensure};
use glam::Vec3;
use ovation_engine::*;
use ovation_tools::{EncodeOptions, Recording, encode};

use super::test_scene::TestScene;

/// In metres. Rounding comes to a tenth of this.
const TOLERANCE: f32 = 1e-3;

/// `recording` in every encoding that can hold it, on a frame, between two, and in a crossfade.
pub fn check(scene: &mut TestScene, recording: &Recording) -> Result<String> {
    // Sprites face the camera, and the decoder's face +Z.
    (scene.shot.camera, scene.shot.lod_pixel_error) = (Camera::looking(Vec3::Z * 9.0, Vec3::ZERO), Some(0.0));
    let (mut names, mut worst) = (Vec::new(), 0.0_f32);
    for &encoding in
        Encoding::CHOICES.iter().filter(|own| own.objection_to(recording.mode(), Normals::Separate).is_none())
    {
        let mut options = EncodeOptions::default();
        options.encoding = Some(encoding);
        let (bake, start) = (encode(recording, &options)?, scene.shot.now);
        let mut playback = Playback::new(Track::new(bake.clips(), 0, Repeat::Loop, start));
        playback.chain(Track::new(bake.clips(), 0, Repeat::Clamp, start.after(2.0)).with_phase(0.4), 0.5, start);
        scene.clear();
        let asset = scene.stage.add_asset(Asset::Baked(bake.clone()))?;
        scene.stage.spawn(&mut scene.world, Instance::new(asset, Placement::default()).playing(playback.clone()), ());
        for seconds in [0.0, 1.91, 2.2] {
            scene.shot.now = start.after(seconds);
            let error = scene.error_against(asset, &bake.decode_playback(&playback, scene.shot.now))?;
            ensure!(
                error < TOLERANCE,
                "in {}, a vertex is {:.1} mm from the CPU's at {seconds} s",
                encoding.name(),
                1e3 * error
            );
            worst = worst.max(error);
        }
        names.push(encoding.name());
    }
    Ok(format!("within {:.3} mm in {}", 1e3 * worst, names.join(", ")))
}
