//! The recorder: choose a prop, set up its simulation, record it, and play with the result.

use egui::{Align2, Button, Checkbox, Context, Grid, ProgressBar, ScrollArea, Ui};
use ovation_engine::Tick;

use super::{files::Files, recipe::recipe};
use crate::{
    demo::{
        city::layout::road_spots,
        props::{Prop, Props},
    },
    output::describe_size,
    scene::Scene,
    widgets::{choice, panel, timeline},
};

/// Enough for the timeline's row of buttons.
const WIDTH: f32 = 312.0;
const STAMPS: usize = 100;

pub fn recorder(ui: &Context, scene: &mut Scene, props: &mut Props, files: &mut Files, now: Tick) {
    let room = ui.content_rect().height() - 60.0;
    panel(ui, "Recorder", Align2::RIGHT_TOP)
        .min_width(WIDTH)
        .max_width(WIDTH)
        .default_height(room)
        .max_height(room)
        .show(ui, |ui| {
            ScrollArea::vertical().show(ui, |ui| {
                settings(ui, props);
                start_or_cancel(ui, scene, props, now);
                ui.separator();
                result(ui, scene, &mut props.all[props.selected], now);
                ui.separator();
                files.show(ui, props, &scene.stage);
                let loading = props.is_loading().then(|| "loading".to_owned());
                for note in props.all[props.selected].notes.iter().chain(&props.load_error).chain(&loading) {
                    ui.colored_label(ui.visuals().warn_fg_color, note);
                }
            });
        });
}

fn settings(ui: &mut Ui, props: &mut Props) {
    Grid::new("settings").show(ui, |ui| {
        ui.label("object");
        let names: Vec<(usize, &str)> = props.all.iter().map(|prop| prop.name.as_str()).enumerate().collect();
        choice(ui, "object", &mut props.selected, &names);
        ui.end_row();
        if let Some(settings) = props.all[props.selected].recipe_mut() {
            recipe(ui, settings);
        }
    });
}

fn start_or_cancel(ui: &mut Ui, scene: &Scene, props: &mut Props, now: Tick) {
    ui.horizontal(|ui| {
        let prop = &mut props.all[props.selected];
        if let Some(progress) = prop.progress() {
            if ui.button("cancel").clicked() {
                prop.cancel();
            }
            ui.add(ProgressBar::new(progress).show_percentage());
        } else if ui.add_enabled(prop.recipe().is_some(), Button::new("record")).clicked() {
            props.record(props.selected, &scene.stage, now);
        }
    });
}

fn result(ui: &mut Ui, scene: &mut Scene, prop: &mut Prop, now: Tick) {
    match prop.animation_mut() {
        Some(player) => {
            ui.label(describe_size(player.bake(&scene.stage)));
            timeline(ui, scene, player, now);
        }
        None => _ = ui.weak("Nothing has been recorded yet."),
    }
    let (mut is_compared, mut is_stamped) = (prop.is_compared() == Some(true), prop.is_stamped());
    if ui.add_enabled(prop.is_compared().is_some(), Checkbox::new(&mut is_compared, "exact frames beside it")).changed()
    {
        prop.compare(scene, is_compared);
    }
    if ui.checkbox(&mut is_stamped, format!("{STAMPS} copies around the city")).changed() {
        prop.stamp(scene, road_spots().take(if is_stamped { STAMPS } else { 0 }), now);
    }
}
