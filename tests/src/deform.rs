//! The GPU's `deform` against the CPU decoder.

use glam::{Quat, Vec3};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::assert_mentions,
    samples::{baked, fluid, options, painted, person, scramble, shatter, spin_of, spinners, sprites},
    studio::{CORE_GPU, GPU, Studio, differing_pixels, furthest_apart, seconds},
};

pub fn assert_gpu_matches_cpu(bake: Bake) {
    assert_device_matches_cpu(&GPU, bake);
}

/// Draws `bake` through loops, a crossfade and a clamp, on a turned and scaled instance that is walking an arc.
fn assert_device_matches_cpu(gpu: &Gpu, bake: Bake) {
    let (clips, month) = (bake.clips(), 30.0 * 86_400.0);
    let what = (bake.binding().mode(), bake.texels().encoding(), bake.normals());
    let mut playback = Playback::new(Track::new(clips, 0, Repeat::Loop, Tick(0)).with_speed(1.3));
    playback.chain(Track::new(clips, clips.len() - 1, Repeat::Clamp, seconds(month + 5.0)), 0.5, Tick(0));
    let stride = Some(Stride::new(seconds(month), 2.0, 1.0, 4.0));
    let placement = Placement { position: Vec3::X, rotation: Quat::from_rotation_z(0.3), scale: 1.5, stride };
    let mut studio = Studio::on(gpu, 32, Quality::LOW, Camera::looking(Vec3::new(3.0, 2.0, 12.0), Vec3::Y));
    let (asset, _) = studio.add(Asset::Baked(bake.clone()), placement, playback.clone());

    for now in [0.0, 0.31, 1.7, 2.76, 4.99, 5.2, 5.3, 5.9, 60.0].map(|time| seconds(month + time)) {
        let Placement { position, rotation, scale, .. } = placement.evaluate(now);
        let place = |vertex: PosedVertex| PosedVertex {
            position: position + rotation * vertex.position * scale,
            normal: rotation * vertex.normal,
        };
        let mut expected: Vec<_> = bake.decode_playback(&playback, now).into_iter().map(place).collect();
        let drawn = studio.vertices(asset, now);
        if what.0 == Mode::Sprite {
            face_camera(&mut expected, rotation, &studio.camera);
        } else {
            assert!(
                drawn.iter().zip(&expected).all(|(a, b)| a.normal.distance(b.normal) < 5e-3),
                "{what:?} at {now:?}"
            );
        }
        // The instance's rotation travels in 16 bits, which costs more the further a vertex is from it.
        let reach = expected.iter().map(|vertex| vertex.position.length()).fold(1.0, f32::max);
        let error = furthest_apart(&drawn, &expected);
        assert!(error < 2e-4 * reach, "{what:?}: {error} m at {now:?}");

        if bake.color_texels().is_some() {
            let looks = studio.renderer.probe_looks(asset).unwrap().unwrap();
            for (drawn, expected) in looks.into_iter().zip(bake.decode_playback_looks(&playback, now)) {
                let is_same = drawn.color.abs_diff_eq(expected.color, 1e-3)
                    && drawn.channels.abs_diff_eq(expected.channels, 1e-3)
                    && drawn.tangent.abs_diff_eq(rotation * expected.tangent, 1e-3);
                assert!(is_same, "{what:?} at {now:?}: {drawn:?} {expected:?}");
            }
        }
    }
}

fn face_camera(corners: &mut [PosedVertex], rotation: Quat, camera: &Camera) {
    for card in corners.chunks_mut(4) {
        let center = card[0].position.midpoint(card[2].position);
        for corner in card {
            let flat = rotation.inverse() * (corner.position - center);
            corner.position = center + camera.right() * flat.x + camera.right().cross(camera.forward) * flat.y;
        }
    }
}

