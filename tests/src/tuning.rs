//! `ovation tune`, the frame budget, and saving the handoff.

use crate::program::{Folder, assert_mentions, series};

#[test]
fn tune_prints_and_plots_a_sweep_and_saves_its_choice_among_the_users_comments() {
    let folder = Folder::new();
    folder.write("my.toml", "\u{feff}# mine\r\n[crowd]\r\npeople = 300 # few\r\n[handoff]\r\ndistance = 1 # near\r\n");
    folder.write("ovation-tune.svg", "an earlier plot");
    let printed = folder.run("tune --config my.toml --size 160x90 --cpu-budget 9000 --save").out;
    let rows = printed.lines().filter(|line| line.ends_with('%')).map(|line| {
        line.trim_end_matches('%').split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f32>>()
    });
    let rows: Vec<Vec<f32>> = rows.collect();
    assert!(
        rows.len() == 10 && rows.is_sorted_by_key(|row| row[1]) && rows.iter().all(|row| row[2] > 0.0 && row[3] > 0.0),
        "{printed}"
    );
    assert!(rows[0][1] == 0.0 && rows[9][4] < rows[0][4] / 2.0, "{printed}");
    assert_eq!(folder.read("ovation-tune.svg"), b"an earlier plot");
    assert_mentions(
        &String::from_utf8(folder.read("ovation-tune-2.svg")).unwrap(),
        &["<svg", "CPU ms", "GPU ms", "all-skinned", "polyline", "LOD error", "chosen"],
    );

    let chosen = printed.lines().find(|line| line.starts_with("distance = ")).unwrap();
    let again = folder.run("tune --config my.toml --size 160x90 --budget 9000").out;
    assert_mentions(&again, &[chosen, "is the nearest at which", "within the GPU's budget", "lod_pixel_error = "]);
    assert_mentions(
        &String::from_utf8(folder.read("my.toml")).unwrap(),
        &["# mine", "people = 300 # few", &format!("{chosen} # near"), "max_skinned"],
    );
    assert!(!String::from_utf8(folder.read("my.toml")).unwrap().contains("lod_pixel_error"), "it was never chosen");
    assert!(series(&folder.stats("--config my.toml"), "/skinned")[0] > 0);
}

#[test]
fn a_budget_that_cannot_be_met_gives_up_detail_step_by_step() {
    let frames = Folder::new().stats("--crowd 1500 --budget 0.01 --frames 110");
    let (skinned, triangles) = (series(&frames, "/skinned"), series(&frames, "/triangles"));
    assert!(skinned.is_sorted_by(|a, b| a >= b) && skinned[0] > 10 && skinned[109] == 0, "{skinned:?}");
    assert!(triangles[109] < triangles[0] * 3 / 4);
}
