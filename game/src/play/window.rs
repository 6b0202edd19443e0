//! The window's event loop.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use glam::Vec2;
use ovation_engine::{Shot, Tick};
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent},
    event_loop::{ActiveEventLoop, EventLoop},
    keyboard::{KeyCode, PhysicalKey},
    window::{Window, WindowId},
};

use super::{Input, Show, Viewpoint, controls::Controls, overlay::Overlay, projector::Projector, screen::Screen};
use crate::cli::ViewArgs;

/// After a longer frame than this, the game falls behind the clock rather than leaping.
const LONGEST_STEP_SECONDS: f32 = 0.5;
/// A press that moves no further than this, in points, is a click.
const CLICK_SLOP: f32 = 4.0;
const POINTS_PER_NOTCH: f32 = 40.0;

pub fn run(events: EventLoop<()>, show: &mut dyn Show, args: &ViewArgs) -> Result<()> {
    let mut app = App { show, args, running: None, outcome: Ok(()) };
    events.run_app(&mut app).context("the window failed")?;
    app.outcome
}

struct App<'a> {
    show: &'a mut dyn Show,
    args: &'a ViewArgs,
    running: Option<Running<'a>>,
    outcome: Result<()>,
}

struct Running<'a> {
    projector: Projector<'a>,
    overlay: Overlay,
    screen: Screen,
    controls: Controls,
    shows_panels: bool,
    now: Tick,
    last_frame: Option<Instant>,
    pointer: Vec2,
    /// How far the pointer has moved since a button went down on the scene.
    dragged: Option<f32>,
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.running.is_none() {
            match Running::open(events, self.show, self.args) {
                Ok(running) => self.running = Some(running),
                Err(error) => self.stop(events, Err(error)),
            }
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(running) = &mut self.running else { return };
        running.overlay.observe(&running.screen.window, &event);
        let goes_on = match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => Ok(false),
            WindowEvent::RedrawRequested => running
                .redraw(self.show)
                .map(|()| self.args.frames.is_none_or(|last| running.projector.frames_drawn() < last)),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => Ok(running.key(self.show, &event)),
            other => {
                running.pointer_event(self.show, other);
                Ok(true)
            }
        };
        if !matches!(goes_on, Ok(true)) {
            self.stop(events, goes_on.map(drop));
        }
    }

    fn about_to_wait(&mut self, _: &ActiveEventLoop) {
        if let Some(running) = &self.running {
            running.screen.window.request_redraw();
        }
    }
}

impl App<'_> {
    fn stop(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        self.outcome = outcome.and_then(|()| match self.running.take() {
            Some(Running { projector, screen, .. }) => {
                projector.finish(self.args.screenshot.as_deref().zip(screen.picture()))
            }
            None => Ok(()),
        });
        self.running = None;
        events.exit();
    }
}

impl<'a> Running<'a> {
    fn open(events: &ActiveEventLoop, show: &dyn Show, args: &'a ViewArgs) -> Result<Self> {
        let attributes =
            Window::default_attributes().with_title("Ovation").with_inner_size(PhysicalSize::<u32>::from(args.size));
        let window = events.create_window(attributes).context("cannot open a window")?;
        let screen = Screen::new(window, args.screenshot.is_some() || args.film.is_some())?;
        Ok(Self {
            projector: Projector::new(&screen.gpu, screen.format(), args),
            overlay: Overlay::new(&screen.gpu, &screen.window, screen.format()),
            screen,
            controls: Controls::new(show.steering(), show.frame(args.camera)),
            shows_panels: true,
            now: args.start(),
            last_frame: None,
            pointer: Vec2::ZERO,
            dragged: None,
        })
    }

    fn redraw(&mut self, show: &mut dyn Show) -> Result<()> {
        let started = Instant::now();
        let Some((frame, target)) = self.screen.acquire()? else {
            // Nothing paces the loop while the window is hidden.
            std::thread::sleep(Duration::from_millis(15));
            return Ok(());
        };
        let seconds = self
            .last_frame
            .replace(started)
            .map_or(0.0, |last| (started - last).as_secs_f32().min(LONGEST_STEP_SECONDS));
        self.now = self.now.after(seconds);
        if show.take_new_subject() {
            self.controls = Controls::new(show.steering(), show.frame(Viewpoint::Plaza));
        }
        self.controls.advance(seconds);
        self.projector.draw(show, self.controls.camera(), self.now, &target)?;
        self.overlay.draw(&self.screen.gpu, &self.screen.window, &target, |ui| {
            if self.shows_panels {
                show.panels(ui, &self.projector.latest, self.now);
            }
        });
        self.screen.present(frame);
        self.projector.end_frame(started, self.screen.picture())
    }

    /// Returns whether to go on.
    fn key(&mut self, show: &mut dyn Show, event: &KeyEvent) -> bool {
        let PhysicalKey::Code(key) = event.physical_key else { return true };
        let is_pressed = event.state.is_pressed() && !self.overlay.context().text_edit_focused();
        self.controls.set_held(key, is_pressed);
        let mut go_to = |viewpoint: Viewpoint| self.controls = Controls::new(show.steering(), show.frame(viewpoint));
        match key {
            _ if !is_pressed || event.repeat => {}
            KeyCode::Escape => return false,
            KeyCode::Digit1 => go_to(Viewpoint::Street),
            KeyCode::Digit2 => go_to(Viewpoint::Plaza),
            KeyCode::Digit3 => go_to(Viewpoint::Aerial),
            KeyCode::KeyH => self.shows_panels = !self.shows_panels,
            _ => show.input(Input::Key(key), &self.shot()),
        }
        true
    }

    fn pointer_event(&mut self, show: &mut dyn Show, event: WindowEvent) {
        let points_per_pixel = self.overlay.context().pixels_per_point().recip();
        match event {
            WindowEvent::CursorMoved { position, .. } => {
                let pointer = Vec2::new(position.x as f32, position.y as f32);
                let moved = (pointer - std::mem::replace(&mut self.pointer, pointer)) * points_per_pixel;
                if let Some(dragged) = &mut self.dragged {
                    *dragged += moved.length();
                    self.controls.drag(moved);
                }
            }
            WindowEvent::MouseInput { state, .. } if state.is_pressed() => {
                self.dragged = self.points_at_scene().then_some(0.0)
            }
            WindowEvent::MouseInput { button, .. } => {
                let is_click = self.dragged.take().is_some_and(|dragged| dragged <= CLICK_SLOP);
                if is_click && button == MouseButton::Left {
                    let size = Vec2::from(<[f32; 2]>::from(self.screen.window.inner_size()));
                    show.input(Input::Click(self.controls.camera().ray_through(self.pointer, size)), &self.shot());
                }
            }
            WindowEvent::MouseWheel { delta, .. } if self.points_at_scene() => self.controls.scroll(match delta {
                MouseScrollDelta::LineDelta(_, notches) => notches,
                MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 * points_per_pixel / POINTS_PER_NOTCH,
            }),
            WindowEvent::DroppedFile(path) => show.input(Input::Drop(path), &self.shot()),
            WindowEvent::Focused(false) => self.controls.release_all(),
            _ => {}
        }
    }

    /// Asked of the panels' outlines, because egui hears of a move only at the next frame.
    fn points_at_scene(&self) -> bool {
        let ui = self.overlay.context();
        let layer = ui.layer_id_at(egui::Pos2::from(self.pointer.to_array()) / ui.pixels_per_point());
        layer.is_none_or(|layer| layer.order == egui::Order::Background)
    }

    fn shot(&self) -> Shot {
        Shot::new(self.controls.camera(), self.now)
    }
}
