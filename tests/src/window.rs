//! The real window, on an X server of its own.
//!
//! Its clock is the real one, so a wait here has a least length but no greatest. Check what lasts, or use [`frame_at`].

use std::{
    fs,
    process::Command,
    thread::sleep,
    time::{Duration, Instant},
};

use serde_json::Value;

use crate::{
    program::{Folder, series},
    x_server::{Process, XServer},
};

/// The program in a window. It films itself, which is how the test knows that frames are passing.
pub struct Session<'a> {
    program: Process,
    server: XServer,
    folder: &'a Folder,
}

impl<'a> Session<'a> {
    pub fn open(folder: &'a Folder, line: &str) -> Self {
        let mut session = Self::start(folder, line, XServer::start(), |server, command| server.run(command));
        session.send("search --name ^Ovation$ windowfocus --sync");
        session
    }

    /// Keys go to `server`, wherever `run` puts the window.
    pub fn start(
        folder: &'a Folder,
        line: &str,
        server: XServer,
        run: impl FnOnce(&XServer, &mut Command) -> Process,
    ) -> Self {
        let mut command = folder
            .command(&format!("{line} --film film --stats stats.json --screenshot last.png --widgets widgets.json"));
        let mut session = Self { program: run(&server, &mut command), server, folder };
        session.pass_frames(3);
        session
    }

    /// Runs xdotool, and lets the program see what it did.
    pub fn send(&mut self, words: &str) {
        self.send_blind(words);
        self.pass_frames(3);
    }

    fn send_blind(&self, words: &str) {
        self.server.xdotool(words);
    }

    pub fn click(&mut self, [x, y]: [u32; 2]) {
        self.send(&format!("mousemove {x} {y}"));
        self.send("click 1");
        // The release waits a frame after the press.
        self.pass_frames(2);
    }

    /// The left, top, right and bottom of the widget with this label, once it is there and enabled.
    pub fn find(&mut self, label: &str) -> [u32; 4] {
        let find = |widgets: &[Value]| {
            widgets.iter().find(|widget| widget["label"] == label && widget["enabled"] == true).cloned()
        };
        self.wait_until(|folder| find(&widgets_in(folder)).is_some());
        // The panel takes a frame or two to settle into its new shape.
        self.pass_frames(3);
        serde_json::from_value(find(&self.widgets()).unwrap()["pixels"].take()).unwrap()
    }

    pub fn press(&mut self, label: &str) {
        let [left, top, right, bottom] = self.find(label);
        self.click([left.midpoint(right), top.midpoint(bottom)]);
    }

    /// From the top of the window down.
    pub fn widgets(&self) -> Vec<Value> {
        widgets_in(self.folder)
    }

    pub fn pass_frames(&mut self, count: usize) {
        let last = self.frames_filmed() + count;
        self.wait_until(|folder| frames_in(folder) >= last);
    }

    pub fn wait_until(&mut self, condition: impl Fn(&Folder) -> bool) {
        assert!(self.program.runs_until(|| condition(self.folder)), "the program ended");
    }

    /// Lets at least `seconds` of game time pass, of which a frame takes half a second at most.
    pub fn pass_seconds(&mut self, seconds: usize) {
        for _ in 0..2 * seconds {
            sleep(Duration::from_millis(500));
            self.pass_frames(1);
        }
    }

    /// Waits until nothing is being recorded, and the results are on show.
    pub fn finish_recordings(&mut self) {
        let tasks = format!("/proc/{}/task", self.program.0.id());
        self.wait_until(|_| {
            let threads = fs::read_dir(&tasks).unwrap();
            !threads
                .flatten()
                .flat_map(|thread| fs::read(thread.path().join("comm")))
                .any(|name| name == b"recorder\n" || name == b"aftermath\n")
        });
        self.pass_frames(3);
    }

    pub fn frames_filmed(&self) -> usize {
        frames_in(self.folder)
    }

    /// The last frame that is whole on disk.
    pub fn latest_picture(&self) -> image::RgbImage {
        self.folder.picture(&format!("film/{:05}.png", self.frames_filmed() - 1))
    }

    /// Presses Escape, checks that the exit is clean, and returns the frames' statistics.
    pub fn quit(mut self) -> Vec<Value> {
        self.send_blind("key Escape");
        self.program.expect_clean_exit();
        self.folder.json("stats.json")["frames"].as_array().unwrap().clone()
    }
}

fn frames_in(folder: &Folder) -> usize {
    let names = fs::read_dir(folder.path("film")).into_iter().flatten();
    names.filter(|entry| entry.as_ref().unwrap().path().extension().is_some_and(|end| end == "png")).count()
}

fn widgets_in(folder: &Folder) -> Vec<Value> {
    serde_json::from_value(folder.json("widgets.json")).unwrap()
}

fn time_of(frame: &Value) -> f64 {
    frame["time"].as_f64().unwrap()
}

