//! The demo, without a window.

use crate::program::{Folder, assert_mentions, expect_exit, series};

#[test]
fn a_headless_run_repeats_exactly_and_films_every_frame() {
    let folder = Folder::new();
    // No one is skinned, because a head turns a little in each frame that is played.
    let flags = "--headless --crowd 300 --size 320x180 --demolish-at 0.5 --handoff 0";
    let printed = folder.run(&format!("{flags} --time 1 --frames 4 --film film --screenshot a.png --stats stats.json"));
    assert_eq!(printed.errors, "");
    folder.run(&format!("{flags} --time 1.1 --screenshot b.png"));
    assert!(folder.picture("a.png") == folder.picture("b.png"));
    assert!(folder.picture("a.png") == folder.picture("film/00003.png"));
    assert!(folder.picture("a.png") != folder.picture("film/00002.png"));

    let stats = folder.json("stats.json");
    assert_eq!(stats["people"], 300);
    assert!(stats["adapter"].is_string());
    for (nth, frame) in stats["frames"].as_array().unwrap().iter().enumerate() {
        assert!((frame["time"].as_f64().unwrap() - 1.0 - nth as f64 / 30.0).abs() < 1e-9);
        for key in ["cpu_ms", "frame_ms", "vat", "impostor", "draw_calls", "triangles", "upload_bytes"] {
            assert!(frame[key].as_f64().unwrap() > 0.0, "{key}");
        }
    }
}

#[test]
fn draw_calls_and_uploads_do_not_grow_with_the_crowd() {
    let folder = Folder::new();
    let runs = [0, 1000, 50_000].map(|people| folder.stats(&format!("--crowd {people} --handoff 0 --frames 3")));
    let [none, few, many] = runs.each_ref().map(|frames| series(frames, "/draw_calls"));
    assert_eq!((&none, &few), (&many, &many));
    assert_eq!(series(&runs[0], "/vat"), [0; 3]);
    // Under a byte a person: only the walkers who reached a corner.
    assert!(series(&runs[2], "/upload_bytes")[2] < 50_000);
}

#[test]
fn applause_swells_over_seconds_and_has_died_away_within_twenty() {
    let folder = Folder::new();
    let clapping = |time: f32| {
        let frames = folder.stats(&format!("--crowd 2000 --applause-at 1 --time {time}"));
        ["clap", "cheer", "wave"].map(|state| series(&frames, &format!("/states/{state}"))[0]).iter().sum::<u64>()
    };
    let counts = [2.0, 3.8, 5.5, 21.0].map(clapping);
    assert!(
        counts[1] > counts[0] + 200 && counts[2] > counts[1] + 200 && counts[0] < 50 && counts[3] == 0,
        "{counts:?}"
    );
}

#[test]
fn nothing_breaks_unasked_and_a_demolition_is_applauded() {
    let folder = Folder::new();
    let view = "--crowd 600 --time 5 --camera 0,2,8:0,2,0";
    let quiet = folder.stats(&format!("{view} --screenshot whole.png"));
    let loud = folder.stats(&format!("{view} --screenshot broken.png --demolish-at 0"));
    assert_eq!(series(&quiet, "/states/clap"), [0]);
    assert!(series(&loud, "/states/clap")[0] > 100);
    let [whole, broken] = ["whole.png", "broken.png"].map(|name| folder.picture(name)[(86, 32)].0);
    assert!(whole[0] > whole[2] && broken[2] > broken[0], "sky should show where the wall was: {whole:?} {broken:?}");
}

#[test]
fn the_config_sets_the_handoff_and_flags_override_it() {
    let folder = Folder::new();
    folder.write("city.toml", "[crowd]\npeople = 900\n[handoff]\ndistance = 500\nmax_skinned = 7");
    let view = "--config city.toml --camera 0,60,1:0,0,0";
    assert_eq!(series(&folder.stats(view), "/skinned"), [7]);
    assert_eq!(folder.json("stats.json")["people"], 900);
    assert_eq!(series(&folder.stats(&format!("{view} --handoff 0 --crowd 20")), "/skinned"), [0]);
    assert_eq!(folder.json("stats.json")["people"], 20);
}

#[test]
fn a_mistake_in_the_config_is_reported_with_its_line() {
    let folder = Folder::new();
    folder.write("key.toml", "[handoff]\n\ndistnace = 3");
    assert_mentions(&folder.fail("--headless --config key.toml", 1), &["key.toml", "line 3", "distnace", "`distance`"]);
    folder.write("value.toml", "[crowd]\npeople = -4");
    assert_mentions(&folder.fail("--headless --config value.toml", 1), &["value.toml", "line 2", "0 to 10000000"]);
    assert_mentions(&folder.fail("--headless --character nobody.glb", 1), &["nobody.glb"]);
    for flags in ["--size 0x0", "--camera 1,2:3", "--handoff nan", "--crowd 20000000", "--frames 0"] {
        assert_mentions(&folder.fail(flags, 2), &[flags.split(' ').next().unwrap()]);
    }
}

#[test]
fn with_no_display_it_says_so_and_renders_a_picture() {
    let folder = Folder::new();
    folder.write("ovation.png", "someone else's");
    let printed = folder.run("--crowd 50 --size 64x48");
    assert_mentions(&printed.errors, &["no display"]);
    assert_mentions(&printed.out, &["ovation-2.png"]);
    assert_eq!(folder.picture("ovation-2.png").dimensions(), (64, 48));
    assert_eq!(folder.read("ovation.png"), b"someone else's");
}

#[test]
fn with_no_adapter_it_says_what_to_install() {
    let mut command = Folder::new().command("--headless --crowd 0");
    command.current_dir(std::env::temp_dir()).env("WGPU_BACKEND", "vulkan");
    command.env("VK_DRIVER_FILES", "no-driver.json").env("VK_ICD_FILENAMES", "no-driver.json");
    assert_mentions(&expect_exit(&mut command, 1).errors, &["no graphics adapter", "mesa-vulkan-drivers"]);
}

#[test]
fn the_park_camera_counts_two_fifths_of_a_million() {
    let frames = Folder::new().stats("--crowd 1000000 --camera park");
    assert!(series(&frames, "/impostor")[0] >= 400_000, "{:?}", frames[0]);
}
