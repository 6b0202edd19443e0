//! Draws egui over the finished frame.

use std::path::PathBuf;

use anyhow::Result;
use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use ovation_engine::Gpu;
use winit::{event::WindowEvent, window::Window};

use super::widget_list::WidgetList;

/// The panels are laid out for a window this many points high.
const USUAL_HEIGHT: f32 = 700.0;

/// Beyond the display's own scale: smaller in a window that is too low for them, and larger, in steps, in a tall one.
fn zoom_for(height: f32) -> f32 {
    let zoom = height / USUAL_HEIGHT;
    if zoom < 1.0 { zoom.max(0.5) } else { (2.0 * (zoom - 1.0)).floor() / 4.0 + 1.0 }
}

pub struct Overlay {
    state: egui_winit::State,
    renderer: Renderer,
    /// The textures that the last frame was the last to use.
    spent: Vec<egui::TextureId>,
    widget_list: Option<WidgetList>,
}

impl Overlay {
    pub fn new(gpu: &Gpu, window: &Window, format: wgpu::TextureFormat, widget_file: Option<PathBuf>) -> Self {
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        if widget_file.is_some() {
            context.enable_accesskit();
        }
        // Fades last several frames, which on a software adapter is most of a second.
        context.all_styles_mut(|style| style.animation_time = 0.0);
        let (scale, max_side) = (window.scale_factor() as f32, gpu.device.limits().max_texture_dimension_2d as usize);
        let state = egui_winit::State::new(context, egui::ViewportId::ROOT, window, Some(scale), None, Some(max_side));
        Self {
            state,
            renderer: Renderer::new(&gpu.device, format, RendererOptions::default()),
            spent: Vec::new(),
            widget_list: widget_file.map(WidgetList::new),
        }
    }

    pub fn context(&self) -> &egui::Context {
        self.state.egui_ctx()
    }

    pub fn observe(&mut self, window: &Window, event: &WindowEvent) {
        _ = self.state.on_window_event(window, event);
    }

    /// A slider misses a click that begins and ends within one frame, as most do on a software adapter.
    /// So what follows a press waits for the next frame.
    fn take_input(&mut self, window: &Window) -> egui::RawInput {
        let mut input = self.state.take_egui_input(window);
        if let Some(press) =
            input.events.iter().position(|event| matches!(event, egui::Event::PointerButton { pressed: true, .. }))
        {
            self.state.egui_input_mut().events = input.events.split_off(press + 1);
        }
        input
    }

    /// Runs `panels`, and returns what draws them into a pass over `target`.
    pub fn lay_out(
        &mut self,
        gpu: &Gpu,
        window: &Window,
        target: &wgpu::TextureView,
        panels: &mut dyn FnMut(&egui::Context),
    ) -> Result<impl Fn(&mut wgpu::RenderPass<'static>) + use<'_>> {
        ovation_engine::zone!("panels");
        let (Gpu { device, queue, .. }, context) = (gpu, self.context().clone());
        context.set_zoom_factor(zoom_for(window.inner_size().to_logical(window.scale_factor()).height));
        let mut output = context.run_ui(self.take_input(window), |ui| panels(ui.ctx()));
        if let Some((list, tree)) = self.widget_list.as_mut().zip(output.platform_output.accesskit_update.take()) {
            list.update(&tree, output.pixels_per_point)?;
        }
        self.state.handle_platform_output(window, output.platform_output);
        self.spent.drain(..).for_each(|id| self.renderer.free_texture(&id));
        self.spent.extend(std::mem::take(&mut output.textures_delta.free));
        for (id, changes) in output.textures_delta.set.drain() {
            changes.iter().for_each(|change| self.renderer.update_texture(device, queue, id, change));
        }
        let size_in_pixels = [target.texture().width(), target.texture().height()];
        let screen = ScreenDescriptor { size_in_pixels, pixels_per_point: output.pixels_per_point };
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);

        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = self.renderer.update_buffers(device, queue, &mut encoder, &shapes, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        let renderer = &self.renderer;
        Ok(move |pass: &mut wgpu::RenderPass<'static>| renderer.render(pass, &shapes, &screen))
    }
}
