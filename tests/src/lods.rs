//! Simplified meshes, in motion.

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    samples::{baked, record},
    studio::{PERSON, Studio, differing_pixels, seconds},
};

fn distance_to([a, b, c]: [Vec3; 3], point: Vec3) -> f32 {
    let (normal, edges) = ((b - a).cross(c - a).normalize_or_zero(), [(a, b), (b, c), (c, a)]);
    if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs();
    }
    let to_edge = |(from, to): (Vec3, Vec3)| {
        let along = (point - from).dot(to - from) / from.distance_squared(to).max(1e-20);
        point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
    };
    edges.map(to_edge).into_iter().fold(f32::MAX, f32::min)
}

/// In every frame, the middle and corners of each triangle of `from` are within `allowed` of `to`.
fn assert_near(frames: &[Vec<PosedVertex>], from: &[[u32; 3]], to: &[[u32; 3]], allowed: f32, what: &str) {
    for (triangle, shares) in
        from.iter().flat_map(|triangle| [Vec3::X, Vec3::Y, Vec3::Z, Vec3::ONE / 3.0].map(|shares| (triangle, shares)))
    {
        let mut near = 0;
        for frame in frames {
            let corners = |triangle: &[u32; 3]| triangle.map(|corner| frame[corner as usize].position);
            let point = glam::Mat3::from_cols_array_2d(&corners(triangle).map(Into::into)) * shares;
            let distance = |other: usize| distance_to(corners(&to[other]), point);
            near = std::iter::once(near).chain(0..to.len()).find(|&other| distance(other) <= allowed).unwrap_or_else(
                || {
                    panic!(
                        "{what} strays by {}, and states {allowed}",
                        (0..to.len()).map(distance).fold(f32::MAX, f32::min)
                    )
                },
            );
        }
    }
}

#[test]
fn each_simplified_mesh_has_no_spikes_and_is_within_its_stated_error_in_every_frame() {
    let [flag, jelly] = ["flag", "jelly"].map(|name| baked(&record(&Recipe::built_in(name).unwrap())));
    for (name, bake) in [("person", PERSON.asset.bake().unwrap()), ("flag", &flag), ("jelly", &jelly)] {
        let frames: Vec<_> = (0..bake.frame_count()).map(|frame| bake.decode(FramePair::on(frame))).collect();
        assert!(!bake.mesh().lods.is_empty());
        for (level, Lod { triangles, error }) in bake.mesh().lods.iter().enumerate() {
            assert!(*error < 0.2 * bake.bounds().size().length());
            assert_near(&frames, triangles, &bake.mesh().triangles, *error, &format!("{name}'s level {level}"));
            assert_near(&frames, &bake.mesh().triangles, triangles, *error, &format!("{name}, from level {level},"));
        }
    }
}

#[test]
fn no_pixel_of_a_person_or_their_shadow_moves_far_at_any_switch_of_mesh() {
    const SIDE: u32 = 300;
    let bake = PERSON.asset.bake().unwrap();
    let playback = Playback::new(Track::new(bake.clips(), Role::Cheer.clip(), Repeat::Loop, Tick(0)));
    let camera = |distance: f32| Camera::looking(Vec3::Y + Vec3::new(-0.5, 0.5, 0.7).normalize() * distance, Vec3::Y);
    let mut studio = Studio::new(SIDE, Quality::HIGH, camera(1.0));
    studio.add(PERSON.asset.clone(), Placement::default(), playback);
    studio.add_ground();
    let triangles_at = |studio: &mut Studio, distance: f32| {
        studio.camera = camera(distance);
        studio.draw(seconds(0.9)).triangles
    };
    let (mut near, mut switches) = (2.5, 0);
    while near < 60.0 {
        let mut far = near * 1.25;
        let (before, next) = (triangles_at(&mut studio, near), far);
        if triangles_at(&mut studio, far) != before {
            while far - near > 1e-4 * near {
                let middle = near.midpoint(far);
                *if triangles_at(&mut studio, middle) == before { &mut near } else { &mut far } = middle;
            }
            let [fine, coarse] = [near, far].map(|distance| {
                studio.camera = camera(distance);
                studio.picture(seconds(0.9))
            });
            // Outlines may shift by a pixel, which averaging blocks of six hides. A pop in colour, pose or shadow it does not.
            let [fine, coarse] = [fine, coarse].map(|picture| image::imageops::thumbnail(&picture, SIDE / 6, SIDE / 6));
            let worst = fine.iter().zip(coarse.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
            assert!(worst < 24, "{worst} levels at {near} m, in {} blocks", differing_pixels(&fine, &coarse));
            switches += 1;
        }
        near = next;
    }
    assert!(switches >= 3, "{switches}");
}
