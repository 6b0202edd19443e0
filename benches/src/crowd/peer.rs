//! Builds and runs `benches/bevy`.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};
use glam::Vec3;
use ovation_benches::median;
use ovation_engine::{Lighting, Mode, Quality};
use ovation_tools::{EncodeOptions, ExportFormat, ExportOptions, ImageKind, ModelRecordOptions, encode, export};
use serde::{Deserialize, Serialize};

use crate::{
    Costs,
    field::{Rendering, SIZE, Scene},
    rigged_glb,
    subject::Subject,
};

/// Twin of `Job` in `benches/bevy/src/main.rs`.
#[derive(Serialize)]
struct Job<'a> {
    folder: &'a Path,
    is_skinned: bool,
    clip: &'a str,
    clip_seconds: f32,
    people: &'a [[f32; 3]],
    eye: Vec3,
    target: Vec3,
    vertical_fov: f32,
    to_sun: Vec3,
    size: [u32; 2],
    frames: usize,
    levels: Vec<(&'a [u32], f32)>,
    shadow_reaches: Option<&'a [f32]>,
    shadow_map_size: u32,
    culling: Culling,
    picture: Option<PathBuf>,
}

/// Twin of `Culling` in `benches/bevy/src/main.rs`. The first is Bevy's default.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Culling {
    CpuAndGpu,
    Gpu,
    GpuWithOcclusion,
}

#[derive(Deserialize)]
struct Times {
    cpu_ms: Vec<f64>,
    frame_ms: Vec<f64>,
}

pub struct Peer<'a> {
    program: PathBuf,
    folder: &'a Path,
    subject: &'a Subject,
}

impl<'a> Peer<'a> {
    /// Also writes the character's files into `folder`.
    pub fn build(subject: &'a Subject, folder: &'a Path) -> Result<Self> {
        let target = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("bevy");
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args([
            "build",
            "--release",
            "--locked",
            "--manifest-path",
            concat!(env!("CARGO_MANIFEST_DIR"), "/bevy/Cargo.toml"),
            "--target-dir",
        ]);
        ensure!(cargo.arg(&target).status()?.success(), "the Bevy peer did not build");

        let mut recording = ModelRecordOptions::default();
        (recording.mode, recording.fps) =
            (Some(Mode::Soft), (subject.clip().frame_count - 1) as f32 / subject.clip().duration);
        let mut format = ExportOptions::new(ExportFormat::OpenVat);
        (format.first_frame, format.image) = (Some(0), Some(ImageKind::Exr16));
        for (name, bytes) in
            export(&encode(&subject.walker.record(&recording)?, &EncodeOptions::default())?, "person", &format)?.files
        {
            fs::write(folder.join(name), bytes)?;
        }
        fs::write(folder.join("skinned.glb"), rigged_glb::write(&subject.walker)?)?;
        Ok(Self {
            program: target.join(format!("release/ovation-bevy-peer{}", env::consts::EXE_SUFFIX)),
            folder,
            subject,
        })
    }

    pub fn run(
        &self,
        scene: &Scene,
        rendering: Rendering,
        culling: Culling,
        picture: Option<PathBuf>,
    ) -> Result<Costs> {
        picture.iter().for_each(|stale| _ = fs::remove_file(stale));
        let job = Job {
            folder: self.folder,
            is_skinned: rendering.is_skinned(),
            clip: &self.subject.walker.rig.animations[0].name,
            clip_seconds: self.subject.clip().duration,
            people: &scene.people,
            eye: scene.eye,
            target: scene.target,
            vertical_fov: scene.camera().vertical_fov,
            to_sun: Lighting::default().to_sun,
            size: SIZE,
            frames: if scene.is_in_view { 7 } else { 21 },
            levels: if rendering.has_lods { self.levels(scene) } else { Vec::new() },
            shadow_reaches: rendering.has_shadows.then_some(Quality::LOW.shadow_reaches),
            shadow_map_size: Quality::LOW.shadow_map_size,
            culling,
            picture,
        };
        let path = self.folder.join("job.json");
        fs::write(&path, serde_json::to_vec(&job)?)?;
        let output = Command::new(&self.program).arg(path).output()?;
        let times: Times = serde_json::from_slice(&output.stdout)
            .with_context(|| format!("the Bevy peer failed: {}", String::from_utf8_lossy(&output.stderr)))?;
        Ok(Costs { cpu_ms: median(times.cpu_ms), frame_ms: median(times.frame_ms) })
    }

    /// Our levels of detail, each from the distance at which its error comes within the pixels that we allow.
    fn levels(&self, scene: &Scene) -> Vec<(&[u32], f32)> {
        let pixels_per_radian = SIZE[1] as f32 / (2.0 * (scene.camera().vertical_fov / 2.0).tan());
        let start = |error: f32| error * pixels_per_radian / Quality::LOW.lod_pixel_error;
        self.subject.mesh().levels().map(|(triangles, error)| (triangles.as_flattened(), start(error))).collect()
    }
}