/// With colours and channels, and through the file.
fn assert_every_format_matches(recording: Recording) {
    let (recording, mut refused) = (painted(recording), Vec::new());
    for &encoding in Encoding::CHOICES {
        for &normals in Normals::ALL {
            match encode(
                &recording,
                &options(|options| (options.encoding, options.normals) = (Some(encoding), Some(normals))),
            ) {
                Ok(bake) => {
                    let loaded = Bake::from_glb(&bake.to_glb().unwrap()).unwrap();
                    assert!(loaded == bake);
                    assert_gpu_matches_cpu(loaded);
                }
                Err(error) => {
                    assert_mentions(&error.to_string(), &["bc6h has only three channels"]);
                    refused.push(normals);
                }
            }
        }
    }
    assert_eq!(refused, if recording.mode().stores_normals() { &[Normals::Packed] } else { Normals::ALL });
}

#[test]
fn soft_matches_in_every_encoding_and_normal_format() {
    assert_every_format_matches(shortened(person(Mode::Soft)));
}

#[test]
fn rigid_matches_in_every_encoding_and_normal_format() {
    assert_every_format_matches(shatter());
}

#[test]
fn bone_matches_in_every_encoding_and_normal_format() {
    assert_every_format_matches(shortened(person(Mode::Bone)));
}

#[test]
fn fluid_matches_in_every_encoding_and_normal_format() {
    assert_every_format_matches(fluid(50, 14));
}

#[test]
fn sprite_matches_in_every_encoding_and_normal_format() {
    assert_every_format_matches(sprites(30, 18));
}

/// Every tenth frame, and no levels of detail to work out again for each format.
fn shortened(mut recording: Recording) -> Recording {
    let (columns, frames) = (recording.columns(), recording.frame_count().div_ceil(10) as u32);
    match &mut recording.frames {
        Frames::Soft(posed) => *posed = posed.chunks(columns).step_by(10).flatten().copied().collect(),
        Frames::Bone { matrices, .. } => *matrices = matrices.chunks(columns).step_by(10).flatten().copied().collect(),
        _ => unreachable!(),
    }
    recording.clips = vec![Clip::new("", 0..frames / 2, 3.0), Clip::new("", frames / 2..frames, 2.0)];
    recording.mesh.lods = vec![Lod { triangles: recording.mesh.triangles.clone(), error: 0.0 }];
    recording
}

#[test]
fn rows_wrap_and_pages_split() {
    let options = options(|options| options.max_texture = 2048);
    for (vertices, frames, pages) in [(2047, 4, 1), (2048, 4, 1), (2049, 4, 1), (4097, 4, 1), (20_000, 205, 2)] {
        let bake = encode(&scramble(vertices, frames), &options).unwrap();
        assert_eq!(bake.layout(u32::MAX).unwrap().pages, pages);
        assert!(bake.error().max_position < 1e-4);
        assert_gpu_matches_cpu(bake);
    }
    for recording in [fluid(70_000, 6), fluid(4200, 690), sprites(2049, 1025)] {
        let bake = encode(&painted(recording), &options).unwrap();
        assert!(bake.error().max_position < 1e-4 && bake.layout(u32::MAX).unwrap().rows_per_frame > 1);
        assert_gpu_matches_cpu(bake);
    }
}

#[test]
fn rigid_and_bone_rows_wrap_and_pages_split() {
    let options = options(|options| options.max_texture = 2048);
    // A row holds 1,024 pieces, or 682 joints.
    for (mode, columns, frames, shape) in [
        (Mode::Rigid, 257, 4, (1, 1)),
        (Mode::Rigid, 1024, 4, (1, 1)),
        (Mode::Rigid, 1025, 4, (2, 1)),
        (Mode::Rigid, 2049, 700, (3, 2)),
        (Mode::Bone, 682, 4, (1, 1)),
        (Mode::Bone, 683, 4, (2, 1)),
        (Mode::Bone, 1365, 700, (3, 2)),
    ] {
        let bake = encode(&painted(spinners(mode, columns, frames, 0.2)), &options).unwrap();
        let layout = bake.layout(u32::MAX).unwrap();
        assert_eq!(((layout.rows_per_frame, layout.pages), bake.texels().columns()), (shape, columns));
        assert!(bake.error().max_position < 3e-4, "{:?}", bake.error());
        assert_gpu_matches_cpu(bake);
    }
}

