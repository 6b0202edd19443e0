//! What each encoding costs and loses, and that the bake says so truly.

use glam::{Quat, Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    deform::{assert_gpu_matches_cpu, person, scramble},
    program::{Folder, assert_mentions},
    studio::furthest_apart,
};

fn with(change: impl FnOnce(&mut EncodeOptions)) -> EncodeOptions {
    let mut options = EncodeOptions::default();
    change(&mut options);
    options
}

fn edited(mut recording: Recording, edit: impl Fn(usize, usize, &mut PosedVertex)) -> Recording {
    let columns = recording.columns();
    let Frames::Soft(posed) = &mut recording.frames else { panic!() };
    posed.iter_mut().enumerate().for_each(|(sample, vertex)| edit(sample / columns, sample % columns, vertex));
    recording
}

#[test]
fn the_stated_error_is_the_true_one_and_the_stated_sizes_are_too() {
    let recording = person(Mode::Soft);
    let default = encode(&recording, &EncodeOptions::default()).unwrap();
    for (&encoding, bound) in Encoding::ALL.iter().zip([5e-3, 2e-5, 2e-5, 1e-3, 3e-7]) {
        let bake = encode(&recording, &with(|options| options.encoding = Some(encoding))).unwrap();
        let frames = (0..bake.frame_count())
            .flat_map(|frame| bake.decode(FramePair::on(frame)).into_iter().zip(recording.frame(frame as usize)));
        let mut errors: Vec<f32> = frames.map(|(a, b)| a.position.distance(b.position)).collect();
        errors.sort_by(f32::total_cmp);
        let (stated, p99) = (bake.error(), errors[errors.len() * 99 / 100]);
        assert_eq!(stated.max_position, errors[errors.len() - 1]);
        assert!(stated.max_position < bound && stated.max_normal_degrees < 1.0, "{encoding:?} {stated:?}");
        assert!((p99 * 0.999..=p99 * 1.04).contains(&stated.p99_position), "{encoding:?} {p99} {stated:?}");
        assert_eq!(bake.texel_bytes(), EncodeOptions::default().bytes_as(&default, encoding));
        assert!(Bake::from_glb(&bake.to_glb().unwrap()).unwrap() == bake);
    }
}

#[test]
fn two_metres_are_within_30_microns_and_error_scales_with_the_motion() {
    for (scale, encoding, bound) in
        [0.01, 1.0, 100.0].into_iter().flat_map(|scale| [(scale, Encoding::U16, 3e-5), (scale, Encoding::F16, 1e-3)])
    {
        let mut recording =
            edited(scramble(500, 64), |_, _, vertex| vertex.position *= Vec3::new(1.0, 1.0, 0.0) * scale);
        recording.mesh.vertices.iter_mut().for_each(|vertex| vertex.position = Vec3::ZERO);
        let error =
            encode(&recording, &with(|options| options.encoding = Some(encoding))).unwrap().error().max_position
                / scale;
        assert!(error > bound / 10.0 && error < bound, "{error} at scale {scale}");
    }
}

#[test]
fn a_tumbling_cube_is_within_a_fiftieth_of_a_degree_about_a_far_pivot() {
    let mut mesh = Shape::Box.mesh(Vec3::ONE, Material::plain("", Vec4::ONE));
    mesh.vertices.iter_mut().for_each(|vertex| vertex.position.x += 40.0);
    let pose = |step: u8| {
        [PiecePose {
            rotation: Quat::from_scaled_axis(Vec3::new(0.1, 0.23, 0.07) * f32::from(step)),
            ..PiecePose::REST
        }]
    };
    let mut recorder = RigidRecorder::new(mesh.clone(), vec![0; mesh.vertices.len()], vec![mesh.bounds().center()]);
    recorder.begin_clip("", 1.0, pose(0));
    (1..100).for_each(|step| recorder.push(step.into(), pose(step)));
    let bake = encode(&recorder.finish(), &EncodeOptions::default()).unwrap();
    assert!(bake.error().max_normal_degrees < 0.02 && bake.error().max_position < 1e-4);
    let posed = bake.decode(bake.clips()[0].frames_at(0.373));
    assert!(
        posed.chunks(4).all(|face| face.iter().all(|corner| corner.normal == face[0].normal)),
        "each face keeps one normal"
    );
}

#[test]
fn what_never_moves_and_a_motionless_tail_cost_no_texels() {
    let recording = edited(scramble(100, 40), |frame, column, vertex| {
        vertex.position =
            if column < 70 { Vec3::Y * column as f32 / 70.0 } else { Vec3::X * frame.min(9) as f32 / 9.0 };
    });
    let bake = encode(&recording, &EncodeOptions::default()).unwrap();
    assert_eq!((bake.frame_count(), bake.texel_bytes()), (40, 30 * 10 * 8));
    assert!(furthest_apart(&bake.decode(FramePair::on(39)), &recording.frame(39)) < 1e-4);
    assert_gpu_matches_cpu(bake);
}

#[test]
fn one_and_two_frames_work_and_bad_recordings_are_refused() {
    for frames in [1, 2] {
        let recording = Recording { clips: vec![Clip::new("", 0..frames, (frames - 1) as f32)], ..scramble(5, frames) };
        assert_gpu_matches_cpu(encode(&recording, &EncodeOptions::default()).unwrap());
    }
    let refusal = |recording: Recording| encode(&recording, &EncodeOptions::default()).unwrap_err().to_string();
    assert_mentions(&refusal(scramble(5, 0)), &["no frames"]);
    assert_mentions(&refusal(Recording { mesh: scramble(6, 4).mesh, ..scramble(5, 4) }), &["tears"]);
    assert_mentions(
        &refusal(edited(scramble(5, 4), |frame, _, vertex| vertex.position.x /= (frame as f32 - 2.0).abs())),
        &["frame 2"],
    );
}

#[test]
fn a_bound_on_error_holds_at_every_recorded_frame_and_a_looser_one_is_smaller() {
    let recording = person(Mode::Soft);
    let sizes = [1e-6, 1e-3, 0.02, 0.1].map(|bound| {
        let bake = encode(&recording, &with(|options| options.max_error = Some(bound))).unwrap();
        for (recorded, baked) in recording.clips.iter().zip(bake.clips()) {
            for frame in recorded.first_frame..recorded.first_frame + recorded.frame_count {
                let decoded = bake.decode(baked.frames_at(recorded.time_of(frame) / recorded.duration));
                assert!(furthest_apart(&decoded, &recording.frame(frame as usize)) <= bound + 2e-6);
            }
        }
        bake.texel_bytes()
    });
    assert!(sizes.is_sorted_by(|a, b| a >= b) && sizes[3] * 4 <= sizes[0], "{sizes:?}");
    let errors = Folder::new().fail("bake recipe banner --encoding u8 --max-error 0.00001 -o a.vat.glb", 1);
    assert_mentions(&errors, &["banner", "no encoding", "closest"]);
}
