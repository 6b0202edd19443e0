//! An X server for one test, and the programs on it.

use std::{
    fs,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    thread::sleep,
    time::{Duration, Instant},
};

use image::{Rgb, RgbImage};

use crate::program::expect_exit;

/// Only there to turn a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(240);

pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

impl Process {
    /// Whether it was still running when `condition` came true.
    pub fn runs_until(&mut self, mut condition: impl FnMut() -> bool) -> bool {
        let start = Instant::now();
        while self.0.try_wait().unwrap().is_none() {
            if condition() {
                return true;
            }
            assert!(start.elapsed() < PATIENCE, "the program hung");
            sleep(Duration::from_millis(10));
        }
        false
    }

    pub fn expect_clean_exit(&mut self) {
        self.runs_until(|| false);
        assert_eq!(self.0.wait().unwrap().code(), Some(0));
    }
}

pub struct XServer {
    _process: Process,
    display: String,
    framebuffer: tempfile::TempDir,
}

impl XServer {
    pub fn start() -> Self {
        let (framebuffer, mut command) = (tempfile::tempdir().unwrap(), Command::new("Xvfb"));
        command
            .args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1024x768x24", "-fbdir"])
            .arg(framebuffer.path());
        let mut process = Process(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb"));
        let number = BufReader::new(process.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { _process: process, display: format!(":{number}"), framebuffer }
    }

    pub fn run(&self, command: &mut Command) -> Process {
        command.env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY").env("WINIT_X11_SCALE_FACTOR", "1");
        Process(command.spawn().unwrap())
    }

    pub fn xdotool(&self, words: &str) {
        expect_exit(Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.display), 0);
    }

    /// What is on the screen, which Xvfb keeps in a file of the XWD format.
    pub fn screenshot(&self) -> RgbImage {
        let file = fs::read(self.framebuffer.path().join("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(file.as_chunks().0[index]);
        let [header_bytes, width, height, row_bytes, colormap_entries] = [0, 4, 5, 12, 19].map(field);
        RgbImage::from_fn(width, height, |x, y| {
            let at = (header_bytes + 12 * colormap_entries + y * row_bytes + 4 * x) as usize;
            Rgb([file[at + 2], file[at + 1], file[at]])
        })
    }
}
