//! The system's own dialogs for choosing a file. The game goes on while one is open.

use std::{
    io,
    path::PathBuf,
    thread::{self, JoinHandle},
};

use rfd::{AsyncFileDialog, FileHandle};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    Save,
}

pub struct Dialog {
    pub purpose: Purpose,
    answer: JoinHandle<Option<FileHandle>>,
}

impl Dialog {
    /// macOS allows this only on the main thread. `name` is what to suggest saving as.
    pub fn show(purpose: Purpose, name: &str) -> io::Result<Self> {
        let (dialog, waiter) = (AsyncFileDialog::new(), thread::Builder::new().name("dialog".to_owned()));
        let answer = if purpose == Purpose::Open {
            let chosen = dialog.set_title("Load a mesh, a recipe, a bake or a cache").pick_file();
            waiter.spawn(move || pollster::block_on(chosen))?
        } else {
            let chosen =
                dialog.set_title("Save the bake as .vat.glb, or its recipe as .toml").set_file_name(name).save_file();
            waiter.spawn(move || pollster::block_on(chosen))?
        };
        Ok(Self { purpose, answer })
    }

    pub fn is_closed(&self) -> bool {
        self.answer.is_finished()
    }

    /// `None` if it was cancelled, or the system has no dialogs.
    pub fn choice(self) -> Option<PathBuf> {
        self.answer.join().ok()?.map(|file| file.path().to_owned())
    }
}
