//! What each encoding costs and loses, and that the bake says so truly.

use glam::{Quat, Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    deform::assert_gpu_matches_cpu,
    program::{Folder, assert_mentions},
    samples::{baked, fluid, options, painted, person, record, scramble, shatter, sprites},
    studio::{furthest_apart, greatest},
};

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
    for (&encoding, bound) in Encoding::ALL.iter().zip([0.1, 5e-3, 2e-5, 2e-5, 1e-3, 3e-7]) {
        let bake = encode(&recording, &options(|options| options.encoding = Some(encoding))).unwrap();
        let frames = (0..bake.frame_count())
            .flat_map(|frame| bake.decode(FramePair::on(frame)).into_iter().zip(recording.frame(frame as usize)));
        let mut errors: Vec<f32> = frames.map(|(a, b)| a.position.distance(b.position)).collect();
        errors.sort_by(f32::total_cmp);
        let (stated, p99) = (bake.error(), errors[errors.len() * 99 / 100]);
        assert_eq!(stated.max_position, greatest(errors.iter().copied()));
        assert!(stated.max_position < bound && stated.max_normal_degrees < 1.0, "{encoding:?} {stated:?}");
        assert!((p99 * 0.999..=p99 * 1.04).contains(&stated.p99_position), "{encoding:?} {p99} {stated:?}");
        assert_eq!(Some(bake.texel_bytes()), EncodeOptions::default().bytes_as(&default, encoding));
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
            encode(&recording, &options(|options| options.encoding = Some(encoding))).unwrap().error().max_position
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
        let mut recording = scramble(5, frames);
        recording.clips = vec![Clip::new("", 0..frames, (frames - 1) as f32)];
        assert_gpu_matches_cpu(encode(&recording, &EncodeOptions::default()).unwrap());
    }
    let refusal = |recording: Recording| encode(&recording, &EncodeOptions::default()).unwrap_err().to_string();
    assert_mentions(&refusal(scramble(5, 0)), &["no frames"]);
    assert_mentions(
        &refusal(Recording::new(scramble(6, 4).mesh, Vec::new(), scramble(5, 4).frames)),
        &["tears", "fluid"],
    );
    assert_mentions(
        &refusal(edited(scramble(5, 4), |frame, _, vertex| vertex.position.x /= (frame as f32 - 2.0).abs())),
        &["frame 2"],
    );
}

