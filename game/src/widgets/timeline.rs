//! Play, pause, reverse and scrub.

use egui::{DragValue, Slider, SliderClamping, Ui};
use ovation_engine::{Repeat, Tick};

use crate::{bake_player::BakePlayer, scene::Scene};

pub fn timeline(ui: &mut Ui, scene: &mut Scene, player: &mut BakePlayer, now: Tick) {
    let before = player.transport(&scene.stage, now);
    let (mut transport, duration) = (before, player.bake(&scene.stage).clips()[before.clip].duration);
    ui.scope(|ui| {
        ui.spacing_mut().slider_width = ui.available_width() - 70.0;
        // Left to clamp or round by itself, a slider would change the time merely by being shown.
        let slider =
            Slider::new(&mut transport.seconds, 0.0..=duration).clamping(SliderClamping::Edits).smart_aim(false);
        transport.is_paused |=
            ui.add(slider.custom_formatter(|seconds, _| format!("{seconds:.2}")).suffix(" s")).changed();
    });
    ui.horizontal(|ui| {
        for (label, direction) in [("back", -1.0), ("pause", 0.0), ("play", 1.0)] {
            let current = if transport.is_paused { 0.0 } else { transport.speed.signum() };
            if ui.selectable_label(current == direction, label).clicked() {
                transport.run(direction, duration);
            }
        }
        let mut rate = transport.speed.abs();
        ui.add(DragValue::new(&mut rate).range(0.05..=4.0).clamp_existing_to_range(false).speed(0.01).suffix("x"));
        transport.speed = rate.copysign(transport.speed);
        let repeats: Vec<(Repeat, &str)> = Repeat::ALL.iter().map(|&repeat| (repeat, repeat.name())).collect();
        super::choice(ui, "repeat", &mut transport.repeat, &repeats);
    });
    if transport != before {
        player.set_transport(scene, transport, now);
    }
}
