//! The GPU's `deform` against the CPU decoder.

use std::ops::ControlFlow;

use glam::{Quat, Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::*;

use crate::studio::{Studio, differing_pixels, furthest_apart, seconds};

/// Draws `bake` through loops, a crossfade and a clamp, on a turned and scaled instance that is walking an arc.
pub fn assert_gpu_matches_cpu(bake: Bake) {
    let (clips, month) = (bake.clips(), 30.0 * 86_400.0);
    let mut playback = Playback::new(Track::new(clips, 0, Repeat::Loop, Tick(0)).with_speed(1.3));
    playback.chain(Track::new(clips, clips.len() - 1, Repeat::Clamp, seconds(month + 5.0)), 0.5, Tick(0));
    let stride = Some(Stride::new(seconds(month), 2.0, 1.0, 4.0));
    let placement = Placement { position: Vec3::X, rotation: Quat::from_rotation_z(0.3), scale: 1.5, stride };
    let mut studio = Studio::small();
    let (asset, _) = studio.add(Asset::Baked(bake.clone()), placement, playback);

    for now in [0.0, 0.31, 1.7, 2.76, 4.99, 5.2, 5.9, 60.0].map(|time| seconds(month + time)) {
        let Placement { position, rotation, scale, .. } = placement.evaluate(now);
        let place = |vertex: PosedVertex| PosedVertex {
            position: position + rotation * vertex.position * scale,
            normal: rotation * vertex.normal,
        };
        let expected: Vec<_> = bake.decode_playback(&playback, now).into_iter().map(place).collect();
        let drawn = studio.vertices(asset, now);
        // The instance's rotation travels in 16 bits, which costs more the further a vertex is from it.
        let reach = expected.iter().map(|vertex| vertex.position.length()).fold(1.0, f32::max);
        let error = furthest_apart(&drawn, &expected);
        assert!(error < 2e-4 * reach, "{error} m at {now:?}");
        assert!(drawn.iter().zip(&expected).all(|(a, b)| a.normal.distance(b.normal) < 5e-3));
    }
}

pub fn person(mode: Mode) -> Recording {
    let mut options = ModelRecordOptions::default();
    options.mode = Some(mode);
    PeopleSettings::built_in().figures[1].model().unwrap().record(&options).unwrap()
}

fn shatter() -> Recording {
    let recipe = Recipe::parse(
        "[shatter]\npieces = 40\nweapon = 'projectile'\nanchored = true\nforce = 2\nseconds = 2\n[encode]\nfps = 5",
    )
    .unwrap();
    recipe.record(&mut |_| ControlFlow::Continue(())).unwrap().recording
}

#[test]
fn every_mode_encoding_and_normal_format_matches() {
    let mut options = EncodeOptions::default();
    for recording in [person(Mode::Soft), person(Mode::Bone), shatter()] {
        let formats = if matches!(recording.frames, Frames::Soft(_)) { Normals::ALL } else { &[Normals::Packed] };
        for (&encoding, &normals) in
            Encoding::ALL.iter().flat_map(|encoding| formats.iter().map(move |normals| (encoding, normals)))
        {
            (options.encoding, options.normals) = (Some(encoding), Some(normals));
            assert_gpu_matches_cpu(encode(&recording, &options).unwrap());
        }
    }
}

/// Every vertex moves differently in every frame, so that a texel read from the wrong place shows.
pub fn scramble(vertices: u32, frames: u32) -> Recording {
    let mesh = Mesh {
        vertices: (0..vertices)
            .map(|index| Vertex::new(Vec3::X * index as f32 / vertices as f32, Vec3::Y, 0))
            .collect(),
        triangles: vec![[0, 1, vertices - 1]],
        lods: Vec::new(),
        materials: vec![Material::plain("", Vec4::ONE)],
    };
    let posed = (0..vertices * frames).map(|sample| {
        let (vertex, frame) = ((sample % vertices) as f32, (sample / vertices) as f32);
        PosedVertex {
            position: Vec3::new((vertex * 1.7 + frame).sin(), (vertex * 0.3).cos(), (frame * 0.1).sin()),
            normal: Vec3::Y,
        }
    });
    let mut looping = Clip::new("first", 0..frames / 2, 3.6);
    looping.wraps = true;
    Recording {
        mesh,
        clips: vec![looping, Clip::new("second", frames / 2..frames, 2.0)],
        frames: Frames::Soft(posed.collect()),
    }
}

#[test]
fn rows_wrap_and_pages_split() {
    let mut options = EncodeOptions::default();
    options.max_texture = 2048;
    for (vertices, frames, pages) in [(2047, 4, 1), (2048, 4, 1), (2049, 4, 1), (4097, 4, 1), (20_000, 205, 2)] {
        let bake = encode(&scramble(vertices, frames), &options).unwrap();
        assert_eq!(bake.layout(u32::MAX).unwrap().pages, pages);
        assert!(bake.error().max_position < 1e-4);
        assert_gpu_matches_cpu(bake);
    }
}

#[test]
fn a_bake_and_its_shadow_look_like_the_decoded_mesh() {
    let mut bake = encode(&shatter(), &EncodeOptions::default()).unwrap().into_parts();
    bake.mesh.lods.clear();
    let bake = Bake::new(bake).unwrap();
    let playback = Playback::new(Track::new(bake.clips(), 0, Repeat::Clamp, Tick(0)));
    let picture = |asset: Asset, playback, now| {
        let mut studio = Studio::new(256, Quality::LOW, Camera::looking(Vec3::new(-4.0, 7.0, 3.0), Vec3::NEG_Z));
        studio.add(asset, Placement::default(), playback);
        studio.add_ground();
        studio.picture(now)
    };
    let pictures = [0.3, 1.1].map(seconds).map(|now| {
        let mut still = bake.mesh().clone();
        for (vertex, posed) in still.vertices.iter_mut().zip(bake.decode_playback(&playback, now)) {
            (vertex.position, vertex.normal) = (posed.position, posed.normal);
        }
        let baked = picture(Asset::Baked(bake.clone()), playback, now);
        assert!(differing_pixels(&baked, &picture(Asset::Still(still), Playback::default(), now)) < 30);
        baked
    });
    assert!(differing_pixels(&pictures[0], &pictures[1]) > 3000);
}
