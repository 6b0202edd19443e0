//! Saving bakes and recipes, and never over another file without asking.

use std::{
    io::ErrorKind,
    path::{Path, PathBuf},
};

use anyhow::Result;
use egui::{Button, TextEdit, Ui};
use ovation_engine::{Stage, create_atomically, write_atomically};

use crate::demo::props::{Prop, Props};

#[derive(Default)]
pub struct Files {
    /// As typed. Empty stands for the prop's name.
    path: String,
    message: String,
    /// A save that found a file in its way.
    unconfirmed: Option<(PathBuf, Vec<u8>)>,
}

impl Files {
    pub fn show(&mut self, ui: &mut Ui, props: &mut Props, stage: &Stage) {
        let prop = &props.all[props.selected];
        let hint = format!("{}.vat.glb", without_ending(&prop.name));
        ui.add(TextEdit::singleline(&mut self.path).hint_text(&hint).desired_width(f32::INFINITY));
        // File managers put quotes around a path when it is copied.
        let typed = Some(self.path.trim().trim_matches(['"', '\'']))
            .filter(|typed| !typed.is_empty())
            .unwrap_or(&hint)
            .to_owned();
        let mut wants_to_load = false;
        ui.horizontal(|ui| {
            if ui.add_enabled(prop.has_finished_bake(), Button::new("save bake")).clicked() {
                self.save(format!("{}.vat.glb", without_ending(&typed)).into(), bake_bytes(prop, stage));
            }
            if let (true, Some(recipe)) =
                (ui.add_enabled(prop.recipe().is_some(), Button::new("save recipe")).clicked(), prop.recipe())
            {
                self.save(
                    format!("{}.toml", without_ending(&typed)).into(),
                    recipe.to_toml().map(String::into_bytes).map_err(Into::into),
                );
            }
            wants_to_load = ui
                .button("load")
                .on_hover_text("A mesh, a recipe or a bake. Dropping it on the window does the same.")
                .clicked();
        });
        if wants_to_load {
            (self.message, self.unconfirmed) = (String::new(), None);
            props.load(typed.into());
        }
        self.show_outcome(ui);
    }

    fn show_outcome(&mut self, ui: &mut Ui) {
        if !self.message.is_empty() {
            ui.label(&self.message);
        }
        if self.unconfirmed.is_some() {
            ui.horizontal(|ui| {
                let (keeps, replaces) = (ui.button("keep it").clicked(), ui.button("replace it").clicked());
                if let Some((path, bytes)) = self.unconfirmed.take_if(|_| keeps || replaces) {
                    self.message = if replaces {
                        describe(&path, write_atomically(&path, &bytes))
                    } else {
                        "not saved".to_owned()
                    };
                }
            });
        }
    }

    fn save(&mut self, path: PathBuf, bytes: Result<Vec<u8>>) {
        self.unconfirmed = None;
        self.message = match bytes.map(|bytes| (create_atomically(&path, &bytes), bytes)) {
            Err(error) => format!("{}: {error:#}", path.display()),
            Ok((Err(error), bytes)) if error.kind() == ErrorKind::AlreadyExists => {
                format!("{} exists already.", self.unconfirmed.insert((path, bytes)).0.display())
            }
            Ok((outcome, _)) => describe(&path, outcome),
        };
    }
}

fn bake_bytes(prop: &Prop, stage: &Stage) -> Result<Vec<u8>> {
    Ok(prop.player().ok_or_else(|| anyhow::anyhow!("there is no bake yet"))?.bake(stage).to_glb()?)
}

fn describe(path: &Path, outcome: std::io::Result<()>) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    outcome.map_or_else(
        |error| format!("cannot write {}: {error}", path.display()),
        |()| format!("saved {}", path.display()),
    )
}

fn without_ending(name: &str) -> &str {
    let stems = [".vat.glb", ".glb", ".gltf", ".obj", ".toml"].into_iter().filter_map(|ending| {
        let (stem, end) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
        end.eq_ignore_ascii_case(ending).then_some(stem)
    });
    stems.min_by_key(|stem| stem.len()).unwrap_or(name)
}
