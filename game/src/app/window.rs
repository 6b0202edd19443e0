//! The window's event loop.

use std::{
    sync::Arc,
    thread::ScopedJoinHandle,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use glam::Vec2;
use ovation_engine::{DeviceError, Recovery, Shot};
use winit::{
    application::ApplicationHandler,
    dpi::{LogicalSize, PhysicalSize, Size},
    event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    keyboard::{KeyCode, PhysicalKey},
    window::{Window, WindowId},
};

use super::{
    App, Event,
    args::{ViewArgs, Viewpoint},
    clock::GameClock,
    controls::Controls,
    frame_runner::FrameRunner,
    overlay::Overlay,
    screen::Screen,
};
use crate::{output::complain, sound::Speaker, widgets};

/// A press that moves no further than this, in points, is a click.
const CLICK_SLOP: f32 = 4.0;
const POINTS_PER_NOTCH: f32 = 40.0;
/// Sounds are asked for a frame and a half ahead, and so many seconds more, in case the next frame is slow.
const SOUND_LEAD: f32 = 0.06;

type Loading<'a> = ScopedJoinHandle<'a, Result<Box<dyn App + Send>>>;

pub fn run<'a>(events: EventLoop<()>, loading: Loading<'a>, args: &'a ViewArgs) -> Result<()> {
    let mut window = WindowLoop { loading: Some(loading), app: None, args, running: None, outcome: Ok(()) };
    events.run_app(&mut window).context("the window failed")?;
    window.outcome
}

struct WindowLoop<'a> {
    loading: Option<Loading<'a>>,
    app: Option<Box<dyn App + Send>>,
    args: &'a ViewArgs,
    running: Option<Running<'a>>,
    outcome: Result<()>,
}

struct Running<'a> {
    runner: FrameRunner<'a>,
    overlay: Overlay,
    screen: Screen,
    controls: Controls,
    shows_panels: bool,
    clock: GameClock,
    /// From when the app first has something to hear.
    speaker: Option<Speaker>,
    recovery: Recovery,
    /// Whether to lose the device in the middle of the next frame.
    simulates_loss: bool,
    /// Wayland asks for no frame until the last one that was announced has been shown, which a lost device never does.
    owes_a_frame: bool,
    pointer: Vec2,
    /// How far the pointer has moved since a button went down on the scene.
    dragged: Option<f32>,
}

impl ApplicationHandler for WindowLoop<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(loading) = self.loading.take() else { return };
        let opened = open_screen(events, self.args, &loading);
        // A fault in what the user named comes before one of the device's.
        let loaded = loading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        match loaded.and_then(|app| Ok((Running::new(opened?, &*app, self.args), app))) {
            Ok((running, app)) => (self.running, self.app) = (Some(running), Some(app)),
            Err(error) => self.stop(events, Err(error)),
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((running, app)) = self.running.as_mut().zip(self.app.as_deref_mut()) else { return };
        running.overlay.observe(&running.screen.window, &event);
        let goes_on = match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => Ok(false),
            // `--size` is in pixels, and winit would keep the size in points.
            WindowEvent::ScaleFactorChanged { mut inner_size_writer, .. } if self.args.picture.size.is_some() => {
                let size = running.screen.size().or(self.args.picture.size);
                size.into_iter().for_each(|size| _ = inner_size_writer.request_inner_size(size.into()));
                Ok(true)
            }
            WindowEvent::RedrawRequested => self.redraw(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => Ok(running.key(app, &event)),
            other => {
                running.pointer_event(app, other);
                Ok(true)
            }
        };
        self.stop_unless(events, goes_on);
    }

    /// Cmd+Q on macOS ends the process straight after this, so [`run`] never returns.
    fn exiting(&mut self, events: &ActiveEventLoop) {
        if self.running.is_some() {
            self.stop(events, Ok(()));
            self.outcome.as_ref().err().into_iter().for_each(|error| complain(format_args!("error: {error:#}")));
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.running.as_ref().is_some_and(|running| running.owes_a_frame) {
            let goes_on = self.redraw();
            self.stop_unless(events, goes_on);
        }
        if let Some(running) = &self.running {
            events.set_control_flow(if running.owes_a_frame { ControlFlow::Poll } else { ControlFlow::Wait });
            running.screen.window.request_redraw();
        }
    }
}

