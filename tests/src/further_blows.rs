//! Damage that adds up: further blows, checkpoints, obstacles that go, and saving it all.

use std::ops::ControlFlow;

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    bonds::{Paths, bonded, of_boxes},
    program::{Folder, assert_mentions},
    samples::{baked, record},
};

const WALL: &str = "size = [9, 4, 0.5]\npieces = 120\nforce = 0.5\nimpact = [0, 2, 0.25]\nweapon = 'projectile'";

fn recipe_of(shatter: &Shatter) -> Recipe {
    Recipe::new(Simulation::Shatter(shatter.clone()))
}

fn blow(time: f32, x: f32) -> Blow {
    Blow::at(time).aimed(Vec3::new(x, 1.5, 0.25), Vec3::NEG_Z)
}

#[test]
fn a_further_blow_changes_no_frame_before_it_and_breaks_more() {
    for strength in [1.0, 0.0] {
        let mut wall = bonded(WALL);
        wall.strength = strength;
        let mut before = Paths::of(&wall);
        // In mid-fall, and long after everything has come to rest.
        for (time, x) in [(0.5, -3.0), (20.0, 3.0)] {
            wall.blows.push(blow(time, x));
            let after = Paths::of(&wall);
            let shown = before.0.len().min((time * 30.0) as usize + 1);
            assert!(after.0[..shown] == before.0[..shown] && after.moved() > before.moved(), "{strength} at {time}");
            before = after;
        }
    }
}

#[test]
fn checkpoints_spare_the_steps_before_a_blow_and_change_no_byte() {
    let (mut wall, checkpoints) = (bonded(WALL), Checkpoints::default());
    let mut steps_taken = Vec::new();
    let edits: [fn(&mut Shatter); 5] = [
        |_| {},
        |wall| wall.blows.push(blow(1.7, -3.0)),
        |wall| wall.blows.push(blow(30.0, 3.0)),
        |wall| wall.blows = vec![blow(1.1, 2.0)],
        |wall| wall.seed = 5,
    ];
    for edit in edits {
        edit(&mut wall);
        let mut first = None;
        let take = recipe_of(&wall).record_from(&checkpoints, &mut |progress| {
            first.get_or_insert(progress.seconds);
            ControlFlow::Continue(())
        });
        assert!(
            baked(&take.unwrap().recording).to_glb().unwrap() == baked(&record(&recipe_of(&wall))).to_glb().unwrap()
        );
        assert!((1..=Checkpoints::LIMIT).contains(&checkpoints.count()));
        steps_taken.push(first.unwrap());
    }
    assert!(matches!(steps_taken[..], [0.0, 1.5, (2.0..), (0.5..=1.0), 0.0]), "{steps_taken:?}");
}

#[test]
fn a_resumed_recorder_holds_playback_at_the_blow_and_delivers_only_beyond_it() {
    let mut wall = bonded(WALL);
    wall.blows.push(blow(1.0, 3.0));
    let mut recorder = LiveRecorder::resume(recipe_of(&wall), &Checkpoints::default(), 1.0);
    assert_eq!((recorder.horizon(), recorder.pace(0.0), recorder.pace(1.0)), (1.0, 1.0, 0.0));
    assert!((0.4..0.6).contains(&recorder.pace(0.9)));
    while !recorder.is_over() {
        if let Some(RecorderEvent::Grew(part)) = recorder.poll() {
            assert!(part.clips()[0].duration > 1.0 && recorder.horizon() == part.clips()[0].duration);
        }
        std::thread::yield_now();
    }
    assert_eq!(recorder.pace(99.0), 1.0);
}

#[test]
fn a_saved_recipe_with_its_mesh_and_its_blows_bakes_to_the_same_bytes() {
    let mut table = of_boxes(
        &[[[0.0; 3], [0.5, 2.0, 1.0]], [[3.5, 0.0, 0.0], [4.0, 2.0, 1.0]], [[0.0, 2.0, 0.0], [4.0, 2.4, 1.0]]],
        "pieces = 40",
    );
    table.blows = vec![blow(0.0, 0.2), blow(1.0 / 3.0, 3.7)];
    let (folder, recipe) = (Folder::new(), recipe_of(&table));
    assert_mentions(&recipe.to_toml().unwrap_err().to_string(), &["mesh"]);
    recipe
        .files(&folder.path("table.toml"))
        .unwrap()
        .into_iter()
        .for_each(|(path, bytes)| std::fs::write(path, bytes).unwrap());
    assert_mentions(
        &String::from_utf8(folder.read("table.toml")).unwrap(),
        &["[[shatter.blows]]", "table.object.vat.glb"],
    );
    folder.run("bake recipe table.toml -o table.vat.glb");
    assert!(folder.read("table.vat.glb") == baked(&record(&recipe)).to_glb().unwrap());
}

