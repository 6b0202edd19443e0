//! The viewer's panels: a bake's clips, its timeline and its texture.

use egui::{Align2, Color32, ColorImage, Context, Image, ScrollArea, Stroke, TextureHandle, TextureOptions, vec2};
use ovation_engine::{Bake, Tick};

use crate::{
    bake_player::{BakePlayer, Transport},
    output::describe_size,
    scene::Scene,
    stats::FrameStats,
    widgets::{panel, timeline},
};

const WIDTH: f32 = 280.0;
const TEXTURE_HEIGHT: f32 = 220.0;
/// A larger texture is shown by every so many of its texels.
const PREVIEW_SIDE: u32 = 1024;

pub fn playback(
    ui: &Context,
    scene: &mut Scene,
    player: &mut BakePlayer,
    latest: &FrameStats,
    notes: &[String],
    now: Tick,
) {
    panel(ui, "Bake", Align2::LEFT_TOP).min_width(WIDTH).max_width(WIDTH).show(ui, |ui| {
        ui.label(describe_size(player.bake(&scene.stage)));
        ui.label(format!(
            "{:.1} ms a frame, {} triangles, {} draws",
            latest.frame_ms, latest.triangles, latest.draw_calls
        ));
        timeline(ui, scene, player, now);
        let mut transport = player.transport(&scene.stage, now);
        if ui.checkbox(&mut transport.is_stepped, "baked frames only").changed() {
            player.set_transport(scene, transport, now);
        }
        ui.separator();
        let mut chosen = transport.clip;
        ScrollArea::vertical().max_height(ui.ctx().content_rect().height() / 3.0).show(ui, |ui| {
            for (index, clip) in player.bake(&scene.stage).clips().iter().enumerate() {
                ui.selectable_value(&mut chosen, index, format!("{index}  {}  {:.2} s", clip.name, clip.duration));
            }
        });
        if chosen != transport.clip {
            player.set_transport(scene, Transport { clip: chosen, seconds: 0.0, ..transport }, now);
        }
        notes.iter().for_each(|note| _ = ui.colored_label(ui.visuals().warn_fg_color, note));
    });
}

/// `picture` keeps the uploaded image from one frame to the next.
pub fn texture(ui: &Context, bake: &Bake, transport: Transport, picture: &mut Option<TextureHandle>) {
    let picture = picture.get_or_insert_with(|| {
        let image = bake.texels().preview(PREVIEW_SIDE);
        let size = [image.width(), image.height()].map(|side| side as usize);
        ui.load_texture("texels", ColorImage::from_rgba_unmultiplied(size, &image), TextureOptions::NEAREST)
    });
    let (clip, stored) = (&bake.clips()[transport.clip], bake.texels().frames());
    let frames = clip.frames_at(transport.seconds / clip.duration.max(f32::MIN_POSITIVE));
    panel(ui, "Texture", Align2::RIGHT_TOP).max_width(WIDTH).show(ui, |ui| {
        let area = ui.add(Image::new((picture.id(), vec2(WIDTH, TEXTURE_HEIGHT)))).rect;
        let down = ((frames.from as f32 + frames.blend + 0.5) / stored as f32).min(1.0);
        ui.painter().hline(area.x_range(), area.top() + down * area.height(), Stroke::new(1.5_f32, Color32::BLACK));
        ui.label(format!("{} columns across, {stored} frames down; at frame {}", bake.texels().columns(), frames.from));
    });
}
