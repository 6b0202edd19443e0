//! The real window under Weston, which itself has a window on an X server, and takes its keys from there.

use std::process::{Command, Stdio};

use crate::{
    program::{Folder, series},
    window::Session,
    x_server::{Process, XServer},
};

const SOCKET: &str = "wayland-test";

#[test]
fn at_twice_the_scale_the_size_holds_and_the_game_goes_on_after_a_lost_device() {
    let (folder, runtime, server) = (Folder::new(), tempfile::tempdir().unwrap(), XServer::start());
    let mut command = Command::new("weston");
    // With `--use-pixman`, Weston 10 often crashes as the window's decorations are drawn again at the new scale.
    command.args("--backend=x11-backend.so --scale=2 --width=512 --height=384 --no-config --idle-time=0".split(' '));
    command.arg(format!("--socket={SOCKET}")).env("XDG_RUNTIME_DIR", runtime.path()).stderr(Stdio::null());
    let mut weston = server.run(&mut command);
    assert!(weston.runs_until(|| runtime.path().join(SOCKET).exists()), "Weston did not start");

    let line = "--crowd 600 --size 320x180 --camera 1,4.5,23:0,0.5,17";
    let mut session = Session::start(&folder, line, server, |_, command| {
        command.env("XDG_RUNTIME_DIR", runtime.path()).env("WAYLAND_DISPLAY", SOCKET).env_remove("DISPLAY");
        Process(command.spawn().unwrap())
    });
    session.send("search --class weston windowfocus --sync");
    // With no panels to upload, the loss is not met until the frame is presented.
    session.send("key h");
    session.send("key F9");
    session.send("key e");
    session.pass_seconds(4);
    let filmed = session.frames_filmed();
    assert!(series(&session.quit(), "/states/clap").into_iter().max() > Some(20));
    assert!((0..filmed).all(|frame| folder.picture(&format!("film/{frame:05}.png")).dimensions() == (320, 180)));
}