#[test]
fn a_blow_takes_what_it_leaves_out_from_the_first() {
    let [short, long] = ["", "impact = [0, 2, 0.25]\ndirection = [0, 0, -1]\nforce = 0.5\nweapon = 'projectile'"]
        .map(|keys| Paths::of(&bonded(&format!("{WALL}\n[[shatter.blows]]\ntime = 1\n{keys}"))));
    assert!(short.0 == long.0);
}

#[test]
fn debris_falls_when_the_obstacle_that_it_lies_on_is_removed() {
    let platform = "[[shatter.obstacles]]\nshape = 'box'\ncenter = [0, 0.75, -5.4]\nsize = [20, 1.5, 10]";
    let mut wall = bonded(&format!("size = [6, 5, 0.5]\npieces = 80\nimpact = [0, 3.5, 0.25]\n{platform}"));
    let on_platform = |paths: &Paths| paths.end().iter().filter(|center| center.z < -1.5 && center.y > 1.5).count();
    assert!(on_platform(&Paths::of(&wall)) > 3);
    wall.removals.push(Removal::new(0, 8.0));
    assert_eq!(on_platform(&Paths::of(&wall)), 0);
}

#[test]
fn absurd_numbers_of_blows_and_bonds_and_stray_removals_are_refused() {
    let folder = Folder::new();
    let corner = |nth: u32| glam::UVec3::new(nth % 35, nth / 35 % 35, nth / 1225).as_vec3();
    let cubes: Vec<[[f32; 3]; 2]> = (0..41_000).map(|nth| [corner(nth).into(), (corner(nth) + 0.5).into()]).collect();
    let heap = of_boxes(&cubes, "pieces = 4000");
    let outcome = recipe_of(&heap).record(&mut |_| ControlFlow::Break(()));
    assert_mentions(&outcome.unwrap_err().to_string(), &["bonds", "limit"]);
    for (keys, words) in [
        ("[[shatter.blows]]\ntime = 1\n".repeat(MAX_BLOWS + 1), &["257 blows", "256"][..]),
        ("[[shatter.blows]]\ntime = 1e9".to_owned(), &["line 4", "600"]),
        ("pieces = 16384\n[[shatter.blows]]\ntime = 600".to_owned(), &["limit"]),
        ("[[shatter.removals]]\ntime = 1\nobstacle = 0".to_owned(), &["obstacle 0", "there are 0"]),
    ] {
        folder.write("bad.toml", format!("[shatter]\nstrength = 1\n{keys}"));
        let complaint = folder.fail("bake recipe bad.toml -o bad.vat.glb", 1);
        assert_mentions(&complaint, &[&["bad.toml"], words].concat());
    }
}

#[test]
fn rubble_can_be_aimed_at_and_kept_as_a_smaller_still() {
    let bake = baked(&record(&recipe_of(&bonded(WALL))));
    let (target, end) = (MovingTarget::new(&bake), FramePair::on(bake.frame_count() - 1));
    let [whole, holed] =
        [FramePair::on(0), end].map(|frames| target.cast(&bake, frames, Vec3::new(0.3, 2.0, 9.0), Vec3::NEG_Z));
    assert!(whole.unwrap().point.distance(Vec3::new(0.3, 2.0, 0.25)) < 1e-3 && holed.is_none());

    let still = settled_bake(&bake, 0.05).unwrap();
    assert!(still.frame_count() == 1 && still.mesh().triangles.len() < bake.mesh().triangles.len());
    let (kept, mut heights) = (Target::new(still.mesh()).unwrap(), Vec::new());
    for spot in (0..400).map(|nth| Vec3::new((nth % 20) as f32 * 0.2 - 2.0, 9.0, (nth / 20) as f32 * -0.2 + 0.1)) {
        let hits = [
            target.cast(&bake, end, spot, Vec3::NEG_Y).map(|hit| hit.point),
            kept.cast(spot, Vec3::NEG_Y).map(|hit| hit.point),
        ];
        heights.push(hits.map(|hit| hit.map_or(0.0, |point| point.y)));
    }
    assert!(heights.iter().filter(|[a, _]| *a > 0.0).count() > 40);
    assert!(heights.iter().filter(|[a, b]| (a - b).abs() > 0.15).count() < 20);
}
