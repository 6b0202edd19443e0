//! The fluid and sprite modes, and the recipes that make them.

use std::collections::HashMap;

use glam::{Vec2, Vec3};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::{Folder, assert_mentions},
    samples::{baked, fluid, record},
    studio::{Studio, differing_pixels, seconds},
};

#[test]
fn a_fluids_frames_are_never_blended() {
    let bake = baked(&fluid(6, 10));
    let between = bake.clips()[1].frames_at(0.37);
    assert!(between.blend > 0.3 && bake.decode(between) == bake.decode(FramePair::on(between.from)));
}

#[test]
fn the_fountain_is_a_closed_surface_that_changes_every_frame_and_keeps_its_volume() {
    let bake = baked(&record(&Recipe::parse("[fountain]\nheight = 3\nresolution = 18\nseconds = 1").unwrap()));
    let frames = (0..bake.frame_count()).map(|frame| {
        let (posed, mut balance) = (bake.decode(FramePair::on(frame)), HashMap::new());
        let triangles: Vec<_> =
            bake.lookup().unwrap().triangles(frame).filter(|&triangle| triangle != Lookup::UNUSED).collect();
        for (from, to) in triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
            *balance.entry((from.min(to), from.max(to))).or_insert(0) += from.cmp(&to) as i32;
        }
        assert!(balance.values().all(|&surplus| surplus == 0), "frame {frame} is open");
        let volume: f32 = posed
            .chunks(3)
            .map(|corners| corners[0].position.dot(corners[1].position.cross(corners[2].position)) / 6.0)
            .sum();
        (triangles.len(), volume)
    });
    let frames: Vec<_> = frames.collect();
    assert!(frames.windows(2).filter(|pair| pair[0].0 != pair[1].0).count() > 25);
    assert!(frames.iter().all(|(_, volume)| *volume > 0.5 && (volume / frames[0].1 - 1.0).abs() < 0.25), "{frames:?}");
    let Bounds { min, max } = bake.bounds();
    assert!((2.6..3.8).contains(&max.y) && min.y > -0.4 && max.x > 1.6, "{min} {max}");
}

#[test]
fn confetti_is_born_flutters_down_and_dies_and_its_places_are_used_again() {
    let recording = record(&Recipe::built_in("confetti").unwrap());
    let bake = baked(&recording);
    let frames: Vec<_> = (0..bake.frame_count()).map(|frame| bake.sprites(FramePair::on(frame))).collect();
    let living: Vec<_> =
        frames.iter().map(|sprites| sprites.iter().filter(|sprite| sprite.is_alive()).count()).collect();
    assert_eq!([living[0], living[30], living[70], living[living.len() - 1]], [0, 400, 800, 0]);
    assert!(frames[0].len() < 1200 && bake.error().max_position < 2e-4 && bake.clips()[0].events.len() == 3);
    let heights = [20, 55].map(|frame| frames[frame][..400].iter().map(|sprite| sprite.center.y).sum::<f32>() / 400.0);
    assert!(heights[0] > 1.5 && (0.8..2.2).contains(&(heights[0] - heights[1])), "{heights:?}");
    let colors = bake.decode_looks(FramePair::on(30));
    assert!([0, 2].iter().all(|&channel| colors.iter().any(|look| look.color.truncate().max_position() == channel)));

    // Between a death and the next birth in that place, nothing crosses from one to the other.
    for frame in 1..frames.len() {
        let between = bake.sprites(FramePair { from: frame as u32 - 1, to: frame as u32, blend: 0.5 });
        for ((middle, before), after) in between.iter().zip(&frames[frame - 1]).zip(&frames[frame]) {
            assert!([before, after].iter().all(|end| !end.is_alive() || end.center.distance(middle.center) < 0.3));
        }
    }
}

#[test]
fn a_card_faces_any_camera_and_casts_a_shadow_but_not_on_itself() {
    let sprites = vec![Sprite { center: Vec3::Y * 2.0, size: 1.0 }, Sprite::default()];
    let red = Material::plain("", glam::Vec4::new(0.8, 0.0, 0.0, 1.0));
    let bake = baked(&Recording::of_sprites(1, sprites, Vec2::ONE, red, vec![Clip::new("", 0..2, 1.0)]));
    for eye in [Vec3::new(-6.0, 6.0, 0.0), Vec3::new(0.0, 6.0, -6.0), Vec3::new(0.0, 6.0, 6.0)] {
        let mut studio = Studio::new(128, Quality::LOW, Camera::looking(eye + Vec3::Y * 2.0, Vec3::Y * 2.0));
        studio.add_ground();
        let empty = studio.picture(Tick(0));
        studio.add(
            Asset::Baked(bake.clone()),
            Placement::at(Vec3::ZERO, 1.0),
            Playback::new(Track::new(bake.clips(), 0, Repeat::Clamp, Tick(0))),
        );
        let alive = studio.picture(Tick(0));
        let card: Vec<_> = alive.pixels().filter(|pixel| pixel[1] < 40).map(|pixel| pixel[0]).collect();
        assert!((250..290).contains(&card.len()) && card.iter().all(|red| red.abs_diff(card[0]) < 3), "{card:?}");
        assert!(differing_pixels(&alive, &empty) > card.len() + 60, "no shadow from {eye}");
        assert_eq!(differing_pixels(&studio.picture(seconds(1.0)), &empty), 0);
    }
}

#[test]
fn both_bake_repeat_exactly_pose_only_what_is_drawn_and_show_in_the_viewer() {
    let folder = Folder::new();
    folder.write("fluid.toml", "[fountain]\nresolution = 16\nseconds = 0.3");
    folder.write("sprite.toml", "[confetti]\ncount = 90\nsize = 0.2");
    for mode in ["fluid", "sprite"] {
        ["a", "b"].iter().for_each(|name| _ = folder.run(&format!("bake recipe {mode}.toml -o {name}.vat.glb")));
        assert!(folder.read("a.vat.glb") == folder.read("b.vat.glb"));
        let info = folder.info("a.vat.glb");
        assert!(info["mode"] == mode && info["has_colors"] == true);
        assert_eq!(info["texel_bytes_by_encoding"].get("bc6h").is_some(), mode == "fluid");
        let points = folder.pose("a.vat.glb --frame 8").len() as u64;
        assert!(if mode == "fluid" {
            points > 200 && points <= info["columns"].as_u64().unwrap()
        } else {
            points == 90
        });
        folder.run("view a.vat.glb --headless --size 100x100 --time 0.5 --frames 3 --film film");
        assert!(folder.picture("film/00000.png") != folder.picture("film/00002.png"));
    }
    assert_eq!(folder.pose("a.vat.glb --frame 0"), []);
    assert_mentions(
        &folder.fail("bake recipe sprite.toml --encoding bc6h -o a.vat.glb", 1),
        &["sprite.toml", "sprite's size"],
    );
}
