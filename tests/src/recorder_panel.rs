//! The recorder panel and the viewer, worked with the mouse.

use crate::{
    program::{Folder, series},
    window::{Session, color_around},
};

// Where things are in a window of 1000 by 700, once something has been recorded.
const WALL: [u32; 2] = [450, 370];
const TIMELINE_START: [u32; 2] = [690, 342];
const EXACT_FRAMES: [u32; 2] = [701, 391];
const COPIES: [u32; 2] = [701, 414];
const SAVE_BAKE: [u32; 2] = [733, 472];
const SAVE_RECIPE: [u32; 2] = [814, 472];
const REPLACE: [u32; 2] = [783, 512];

#[test]
fn a_shot_is_recorded_compared_stamped_and_saved_without_replacing_anything_unasked() {
    let folder = Folder::new();
    folder.write("wall.vat.glb", "an earlier bake");
    let mut session = Session::open(&folder, "--crowd 0 --size 1000x700 --camera plaza");
    session.click(WALL);
    // The recipe can be saved at any time, so its button says when the panel has taken its final shape.
    while !folder.path("wall.toml").exists() {
        session.click(SAVE_RECIPE);
        assert!(session.frames_filmed() < 600, "the shot was not recorded");
    }
    while folder.read("wall.vat.glb") == b"an earlier bake" {
        session.click(SAVE_BAKE);
        assert_eq!(folder.read("wall.vat.glb"), b"an earlier bake");
        session.click(REPLACE);
        assert!(session.frames_filmed() < 1200, "the bake was not saved");
    }
    // The start-up bakes would otherwise arrive in the middle of the count.
    session.finish_recordings();
    // Paused, so that no pigeon flies out of the count.
    session.send("key p");
    let before = session.frames_filmed() - 1;
    session.click(COPIES);
    let stamped = session.frames_filmed() - 1;
    session.click(TIMELINE_START);
    session.click(EXACT_FRAMES);
    session.finish_recordings();
    let frames = session.quit();

    let (props, draws) = (series(&frames, "/props"), series(&frames, "/draw_calls"));
    assert!(props[stamped] > props[before] + 10 && draws[stamped] == draws[before], "{props:?} {draws:?}");
    assert_eq!(props.last(), Some(&(props[stamped] + 1)));
    let [red, _, blue] = color_around(&folder.picture("last.png"), WALL);
    assert!(red > blue + 60, "scrubbing to the start should show the wall whole");
    folder.run("bake recipe wall.toml -o again.vat.glb");
    assert!(folder.read("again.vat.glb") == folder.read("wall.vat.glb"));
}

#[test]
fn the_viewer_pauses_steps_and_orbits() {
    let folder = Folder::new();
    folder.run("bake recipe banner -o a.vat.glb");
    let mut session = Session::open(&folder, "view a.vat.glb --size 320x240");
    let after = |session: &mut Session, words: &str| {
        session.send(words);
        session.latest_picture()
    };
    let paused = after(&mut session, "key h key space");
    assert!(paused == after(&mut session, "mousemove 160 120"));
    let stepped = after(&mut session, "key Right");
    assert!(stepped != paused && stepped != after(&mut session, "mousedown 1 mousemove 220 120 mouseup 1"));
    session.quit();
}