impl WindowLoop<'_> {
    /// Returns whether to go on.
    fn redraw(&mut self) -> Result<bool> {
        let Some((mut running, app)) = self.running.take().zip(self.app.as_deref_mut()) else { return Ok(false) };
        match running.screen.device_guard.clone().run(|| running.redraw(app)) {
            Ok(outcome) => outcome?,
            Err(error) => running = running.recover(app, self.args, error)?,
        }
        Ok(self.running.insert(running).runner.frames_drawn() < self.args.frames.unwrap_or(u32::MAX))
    }

    fn stop_unless(&mut self, events: &ActiveEventLoop, goes_on: Result<bool>) {
        if !matches!(goes_on, Ok(true)) {
            self.stop(events, goes_on.map(drop));
        }
    }

    fn stop(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        self.outcome = outcome.and_then(|()| match self.running.take() {
            Some(Running { runner, screen, .. }) => {
                screen.device_guard.run(|| runner.finish(self.args.screenshot.as_deref().zip(screen.picture())))?
            }
            None => Ok(()),
        });
        self.running = None;
        events.exit();
    }
}

/// The window stays hidden, in case the app fails to load.
fn open_screen<'a>(
    events: &ActiveEventLoop,
    args: &'a ViewArgs,
    loading: &Loading,
) -> Result<(Screen, FrameRunner<'a>)> {
    let size: Size = match args.picture.size {
        Some(pixels) => PhysicalSize::<u32>::from(pixels).into(),
        None => LogicalSize::<u32>::from(args.picture.size()).into(),
    };
    let attributes = Window::default_attributes().with_inner_size(size).with_visible(false);
    let window = events.create_window(attributes).context("cannot open a window")?;
    let screen = Screen::new(Arc::new(window), args.screenshot.is_some() || args.film.is_some())?;
    let mut runner = FrameRunner::new(&screen.gpu, screen.format(), args);
    if !loading.is_finished() {
        screen.device_guard.run(|| runner.warm_up())??;
    }
    Ok((screen, runner))
}

