//! Runs the real program in a folder of its own.

use std::{fs, path::PathBuf, process::Command};

use glam::{Vec3, Vec4};
use image::RgbImage;
use ovation_engine::Bake;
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

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        self.write(to, self.read(from));
        self.remove(from);
    }

    /// Saves rows of RGBA, from 0 to 1 unless the name ends in `.exr`.
    pub fn write_texture(&self, name: &str, rows: &[Vec<Vec4>]) {
        let texel = |x: usize, y: usize| rows[y][x].to_array();
        self.write(name, "");
        if name.ends_with(".exr") {
            exr::prelude::write_rgba_file(self.path(name), rows[0].len(), rows.len(), |x, y| {
                <(f32, f32, f32, f32)>::from(texel(x, y))
            })
            .unwrap();
        } else {
            let code = |x: u32, y: u32| {
                image::Rgba(texel(x as usize, y as usize).map(|value| (value * 65_535.0).round() as u16))
            };
            image::ImageBuffer::from_fn(rows[0].len() as u32, rows.len() as u32, code).save(self.path(name)).unwrap();
        }
    }

    pub fn import(&self, what: &str) -> Bake {
        self.run(&format!("import {what} -o imported.vat.glb"));
        Bake::load(&self.path("imported.vat.glb")).unwrap()
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `line` is split at spaces. The program is given no display.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ovation-under-test"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET")
            .env("XDG_CONFIG_HOME", self.path("settings"))
            .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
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