#[test]
fn a_bound_on_error_holds_at_every_recorded_frame_and_a_looser_one_is_smaller() {
    let recording = person(Mode::Soft);
    let sizes = [1e-6, 1e-3, 0.02, 0.1].map(|bound| {
        let bake = encode(&recording, &options(|options| options.max_error = Some(bound))).unwrap();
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

#[test]
fn the_smallest_bake_within_a_bound_may_be_compressed_and_keeps_its_cuts_and_a_fluids_frames() {
    let within =
        |recording: &Recording, bound| encode(recording, &options(|options| options.max_error = Some(bound))).unwrap();
    let (sheet, mut faceted) = (record(&Recipe::built_in("sheet").unwrap()), EncodeOptions::default());
    (faceted.max_error, faceted.normals) = (Some(0.1), Some(Normals::None));
    let chosen = encode(&sheet, &faceted).unwrap().texel_bytes();
    let sizes = [Encoding::Bc6h, Encoding::Adaptive].map(|encoding| {
        faceted.encoding = Some(encoding);
        encode(&sheet, &faceted).unwrap().texel_bytes()
    });
    assert_eq!(chosen, sizes[0].min(sizes[1]));
    assert_eq!(within(&fluid(9, 12), 100.0).frame_count(), 12);
    let mut cut = scramble(9, 40);
    cut.clips[1].cuts = vec![7];
    let bake = within(&cut, 100.0);
    assert!(bake.clips()[0].frame_count < 20 && bake.clips()[1].frame_count == 20 && bake.clips()[1].cuts == [7]);
}

#[test]
fn what_other_encodings_would_cost_is_true_in_every_mode() {
    for recording in [scramble(9, 6), shatter(), fluid(9, 6), sprites(9, 6)].map(painted) {
        let default = baked(&recording);
        for &encoding in Encoding::ALL {
            let bake = encode(&recording, &options(|options| options.encoding = Some(encoding)));
            assert_eq!(bake.ok().map(|bake| bake.texel_bytes()), EncodeOptions::default().bytes_as(&default, encoding));
        }
    }
}

#[test]
fn a_vertex_that_only_changes_colour_keeps_its_texels() {
    let mut recording = edited(scramble(10, 6), |_, column, vertex| vertex.position = Vec3::X * column as f32);
    recording.colors = (0..60).map(|sample| if sample == 43 { Vec4::X } else { Vec4::ONE }).collect();
    let bake = baked(&recording);
    assert_eq!((bake.texels().columns(), bake.texels().frames()), (1, 6));
    assert_eq!([3, 4].map(|frame| bake.decode_looks(FramePair::on(frame))[3].color), [Vec4::ONE, Vec4::X]);
}

#[test]
fn parts_of_different_bakes_are_refused_with_the_mismatch() {
    let refusal = |change: fn(&mut BakeParts, BakeParts)| {
        let [mut own, other] =
            [scramble(6, 4), scramble(5, 8)].map(|recording| baked(&painted(recording)).into_parts());
        change(&mut own, other);
        Bake::new(own).unwrap_err().to_string()
    };
    assert_mentions(&refusal(|own, other| own.mesh = other.mesh), &["5 vertices", "for 6"]);
    assert_mentions(&refusal(|own, other| own.texels = other.texels), &["missing column"]);
    assert_mentions(&refusal(|own, other| own.color_texels = other.color_texels), &["colours' texture"]);
    assert_mentions(&refusal(|own, other| own.clips = other.clips), &["second", "4 frames"]);
    assert_mentions(&refusal(|own, _| own.normals = Normals::Tangent), &["normals' texture"]);
    assert_mentions(&refusal(|own, _| own.default_clip = 2), &["default clip"]);
}

#[test]
fn a_recording_can_start_after_a_warm_up_and_one_with_no_motion_says_so() {
    let cloth =
        |timing: &str| record(&Recipe::parse(&format!("[cloth]\npins = 'none'\nresolution = 3\n{timing}")).unwrap());
    let (whole, late) = (cloth("seconds = 0.6"), cloth("warm_up = 0.5\nseconds = 0.1"));
    assert!(furthest_apart(&baked(&late).decode(FramePair::on(0)), &whole.frame(15)) < 1e-3);

    let folder = Folder::new();
    folder.write("still.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    assert_mentions(&folder.run("bake model still.obj -o a.vat.glb").errors, &["warning", "nothing moves"]);
}

#[test]
fn hard_edges_stay_hard_in_every_normal_format() {
    let mesh = Shape::Box.mesh(Vec3::ONE, Material::plain("", Vec4::ONE));
    let turn = |frame: u32| Quat::from_scaled_axis(Vec3::new(0.1, 0.23, 0.07) * frame as f32);
    let posed = (0..20).flat_map(|frame| {
        mesh.vertices
            .iter()
            .map(move |rest| PosedVertex { position: turn(frame) * rest.position, normal: turn(frame) * rest.normal })
    });
    let recording = Recording::new(mesh.clone(), vec![Clip::new("", 0..20, 1.0)], Frames::Soft(posed.collect()));
    for normals in [Normals::Packed, Normals::Separate, Normals::Tangent] {
        let bake = encode(&recording, &options(|options| options.normals = Some(normals))).unwrap();
        let decoded = bake.decode(FramePair::on(13));
        assert!(
            decoded
                .iter()
                .zip(&mesh.vertices)
                .all(|(posed, rest)| posed.normal.distance(turn(13) * rest.normal) < 0.02)
        );
    }
}

/// `u16`'s size over that within `bound`. It comes through a file and can be exported.
pub fn saving_within(recording: &Recording, bound: f32) -> f32 {
    let [plain, bake] = [None, Some(bound)].map(|bound| {
        encode(recording, &options(|options| (options.max_error, options.normals) = (bound, Some(Normals::None))))
            .unwrap()
    });
    assert!(bake.texels().encoding() == Encoding::Adaptive && bake.error().max_position <= bound);
    assert!(Bake::from_glb(&bake.to_glb().unwrap()).unwrap() == bake);
    for format in [ExportFormat::OpenVat, ExportFormat::Houdini, ExportFormat::Gltf] {
        export(&bake, "a", &ExportOptions::new(format)).unwrap();
    }
    plain.texel_bytes() as f32 / bake.texel_bytes() as f32
}

#[test]
fn a_bound_of_a_millimetre_or_two_makes_cloth_and_a_loose_shatter_a_half_to_a_third_of_the_size() {
    let mut wall = Recipe::built_in("wall").unwrap();
    let Simulation::Shatter(shatter) = &mut wall.simulation else { panic!() };
    shatter.strength = 0.0;
    let [sheet, flag] = ["sheet", "flag"].map(|name| Recipe::built_in(name).unwrap());
    let savings =
        [(sheet, 1e-3), (flag, 1e-3), (wall, 2e-3)].map(|(recipe, bound)| saving_within(&record(&recipe), bound));
    assert!(savings[0] >= 3.0 && savings[1] >= 2.0 && savings[2] >= 2.5, "{savings:?}");
}

#[test]
fn adaptive_runs_wrap_across_rows_and_layers() {
    let options = options(|options| (options.encoding, options.max_texture) = (Some(Encoding::Adaptive), 2048));
    let bake = encode(&scramble(4200, 700), &options).unwrap();
    assert!(bake.layout(2048).unwrap().rows_per_frame == 3 && bake.texels().runs().unwrap().residuals.len() > 8 << 20);
    assert_gpu_matches_cpu(bake);
}

#[test]
fn bounded_bakes_play_on_the_gpu_as_on_the_cpu() {
    for recording in [record(&Recipe::built_in("sheet").unwrap()), shatter(), person(Mode::Bone), sprites(30, 80)] {
        let bounded = options(|options| (options.encoding, options.max_error) = (Some(Encoding::Adaptive), Some(2e-3)));
        assert_gpu_matches_cpu(encode(&recording, &bounded).unwrap());
    }
}

#[test]
fn the_fountains_file_is_under_ten_megabytes() {
    let folder = Folder::new();
    folder.run("bake recipe fountain -o a.vat.glb");
    assert!(folder.read("a.vat.glb").len() < 10_000_000);
}