#[test]
fn a_piece_that_turns_past_180_degrees_between_frames_goes_the_long_way_on_the_gpu() {
    for degrees in [170.0_f32, 190.0, 300.0] {
        let (turn, mut studio) = (degrees.to_radians(), Studio::small());
        let bake = baked(&spinners(Mode::Rigid, 5, 8, turn));
        // The second clip has frames 4 to 7, over two seconds.
        let playback = Playback::new(Track::new(bake.clips(), 1, Repeat::Clamp, Tick(0)));
        let (asset, _) = studio.add(Asset::Baked(bake.clone()), Placement::default(), playback);
        for frames in [0.25, 0.5, 1.75, 2.5] {
            for (index, drawn) in (0..).zip(studio.vertices(asset, seconds(f64::from(frames) * 2.0 / 3.0))) {
                let expected = spin_of(index / 3, turn * (4.0 + frames)) * Vec3::AXES[index as usize % 3];
                assert!(drawn.normal.distance(expected) < 5e-3, "{degrees} degrees, {frames} frames in");
            }
        }
        assert_gpu_matches_cpu(bake);
    }
}

#[test]
fn bc6h_wraps_and_pages_on_a_device_with_bc_textures_and_on_one_without() {
    let has_blocks = |gpu: &Gpu| gpu.device.features().contains(wgpu::Features::TEXTURE_COMPRESSION_BC);
    assert!(has_blocks(&GPU) && !has_blocks(&CORE_GPU));
    let options = options(|options| (options.encoding, options.max_texture) = (Some(Encoding::Bc6h), 2048));
    for (vertices, frames, pages) in [(5, 3, 1), (2049, 7, 1), (4097, 685, 2)] {
        let bake = encode(&scramble(vertices, frames), &options).unwrap();
        assert_eq!(bake.layout(u32::MAX).unwrap().pages, pages);
        [&GPU, &CORE_GPU].into_iter().for_each(|gpu| assert_device_matches_cpu(gpu, bake.clone()));
    }
}

#[test]
fn a_bake_and_its_shadow_look_like_the_decoded_mesh() {
    for recording in [shatter(), person(Mode::Soft), person(Mode::Bone), fluid(20, 14)] {
        let mut bake = baked(&recording).into_parts();
        bake.mesh.lods.clear();
        let bake = Bake::new(bake).unwrap();
        let playback = Playback::new(Track::new(bake.clips(), bake.clips().len() - 1, Repeat::Clamp, Tick(0)));
        let picture = |asset: Asset, playback, now| {
            let eye = Vec3::new(-4.0, 7.0, 3.0) * if recording.mode() == Mode::Rigid { 1.0 } else { 0.4 };
            let mut studio = Studio::new(256, Quality::LOW, Camera::looking(eye, Vec3::new(0.0, 0.6, -0.5)));
            studio.add(asset, Placement::default(), playback);
            studio.add_ground();
            studio.picture(now)
        };
        let pictures = [0.1, 0.9].map(seconds).map(|now| {
            let mut still = bake.mesh().clone();
            for (vertex, posed) in still.vertices.iter_mut().zip(bake.decode_playback(&playback, now)) {
                (vertex.position, vertex.normal) = (posed.position, posed.normal);
            }
            let baked = picture(Asset::Baked(bake.clone()), playback.clone(), now);
            let differing = differing_pixels(&baked, &picture(Asset::Still(still), Playback::default(), now));
            assert!(differing < 30, "{:?}: {differing}", recording.mode());
            baked
        });
        assert!(differing_pixels(&pictures[0], &pictures[1]) > 1000, "{:?}", recording.mode());
    }
}
