//! Recordings of every mode, for tests to encode.

use std::ops::ControlFlow;

use glam::{Affine3A, Quat, Vec2, Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::*;

pub fn options(change: impl FnOnce(&mut EncodeOptions)) -> EncodeOptions {
    let mut options = EncodeOptions::default();
    change(&mut options);
    options
}

pub fn baked(recording: &Recording) -> Bake {
    encode(recording, &EncodeOptions::default()).unwrap()
}

pub fn white() -> Material {
    Material::plain("", Vec4::ONE)
}

pub fn record(recipe: &Recipe) -> Recording {
    recipe.record(&mut |_| ControlFlow::Continue(())).unwrap().recording
}

pub fn person(mode: Mode) -> Recording {
    let mut options = ModelRecordOptions::default();
    options.mode = Some(mode);
    PeopleSettings::built_in().figures[1].model().unwrap().record(&options).unwrap()
}

pub fn shatter() -> Recording {
    let recipe = Recipe::parse(
        "[shatter]\npieces = 40\nweapon = 'projectile'\nanchored = true\nforce = 2\nseconds = 2\n[encode]\nfps = 5",
    )
    .unwrap();
    record(&recipe)
}

/// Every vertex moves differently in every frame, so that a texel read from the wrong place shows.
pub fn scramble(vertices: u32, frames: u32) -> Recording {
    let mesh = Mesh {
        vertices: (0..vertices)
            .map(|index| Vertex::new(Vec3::X * index as f32 / vertices as f32, Vec3::Y, 0))
            .collect(),
        triangles: vec![[0, 1, vertices - 1]],
        lods: Vec::new(),
        materials: vec![white()],
    };
    let posed = (0..vertices * frames).map(|sample| {
        let (vertex, frame) = ((sample % vertices) as f32, (sample / vertices) as f32);
        PosedVertex {
            position: Vec3::new((vertex * 1.7 + frame).sin(), (vertex * 0.3).cos(), (frame * 0.1).sin()),
            normal: Vec3::Y,
        }
    });
    Recording::new(mesh, two_clips(frames), Frames::Soft(posed.collect()))
}

fn two_clips(frames: u32) -> Vec<Clip> {
    let mut looping = Clip::new("first", 0..frames / 2, 3.6);
    looping.wraps = true;
    vec![looping, Clip::new("second", frames / 2..frames, 2.0)]
}

fn wander(seed: u32) -> Vec3 {
    Vec3::new(1.7, 0.31, 2.9).map(|rate| (seed as f32 * rate).sin())
}

/// Up to `most` triangles, and in one frame none.
pub fn fluid(most: u32, frames: u32) -> Recording {
    let surface = |frame: u32| {
        let count = if frame == 2 { 0 } else { most - frame % 3 };
        let point =
            |nth| PosedVertex { position: wander(nth + 7 * frame), normal: wander(nth + frame + 1).normalize() };
        let triangles = (0..count).map(|nth| [nth, nth + 1, nth + 2].map(|point| (point + frame) % (count + 2)));
        FluidFrame::new((0..count + 2).map(point).collect(), triangles.collect())
    };
    Recording::of_fluid(&(0..frames).map(surface).collect::<Vec<_>>(), white(), two_clips(frames)).unwrap()
}

/// Each is dead in two frames of every seven.
pub fn sprites(particles: u32, frames: u32) -> Recording {
    let sprite = |sample: u32| match (sample % particles + sample / particles) % 7 {
        0 | 1 => Sprite { center: Vec3::splat(900.0), size: 0.0 },
        age => Sprite { center: wander(sample), size: 0.05 * age as f32 },
    };
    let sprites = (0..particles * frames).map(sprite).collect();
    Recording::of_sprites(particles as usize, sprites, Vec2::new(1.0, 0.5), white(), two_clips(frames))
}

/// With a colour and two channels that differ in every column and frame.
pub fn painted(mut recording: Recording) -> Recording {
    let samples = 0..(recording.columns() * recording.frame_count()) as u32;
    recording.colors = samples.clone().map(|sample| wander(sample).abs().extend(1.0)).collect();
    let channel = |name: &str, scale: f32| CustomChannel {
        name: name.to_owned(),
        values: samples.clone().map(|sample| wander(sample + 5).y * scale).collect(),
    };
    recording.channels = vec![channel("heat", 1.0), channel("age", 3.0)];
    recording
}

/// A triangle for each of `columns` pieces or joints. Each moves its own way, and turns by `turn` radians a frame.
pub fn spinners(mode: Mode, columns: u32, frames: u32, turn: f32) -> Recording {
    let pivots: Vec<Vec3> = (0..columns).map(wander).collect();
    let corners = pivots.iter().flat_map(|&pivot| Vec3::AXES.map(|arm| Vertex::new(pivot + 0.3 * arm, arm, 0)));
    let mesh = Mesh {
        vertices: corners.collect(),
        triangles: (0..columns).map(|column| [0, 1, 2].map(|corner| 3 * column + corner)).collect(),
        lods: vec![Lod { triangles: vec![[0, 1, 2]], error: 9.0 }],
        materials: vec![white()],
    };
    let poses = (0..columns * frames).map(|sample| PiecePose {
        offset: wander(sample + 3),
        rotation: spin_of(sample % columns, turn * (sample / columns) as f32),
        scale: 1.0,
    });
    let frames_of_mode = if mode == Mode::Rigid {
        Frames::Rigid { pieces: (0..3 * columns).map(|vertex| vertex / 3).collect(), pivots, poses: poses.collect() }
    } else {
        let skin = (0..).zip(&mesh.vertices).map(|(index, vertex)| {
            SkinVertex::new(
                vertex.position,
                vertex.normal,
                &mut [((index / 3) as u16, 0.8), ((columns - 1 - index / 3) as u16, 0.2)],
            )
        });
        let matrices = poses.map(|pose| Affine3A::from_rotation_translation(pose.rotation, pose.offset));
        Frames::Bone { skin: skin.collect(), joints: columns as usize, matrices: matrices.collect() }
    };
    Recording::new(mesh, two_clips(frames), frames_of_mode)
}

/// How one of the [`spinners`] is turned, once it has come so far round.
pub fn spin_of(column: u32, radians: f32) -> Quat {
    Quat::from_axis_angle(wander(column + 1).normalize(), radians)
}
