//! The settings of a recipe, as rows of a grid.

use egui::{Checkbox, DragValue, Ui, Widget};
use glam::Vec3;
use ovation_engine::Encoding;
use ovation_tools::{Cloth, Confetti, Fountain, Jelly, MAX_PIECES, Pattern, Recipe, Shatter, Simulation, Weapon};

use crate::widgets::{choice, slider};

pub fn recipe(ui: &mut Ui, recipe: &mut Recipe) {
    match &mut recipe.simulation {
        Simulation::Shatter(settings) => shatter(ui, settings),
        Simulation::Cloth(settings) => cloth(ui, settings),
        Simulation::Jelly(settings) => jelly(ui, settings),
        Simulation::Fountain(settings) => fountain(ui, settings),
        Simulation::Confetti(settings) => confetti(ui, settings),
        _ => {}
    }
    row(ui, "rate", slider(&mut recipe.encode.fps, 1.0..=120.0).step_by(1.0).suffix(" fps"));
    let encodings = [(None, "automatic")]
        .into_iter()
        .chain(Encoding::CHOICES.iter().map(|&encoding| (Some(encoding), encoding.name())));
    choice_row(ui, "encoding", &mut recipe.encode.encoding, &encodings.collect::<Vec<(Option<Encoding>, &str)>>());
}

fn shatter(ui: &mut Ui, shatter: &mut Shatter) {
    choice_row(ui, "pattern", &mut shatter.pattern, Pattern::ALL);
    row(ui, "pieces", slider(&mut shatter.pieces, 2..=MAX_PIECES).logarithmic(true));
    choice_row(ui, "weapon", &mut shatter.weapon, &[(Weapon::Blast, "blast"), (Weapon::Projectile, "projectile")]);
    row(ui, "force", slider(&mut shatter.force, 0.05..=10.0).logarithmic(true));
    row(ui, "strength", slider(&mut shatter.strength, 0.0..=100.0).logarithmic(true).smallest_positive(0.05));
    row(ui, "anchored", Checkbox::new(&mut shatter.anchored, "supported parts stay"));
    row(ui, "seed", DragValue::new(&mut shatter.seed));
}

fn cloth(ui: &mut Ui, cloth: &mut Cloth) {
    row(ui, "width", slider(&mut cloth.width, 0.3..=6.0).suffix(" m"));
    row(ui, "length", slider(&mut cloth.length, 0.3..=cloth.height.max(3.0)).suffix(" m"));
    row(ui, "resolution", slider(&mut cloth.resolution, 4..=48));
    let before = [cloth.wind.length(), cloth.wind.z.atan2(cloth.wind.x).to_degrees()];
    let [mut speed, mut bearing] = before;
    row(ui, "wind", slider(&mut speed, 0.0..=20.0).suffix(" m/s"));
    row(ui, "bearing", slider(&mut bearing, -180.0..=180.0).suffix("°"));
    if [speed, bearing] != before {
        cloth.wind = Vec3::new(bearing.to_radians().cos(), 0.0, bearing.to_radians().sin()) * speed;
    }
    row(ui, "gusts", slider(&mut cloth.gusts, 0.0..=1.0));
    row(ui, "seed", DragValue::new(&mut cloth.seed));
}

fn jelly(ui: &mut Ui, jelly: &mut Jelly) {
    row(ui, "drop", slider(&mut jelly.drop, 0.0..=5.0).suffix(" m"));
    row(ui, "firmness", slider(&mut jelly.firmness, 0.2..=10.0).logarithmic(true));
}

fn fountain(ui: &mut Ui, fountain: &mut Fountain) {
    row(ui, "height", slider(&mut fountain.height, 0.5..=6.0).suffix(" m"));
    row(ui, "resolution", slider(&mut fountain.resolution, 16..=48));
}

fn confetti(ui: &mut Ui, confetti: &mut Confetti) {
    row(ui, "count", slider(&mut confetti.count, 10..=5000).logarithmic(true));
    row(ui, "speed", slider(&mut confetti.speed, 2.0..=40.0).suffix(" m/s"));
}

fn row(ui: &mut Ui, label: &str, widget: impl Widget) {
    ui.label(label);
    ui.add(widget);
    ui.end_row();
}

fn choice_row<T: Copy + PartialEq>(ui: &mut Ui, label: &str, value: &mut T, choices: &[(T, &str)]) {
    ui.label(label);
    choice(ui, label, value, choices);
    ui.end_row();
}
