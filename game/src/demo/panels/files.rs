//! Saving and exporting bakes and recipes, and never over another file without asking.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use egui::{Button, TextEdit, Ui};
use ovation_engine::{Bake, Stage, create_atomically, write_atomically};
use ovation_tools::{ExportFormat, ExportOptions, export};

use super::dialog::{Dialog, Purpose};
use crate::{
    demo::props::{Prop, Props},
    export_files::write_export,
};

#[derive(Default)]
pub struct Files {
    /// As typed. Empty stands for the prop's name.
    path: String,
    message: String,
    /// A save that found a file in its way.
    unconfirmed: Option<Contents>,
    dialog: Option<Dialog>,
}

/// The files of one save. The last is the one that was asked for.
type Contents = Vec<(PathBuf, Vec<u8>)>;

impl Files {
    pub fn show(&mut self, ui: &mut Ui, props: &mut Props, stage: &Stage) {
        let prop = &props.all[props.selected];
        let hint = format!("{}.vat.glb", without_ending(&prop.name));
        ui.add(TextEdit::singleline(&mut self.path).hint_text(&hint).desired_width(f32::INFINITY));
        let chosen = self.show_dialogs(ui, &hint);
        let chose_recipe = chosen == Some(Purpose::Save) && self.path.to_lowercase().ends_with(".toml");
        let chose_bake = chosen == Some(Purpose::Save) && !chose_recipe;
        // File managers put quotes around a path when it is copied.
        let typed = Some(self.path.trim().trim_matches(['"', '\'']))
            .filter(|typed| !typed.is_empty())
            .unwrap_or(&hint)
            .to_owned();
        let mut wants_to_load = false;
        ui.horizontal(|ui| {
            if ui.add_enabled(prop.has_finished_bake(), Button::new("save bake")).clicked() || chose_bake {
                let path = PathBuf::from(format!("{}.vat.glb", without_ending(&typed)));
                self.save(&path, bake_bytes(prop, stage).map(|bytes| vec![(path.clone(), bytes)]));
            }
            if let (true, Some(recipe)) = (
                ui.add_enabled(prop.recipe().is_some(), Button::new("save recipe")).clicked() || chose_recipe,
                prop.recipe_to_save(),
            ) {
                let path = PathBuf::from(format!("{}.toml", without_ending(&typed)));
                self.save(&path, recipe.files(&path).map_err(Into::into));
            }
            wants_to_load = ui
                .button("load")
                .on_hover_text(
                    "A mesh, a recipe, a bake or a simulation cache. Dropping it on the window does the same.",
                )
                .clicked();
        });
        ui.horizontal(|ui| {
            for &(format, label) in ExportFormat::ALL {
                if ui.add_enabled(prop.has_finished_bake(), Button::new(format!("export {label}"))).clicked() {
                    let outcome = export_beside(prop, stage, format, Path::new(without_ending(&typed)));
                    (self.message, self.unconfirmed) = (outcome.unwrap_or_else(|error| format!("{error:#}")), None);
                }
            }
        });
        if wants_to_load || chosen == Some(Purpose::Open) {
            (self.message, self.unconfirmed) = (String::new(), None);
            props.load(typed.into());
        }
        self.show_outcome(ui);
    }

    /// Once a file has been chosen, puts it in the box and says what for.
    fn show_dialogs(&mut self, ui: &mut Ui, name: &str) -> Option<Purpose> {
        ui.horizontal(|ui| {
            for (purpose, label) in [(Purpose::Open, "open…"), (Purpose::Save, "save as…")] {
                if ui.add_enabled(self.dialog.is_none(), Button::new(label)).clicked() {
                    let shown = Dialog::show(purpose, name);
                    self.message =
                        shown.as_ref().err().map(|error| format!("cannot open a dialog: {error}")).unwrap_or_default();
                    self.dialog = shown.ok();
                }
            }
        });
        let dialog = self.dialog.take_if(|dialog| dialog.is_closed())?;
        let (purpose, Some(path)) = (dialog.purpose, dialog.choice()) else {
            let needs = if cfg!(target_os = "linux") { "; a dialog needs a desktop portal or zenity" } else { "" };
            self.message = format!("no file was chosen{needs}");
            return None;
        };
        self.path = path.to_string_lossy().into_owned();
        Some(purpose)
    }

    fn show_outcome(&mut self, ui: &mut Ui) {
        if !self.message.is_empty() {
            ui.label(&self.message);
        }
        if self.unconfirmed.is_some() {
            ui.horizontal(|ui| {
                let (keeps, replaces) = (ui.button("keep it").clicked(), ui.button("replace it").clicked());
                if let Some(contents) = self.unconfirmed.take_if(|_| keeps || replaces) {
                    self.message =
                        if replaces { write_all(&contents, write_atomically) } else { "not saved".to_owned() };
                }
            });
        }
    }

    fn save(&mut self, path: &Path, contents: Result<Contents>) {
        self.unconfirmed = None;
        self.message = match contents {
            Err(error) => format!("{}: {error:#}", path.display()),
            Ok(contents) => {
                match contents.iter().rfind(|(path, _)| path.symlink_metadata().is_ok()).map(|(path, _)| path.clone()) {
                    Some(taken) => {
                        self.unconfirmed = Some(contents);
                        format!("{} exists already.", taken.display())
                    }
                    None => write_all(&contents, create_atomically),
                }
            }
        };
    }
}

/// Says how the last file went, or the first that failed.
fn write_all(contents: &Contents, write: fn(&Path, &[u8]) -> std::io::Result<()>) -> String {
    let failure = contents.iter().find_map(|(path, bytes)| Some((path, Err(write(path, bytes).err()?))));
    failure
        .or(contents.last().map(|(path, _)| (path, Ok(()))))
        .map(|(path, outcome)| describe(path, outcome))
        .unwrap_or_default()
}

fn bake_of<'a>(prop: &Prop, stage: &'a Stage) -> Result<&'a Bake> {
    Ok(prop.player().context("there is no bake yet")?.bake(stage))
}

fn bake_bytes(prop: &Prop, stage: &Stage) -> Result<Vec<u8>> {
    Ok(bake_of(prop, stage)?.to_glb()?)
}

/// Into a folder that is named for `stem` and the format. Says where that is, and what was left out.
fn export_beside(prop: &Prop, stage: &Stage, format: ExportFormat, stem: &Path) -> Result<String> {
    let name = stem.file_name().unwrap_or_default().to_string_lossy();
    let (files, folder) = (
        export(bake_of(prop, stage)?, &name, &ExportOptions::new(format))?,
        stem.with_file_name(format!("{name}-{format}")),
    );
    write_export(&files, &folder, &name)?;
    Ok([&[describe(&folder, Ok(()))], &files.warnings[..]].concat().join("\n"))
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
