//! The example of another game, run in its window and judged by what is on the screen.

use std::{fs::File, path::Path, process::Command};

use image::{Rgb, RgbImage};

use crate::{
    program::{Folder, assert_mentions},
    x_server::XServer,
};

/// The example's own colours. Nothing that Ovation lights is without two of its channels.
fn is_pillar(&Rgb([red, green, blue]): &Rgb<u8>) -> bool {
    red > 0 && green == 0 && blue == 0
}

fn is_wall(&Rgb([red, green, blue]): &Rgb<u8>) -> bool {
    red == 0 && green == 0 && blue > 0
}

/// The yellow that half of its people wear.
fn is_shirt(&Rgb([red, green, blue]): &Rgb<u8>) -> bool {
    red > green && green > blue.saturating_add(50)
}

/// For each row that has some of a box, from the top: the row, and the box's first and last columns.
fn rows_of(picture: &RgbImage, is_box: fn(&Rgb<u8>) -> bool) -> Vec<[u32; 3]> {
    let span = |y: u32| {
        let mut columns = (0..picture.width()).filter(move |&x| is_box(&picture[(x, y)]));
        Some([y, columns.next()?, columns.next_back()?])
    };
    (0..picture.height()).filter_map(span).collect()
}

/// How many pixels within those spans are something else.
fn covered(picture: &RgbImage, rows: &[[u32; 3]], is_box: fn(&Rgb<u8>) -> bool) -> usize {
    rows.iter()
        .flat_map(|&[y, first, last]| (first..last).map(move |x| (x, y)))
        .filter(|&at| !is_box(&picture[at]))
        .count()
}

/// How many of those rows have a shirt just outside the box.
fn rows_beside_people(picture: &RgbImage, rows: &[[u32; 3]]) -> usize {
    rows.iter()
        .filter(|&&[y, first, last]| {
            (first.saturating_sub(6)..first).chain(last..last + 6).any(|x| is_shirt(&picture[(x, y)]))
        })
        .count()
}

/// The wall's upper three fifths. Rubble settles lower, and the crowd behind it reaches higher.
fn upper_wall(picture: &RgbImage) -> Vec<[u32; 3]> {
    let rows = rows_of(picture, is_wall);
    rows[..rows.len() * 3 / 5].to_vec()
}

#[test]
fn its_geometry_hides_ours_and_is_hidden_by_it_and_it_shatters_and_survives_a_lost_device() {
    let (folder, server) = (Folder::new(), XServer::start());
    folder.run("bake character person1 --mode bone -o person.vat.glb");
    let mut command = Command::new(env!("CARGO_BIN_EXE_own-game-under-test"));
    let mut game =
        server.run(command.arg(folder.path("person.vat.glb")).stdout(File::create(folder.path("said")).unwrap()));
    let said = || String::from_utf8(folder.read("said")).unwrap();
    let screenshot = |name: &str| {
        let picture = server.screenshot();
        picture.save(Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("own-game-{name}.png"))).unwrap();
        picture
    };
    assert!(
        game.runs_until(|| said().ends_with("impostors\n") && rows_of(&server.screenshot(), is_pillar).len() > 400)
    );
    let counts: Vec<u32> = said().split(' ').flat_map(str::parse).collect();
    assert!(counts.len() == 3 && !counts.contains(&0) && counts.iter().sum::<u32>() > 1000, "{}", said());

    let whole = screenshot("whole");
    let pillar = rows_of(&whole, is_pillar);
    assert!(
        rows_beside_people(&whole, &pillar) > 10 && covered(&whole, &pillar, is_pillar) == 0,
        "the pillar should hide the crowd"
    );
    assert!(covered(&whole, &upper_wall(&whole), is_wall) > 2000, "the statue should hide the wall");

    server.xdotool("search --name ^Own.game$ windowfocus --sync key space");
    let has_fallen =
        |picture: &RgbImage| upper_wall(picture).len() > 100 && covered(picture, &upper_wall(picture), is_wall) == 0;
    assert!(game.runs_until(|| has_fallen(&server.screenshot())));
    assert_mentions(&said(), &["recorded"]);
    let fallen = screenshot("fallen");
    assert!(rows_beside_people(&fallen, &upper_wall(&fallen)) > 3, "there should be a crowd behind the wall");

    server.xdotool("key F9");
    assert!(game.runs_until(|| said().split_once("was lost").is_some_and(|(_, after)| after.contains("impostors"))));
    let recovered = server.screenshot();
    assert!(game.runs_until(|| server.screenshot() != recovered && has_fallen(&server.screenshot())));
    server.xdotool("key Escape");
    game.expect_clean_exit();
}

#[test]
fn it_is_under_250_lines() {
    assert!(include_str!("../../tools/examples/own_game.rs").lines().count() < 250);
}