/// The first frame at or after `seconds` of game time.
fn frame_at(frames: &[Value], seconds: f64) -> usize {
    frames.iter().position(|frame| time_of(frame) >= seconds).unwrap()
}

/// The median colour around a pixel, which passing confetti does not change.
pub fn color_around(picture: &image::RgbImage, [x, y]: [u32; 2]) -> [u8; 3] {
    let patch = image::imageops::crop_imm(picture, x - 10, y - 10, 21, 21).to_image();
    [0, 1, 2].map(|channel| {
        let mut levels: Vec<u8> = patch.pixels().map(|pixel| pixel[channel]).collect();
        levels.sort_unstable();
        levels[levels.len() / 2]
    })
}

#[test]
fn keys_applaud_tint_and_fly_and_the_window_resizes_and_closes() {
    let folder = Folder::new();
    // Looking down, so that flying back climbs. A level flight could end beside someone in the next street.
    let mut session = Session::open(&folder, "--crowd 600 --size 480x360 --camera 1,4.5,23:0,0.5,17");
    session.send("key h key e key t");
    session.pass_seconds(3);
    let tinted = session.frames_filmed() - 1;
    session.send("search --name ^Ovation$ windowsize --sync 400 200");
    session.send("keydown s keydown shift");
    session.pass_seconds(1);
    session.send("keyup s keyup shift");
    let frames = session.quit();

    let (clapping, skinned) = (series(&frames, "/states/clap"), series(&frames, "/skinned"));
    let pressed = clapping.iter().position(|&count| count > 0).expect("someone should clap");
    assert!(pressed > 2 && clapping[frame_at(&frames, time_of(&frames[pressed]) + 2.0)] > 20, "{clapping:?}");
    assert!(skinned[tinted] > 0 && skinned.last() == Some(&0), "flying back should leave everyone behind: {skinned:?}");
    let red_pixels = |frame: usize| {
        folder.picture(&format!("film/{frame:05}.png")).pixels().filter(|pixel| pixel[0] > 150 && pixel[1] < 90).count()
    };
    assert!(red_pixels(tinted) > red_pixels(2) + 2000);
    assert_eq!(folder.picture("film/00000.png").dimensions(), (480, 360));
    assert_eq!(folder.picture("last.png").dimensions(), (400, 200));
}

#[test]
fn after_a_lost_device_the_demolition_key_breaks_the_wall_and_the_crowd_applauds() {
    let folder = Folder::new();
    let mut session = Session::open(&folder, "--crowd 600 --size 320x180 --camera 0,2,8:0,2,0");
    // The panels are on show, since it is their upload that a lost device makes panic.
    session.send("key F9");
    session.send("key h key x");
    session.finish_recordings();
    session.pass_seconds(6);
    assert!(series(&session.quit(), "/states/clap").into_iter().max() > Some(20));
    let [red, _, blue] = folder.picture("last.png")[(172, 65)].0;
    assert!(blue > red, "sky should show where the wall was");
}

#[test]
fn it_tours_and_demolishes_until_a_key_is_pressed_then_pauses_slows_walks_and_survives_a_lost_device() {
    let folder = Folder::new();
    let mut session = Session::open(&folder, "--crowd 400 --size 240x136");
    session.send("key h");
    session.pass_seconds(5);
    session.finish_recordings();
    session.pass_seconds(11);
    session.send("key p");
    session.finish_recordings();
    let (paused_at, paused) = (session.frames_filmed() - 1, session.latest_picture());
    session.send("key F8");
    assert!(session.latest_picture() == paused, "the same scene should be drawn again on a new surface");
    session.send("key F9");
    session.pass_frames(3);
    assert!(session.latest_picture() == paused, "the same scene should be drawn again on a new device");
    for size in ["1 1", "240 136"] {
        session.send(&format!("search --name ^Ovation$ windowsize --sync {size}"));
    }
    session.send_blind("search --name ^Ovation$ windowunmap --sync sleep 0.5 windowmap --sync");
    session.send("search --name ^Ovation$ windowfocus --sync key 3");
    let aerial = session.frames_filmed() - 1;
    session.send("key 2 key g key p key m");
    let (slowed_at, clock) = (session.frames_filmed() - 1, Instant::now());
    session.pass_seconds(2);
    let real_seconds = clock.elapsed().as_secs_f64();
    let frames = session.quit();

    let time = |frame: usize| time_of(&frames[frame]);
    assert!(series(&frames[..paused_at], "/states/clap").into_iter().max() > Some(10));
    assert!(
        series(&frames, "/skinned")[0] == 0 && series(&frames, "/skinned")[frame_at(&frames, 14.0)] > 0,
        "the tour should come down to the crowd"
    );
    assert!(time(paused_at) == time(aerial) && series(&frames, "/skinned")[aerial] == 0);
    assert!((0.1..0.3 * real_seconds).contains(&(time(frames.len() - 1) - time(slowed_at))));
    assert!(series(&frames, "/skinned").last() > Some(&0));
}
