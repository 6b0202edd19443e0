//! The recorder panel and the viewer, worked with the mouse.

use crate::{
    program::{Folder, series},
    window::{Session, color_around},
};

/// The camera looks at the wall, so that is in the middle of the window.
const WALL: [u32; 2] = [500, 350];

#[test]
fn a_shot_is_recorded_compared_stamped_and_saved_without_replacing_anything_unasked() {
    let folder = Folder::new();
    folder.write("wall.vat.glb", "an earlier bake");
    let mut session = Session::open(&folder, "--crowd 0 --size 1000x700 --camera 1.2,2.45,22:-1,2.3,0");
    session.click(WALL);
    session.press("save bake");
    session.find("replace it");
    assert_eq!(folder.read("wall.vat.glb"), b"an earlier bake");
    session.press("replace it");
    session.press("save recipe");
    // The start-up bakes would otherwise arrive in the middle of the count.
    session.finish_recordings();
    // Paused, so that no pigeon flies out of the count.
    session.send("key p");
    let before = session.frames_filmed() - 1;
    session.press("100 copies around the city");
    let stamped = session.frames_filmed() - 1;
    // The timeline is the last slider above its buttons.
    let buttons = session.find("back");
    let sliders = session.widgets().into_iter().filter(|widget| widget["role"] == "Slider");
    let mut areas = sliders.map(|slider| serde_json::from_value::<[u32; 4]>(slider["pixels"].clone()).unwrap());
    let [left, top, _, bottom] = areas.rfind(|area| area[0] == buttons[0] && area[1] < buttons[1]).unwrap();
    session.click([left + 1, top.midpoint(bottom)]);
    session.press("exact frames beside it");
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
