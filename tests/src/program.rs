//! Runs the real program in a folder of its own.

use std::{fs, path::PathBuf, process::Command};

use glam::Vec3;
use image::RgbImage;
use serde_json::Value;

pub struct Folder(tempfile::TempDir);

pub struct Printed {
    pub out: String,
    pub errors: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        ovation_engine::write_atomically(&self.path(name), contents.as_ref()).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `line` is split at spaces. The program is given no display.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ovation-under-test"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    pub fn run(&self, line: &str) -> Printed {
        expect_exit(&mut self.command(line), 0)
    }

    /// What it prints as it fails with `code`.
    pub fn fail(&self, line: &str, code: i32) -> String {
        expect_exit(&mut self.command(line), code).errors
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub fn picture(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// The frames of a small headless run.
    pub fn stats(&self, flags: &str) -> Vec<Value> {
        self.run(&format!("--headless --size 160x90 --stats stats.json {flags}"));
        self.json("stats.json")["frames"].as_array().unwrap().clone()
    }

    pub fn info(&self, bake: &str) -> Value {
        serde_json::from_str(&self.run(&format!("info {bake} --json")).out).unwrap()
    }

    pub fn pose(&self, what: &str) -> Vec<Vec3> {
        self.run(&format!("pose {what} -o pose.obj"));
        let text = String::from_utf8(self.read("pose.obj")).unwrap();
        let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<f32>>();
        text.lines().filter_map(|line| line.strip_prefix("v ")).map(|line| Vec3::from_slice(&numbers(line))).collect()
    }
}

pub fn expect_exit(command: &mut Command, code: i32) -> Printed {
    let output = command.output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{errors}");
    Printed { out, errors }
}

/// A count from each frame, by JSON pointer.
pub fn series(frames: &[Value], pointer: &str) -> Vec<u64> {
    frames.iter().map(|frame| frame.pointer(pointer).unwrap().as_u64().unwrap()).collect()
}

#[track_caller]
pub fn assert_mentions(text: &str, words: &[&str]) {
    assert!(words.iter().all(|word| text.contains(word)), "{text:?} should mention {words:?}");
}