impl<'a> Running<'a> {
    fn new((screen, runner): (Screen, FrameRunner<'a>), app: &dyn App, args: &'a ViewArgs) -> Self {
        screen.window.set_title("Ovation");
        screen.window.set_visible(true);
        Self {
            runner,
            overlay: Overlay::new(&screen.gpu, &screen.window, screen.format(), args.widgets.clone()),
            screen,
            controls: Controls::new(app.steering(), app.frame(args.picture.viewpoint())),
            shows_panels: true,
            clock: GameClock::new(args.start()),
            speaker: None,
            recovery: Recovery::default(),
            simulates_loss: false,
            owes_a_frame: false,
            pointer: Vec2::ZERO,
            dragged: None,
        }
    }

    /// Opens a new device for the same window, and carries on.
    fn recover(mut self, app: &mut dyn App, args: &ViewArgs, error: DeviceError) -> Result<Self> {
        ensure!(matches!(error, DeviceError::Lost(_)), error);
        complain(format_args!("warning: {error}; opening it again"));
        let (window, captures) = (Arc::clone(&self.screen.window), self.screen.picture().is_some());
        app.handle(Event::PanelsReset, &self.shot());
        drop((self.overlay, self.screen));
        let (runner, screen) =
            self.runner.move_to(|| self.recovery.reopen(error, || Screen::new(Arc::clone(&window), captures)))?;
        let overlay = Overlay::new(&screen.gpu, &screen.window, screen.format(), args.widgets.clone());
        Ok(Self { runner, overlay, screen, owes_a_frame: true, ..self })
    }

    fn redraw(&mut self, app: &mut dyn App) -> Result<()> {
        let started = Instant::now();
        let Some((frame, target)) = self.screen.acquire()? else {
            // Nothing paces the loop while the window is hidden.
            std::thread::sleep(Duration::from_millis(15));
            return Ok(());
        };
        // After the wait for the display, or motion would be uneven by however much that wait varies.
        let (seconds, now) = (self.clock.advance(Instant::now()), self.clock.now);
        app.steer(&mut self.controls, seconds, now);
        if std::mem::take(&mut self.simulates_loss) {
            self.screen.device_guard.simulate_loss();
        }
        let panels = self.overlay.lay_out(&self.screen.gpu, &self.screen.window, &target, &mut |ui| {
            if self.shows_panels {
                app.panels(ui, &self.runner.latest, now);
                self.clock.caption().into_iter().for_each(|text| widgets::caption(ui, text));
            }
        })?;
        self.runner.draw_under(app, self.controls.camera(), now, &target, Some(&panels))?;
        drop(panels);
        let rate = self.clock.rate();
        if let Some(soundscape) = app.listen(&self.shot(), now.after((1.5 * seconds + SOUND_LEAD) * rate)) {
            self.speaker.get_or_insert_with(Speaker::start).play(soundscape, now, rate);
        }
        self.screen.present(frame);
        self.owes_a_frame = false;
        self.recovery.frame_drawn();
        self.runner.end_frame(app, started, self.screen.picture())
    }

    /// Returns whether to go on.
    fn key(&mut self, app: &mut dyn App, event: &KeyEvent) -> bool {
        let PhysicalKey::Code(key) = event.physical_key else { return true };
        let is_pressed = event.state.is_pressed() && !self.overlay.context().text_edit_focused();
        self.controls.set_held(key, is_pressed);
        if is_pressed && key != KeyCode::KeyH {
            app.handle(Event::Interaction, &self.shot());
        }
        let mut go_to = |viewpoint: Viewpoint| self.controls = Controls::new(app.steering(), app.frame(viewpoint));
        match key {
            _ if !is_pressed || event.repeat => {}
            KeyCode::Escape => return false,
            KeyCode::Digit1 => go_to(Viewpoint::Street),
            KeyCode::Digit2 => go_to(Viewpoint::Plaza),
            KeyCode::Digit3 => go_to(Viewpoint::Aerial),
            KeyCode::Digit4 => go_to(Viewpoint::Park),
            KeyCode::KeyH => self.shows_panels = !self.shows_panels,
            KeyCode::KeyG => self.controls.toggle_walking(),
            KeyCode::KeyP => self.clock.is_paused = !self.clock.is_paused,
            KeyCode::KeyM => self.clock.is_slow = !self.clock.is_slow,
            KeyCode::F8 => self.screen.simulate_surface_faults(),
            KeyCode::F9 => self.simulates_loss = true,
            _ => app.handle(Event::Key(key), &self.shot()),
        }
        true
    }

    fn pointer_event(&mut self, app: &mut dyn App, event: WindowEvent) {
        let points_per_pixel = self.overlay.context().pixels_per_point().recip();
        if matches!(
            event,
            WindowEvent::MouseInput { .. } | WindowEvent::MouseWheel { .. } | WindowEvent::DroppedFile(_)
        ) {
            app.handle(Event::Interaction, &self.shot());
        }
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
                    app.handle(Event::Click(self.controls.camera().ray_through(self.pointer, size)), &self.shot());
                }
            }
            WindowEvent::MouseWheel { delta, .. } if self.points_at_scene() => self.controls.scroll(match delta {
                MouseScrollDelta::LineDelta(_, notches) => notches,
                MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 * points_per_pixel / POINTS_PER_NOTCH,
            }),
            WindowEvent::DroppedFile(path) => app.handle(Event::Drop(path), &self.shot()),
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
        Shot::new(self.controls.camera(), self.clock.now)
    }
}
