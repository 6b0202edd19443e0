//! Seeded random recordings, encoded and decoded.

use glam::{Quat, Vec3};
use ovation_engine::*;
use ovation_tools::*;
use proptest::{prelude::*, test_runner::RngSeed};

use crate::samples::{options, scramble, white};

/// Half of the coarsest step that an encoding may take, as a share of the range.
fn half_step(encoding: Encoding) -> f32 {
    match encoding {
        Encoding::U8 => 0.51 / 254.0,
        Encoding::U16 | Encoding::Split8 => 0.52 / 65_534.0,
        Encoding::F16 => 1.0 / 2048.0,
        Encoding::F32 => 0.0,
        other => unreachable!("{other:?} has no fixed step"),
    }
}

fn any_vector() -> impl Strategy<Value = Vec3> + Clone {
    prop::array::uniform3(prop_oneof![4 => -1.0..1.0_f32, 1 => Just(0.0)]).prop_map(Vec3::from)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn soft_frames_come_back_within_half_a_step_and_within_the_stated_error_and_bounds(
        (vertices, samples) in (3..12_usize, 2..9_usize).prop_flat_map(|(vertices, frames)| {
            (Just(vertices), prop::collection::vec((any_vector(), any_vector()), vertices * frames))
        }),
        magnitude in -3..4_i32,
        encoding in prop::sample::select(Encoding::ALL).prop_filter("it has blocks", |&encoding| encoding != Encoding::Bc6h),
        normals in prop::sample::select(&[Normals::Separate, Normals::Tangent]),
    ) {
        let (mut recording, scale) = (scramble(vertices as u32, (samples.len() / vertices) as u32), 10_f32.powi(magnitude));
        recording.mesh.vertices.iter_mut().for_each(|vertex| vertex.position = Vec3::ZERO);
        let posed = samples.iter().map(|&(at, facing)| PosedVertex { position: at * scale, normal: facing.normalize_or(Vec3::X) });
        recording.frames = Frames::Soft(posed.collect());
        let bake = encode(&recording, &options(|options| (options.encoding, options.normals) = (Some(encoding), Some(normals)))).unwrap();
        let loaded = Bake::from_glb(&bake.to_glb().unwrap()).unwrap();
        prop_assert!(loaded == bake);

        let Bounds { min, max } = bake.bounds();
        for frame in 0..recording.frame_count() {
            for (decoded, recorded) in loaded.decode(FramePair::on(frame as u32)).into_iter().zip(recording.frame(frame)) {
                let error = (decoded.position - recorded.position).abs();
                prop_assert!(error.max_element() <= scale * (2.0 * half_step(encoding) + 3e-7));
                prop_assert!(error.length() <= bake.error().max_position);
                prop_assert!(decoded.normal.distance(recorded.normal) < 0.03);
                prop_assert_eq!(decoded.position.clamp(min, max), decoded.position);
            }
        }
    }

    /// A block holds a line through its values' box, so its error follows how much it spans, and not the bake's range.
    #[test]
    fn bc6h_is_within_a_share_of_what_each_block_spans_and_within_the_stated_error_and_bounds(
        (vertices, frames) in (3..40_usize, 2..40_usize),
        (bearing, drift, noise) in (any_vector(), any_vector(), prop::collection::vec(any_vector(), 1600)),
        roughness in prop::sample::select(&[0.0, 0.002, 0.05]),
        magnitude in -3..4_i32,
    ) {
        let (mut recording, scale) = (scramble(vertices as u32, frames as u32), 10_f32.powi(magnitude));
        recording.mesh.vertices.iter_mut().for_each(|vertex| vertex.position = Vec3::ZERO);
        let at = |vertex: usize, frame: usize| {
            let wave = (bearing * vertex as f32 * 0.03 + drift * frame as f32 * 0.06 + Vec3::new(0.3, 1.0, 2.0)).map(f32::sin);
            (wave + noise[frame * vertices + vertex] * roughness) * scale
        };
        let posed = (0..vertices * frames).map(|sample| PosedVertex { position: at(sample % vertices, sample / vertices), normal: Vec3::Y });
        recording.frames = Frames::Soft(posed.collect());
        let bake = encode(&recording, &options(|options| options.encoding = Some(Encoding::Bc6h))).unwrap();
        prop_assert!(Bake::from_glb(&bake.to_glb().unwrap()).unwrap() == bake);

        let (Bounds { min, max }, mut errors, mut spans) = (bake.bounds(), 0.0, 0.0);
        for frame in 0..frames {
            for (vertex, decoded) in bake.decode(FramePair::on(frame as u32)).into_iter().enumerate() {
                let block = (0..16).map(|nth| at((vertex / 4 * 4 + nth % 4).min(vertices - 1), (frame / 4 * 4 + nth / 4).min(frames - 1)));
                let (error, span) = (decoded.position - at(vertex, frame), Bounds::around(block).size().length());
                (errors, spans) = (errors + error.length(), spans + span + 0.005 * scale);
                prop_assert!(error.length() <= span + 0.005 * scale, "{} of {}", error.length() / scale, span / scale);
                prop_assert!(error.length() <= bake.error().max_position);
                prop_assert!(decoded.normal.distance(Vec3::Y) < 0.03);
                prop_assert_eq!(decoded.position.clamp(min, max), decoded.position);
            }
        }
        // A square of values is a quarter of its diagonal from any line, on average.
        prop_assert!(errors < 0.35 * spans, "{}", errors / spans);
    }

    #[test]
    fn any_piece_of_many_keeps_its_own_pivot_and_turns_within_a_fiftieth_of_a_degree(
        motions in prop::collection::vec((any_vector(), any_vector(), any_vector()), 1..600),
    ) {
        let mut sketch = Sketch::new(vec![white()]);
        let pivots: Vec<Vec3> = motions.iter().map(|(pivot, ..)| *pivot * 30.0).collect();
        pivots.iter().for_each(|&pivot| _ = sketch.quad(pivot, Vec3::X, Vec3::Y, glam::Vec2::ONE));
        let poses = |time: f32| {
            motions.iter().map(move |&(_, velocity, spin)| PiecePose {
                offset: velocity * time / 3.0,
                rotation: Quat::from_scaled_axis(spin * 1.7 * time),
                scale: 1.0,
            })
        };
        let mut recorder = RigidRecorder::new(sketch.mesh, (0..4 * pivots.len() as u32).map(|vertex| vertex / 4).collect(), pivots);
        recorder.begin_clip("", 1.0, poses(0.0));
        (1..=3_u8).for_each(|time| recorder.push(time.into(), poses(time.into())));
        let recording = recorder.finish();
        let bake = encode(&recording, &EncodeOptions::default()).unwrap();
        for (decoded, recorded) in bake.decode(FramePair::on(2)).into_iter().zip(recording.frame(2)) {
            prop_assert!(decoded.position.distance(recorded.position) < 2e-4);
            prop_assert!(decoded.normal.distance(recorded.normal) < 0.02_f32.to_radians());
        }
    }
}
