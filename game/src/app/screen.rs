//! The window's surface, and the picture that stands in for it while frames are being saved.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use ovation_engine::{DeviceGuard, Gpu, Offscreen};
use wgpu::{CurrentSurfaceTexture, TextureFormat, util::TextureBlitter};
use winit::window::Window;

pub struct Screen {
    pub window: Arc<Window>,
    pub gpu: Gpu,
    pub device_guard: DeviceGuard,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    /// What the coming frames are to find instead of the truth.
    simulated_faults: Vec<SurfaceFault>,
    /// A surface need not be readable, so a frame to be saved is drawn here and then copied to it.
    capture: Option<(Offscreen, TextureBlitter)>,
}

#[derive(Clone, Copy, PartialEq)]
enum SurfaceFault {
    NoSize,
    Outdated,
    Lost,
}

impl Screen {
    pub fn new(window: Arc<Window>, captures: bool) -> Result<Self> {
        let instance = Gpu::instance();
        // With no driver at all, it is the surface that fails first, and less helpfully.
        let surface = instance
            .create_surface(Arc::clone(&window))
            .or_else(|error| Gpu::open(&instance, None).map_or_else(|cause| bail!(cause), |_| bail!(error)))?;
        let gpu = Gpu::open(&instance, Some(&surface))?;
        let mut config = surface
            .get_default_config(&gpu.adapter, 1, 1)
            .context("the graphics adapter cannot draw to this window")?;
        let offered = surface.get_capabilities(&gpu.adapter).formats;
        let format = [TextureFormat::Bgra8UnormSrgb, TextureFormat::Rgba8UnormSrgb]
            .into_iter()
            .find(|format| offered.contains(format));
        config.format = format.context("the window offers no 8-bit sRGB format")?;
        config.present_mode = wgpu::PresentMode::AutoVsync;
        let capture = captures.then(|| {
            (
                Offscreen::with_format(&gpu.device, &gpu.queue, [1, 1], config.format),
                TextureBlitter::new(&gpu.device, config.format),
            )
        });
        let device_guard = DeviceGuard::new(&gpu.device);
        Ok(Self {
            window,
            gpu,
            device_guard,
            instance,
            surface,
            config,
            is_configured: false,
            simulated_faults: Vec::new(),
            capture,
        })
    }

    /// Goes through what a window system can do to a surface, which few can be made to do on request.
    pub fn simulate_surface_faults(&mut self) {
        self.simulated_faults = vec![SurfaceFault::Lost, SurfaceFault::Outdated, SurfaceFault::NoSize];
    }

    pub fn format(&self) -> TextureFormat {
        self.config.format
    }

    /// Of the last frame, if there has been one.
    pub fn size(&self) -> Option<[u32; 2]> {
        self.is_configured.then_some([self.config.width, self.config.height])
    }

    pub fn picture(&self) -> Option<&Offscreen> {
        self.capture.as_ref().map(|(picture, _)| picture)
    }

    /// The next frame and what to draw it into, or `None` while the window cannot be drawn to.
    pub fn acquire(&mut self) -> Result<Option<(wgpu::SurfaceTexture, wgpu::TextureView)>> {
        let fault = self.simulated_faults.pop();
        let limit =
            if fault == Some(SurfaceFault::NoSize) { 0 } else { self.gpu.device.limits().max_texture_dimension_2d };
        let size = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.min(limit));
        if size.contains(&0) {
            return Ok(None);
        }
        if !self.is_configured || size != [self.config.width, self.config.height] {
            self.configure(size);
        }
        let found = match fault {
            Some(SurfaceFault::Outdated) => CurrentSurfaceTexture::Outdated,
            Some(SurfaceFault::Lost) => CurrentSurfaceTexture::Lost,
            _ => self.surface.get_current_texture(),
        };
        let (frame, is_current) = match found {
            CurrentSurfaceTexture::Success(frame) => (Some(frame), true),
            CurrentSurfaceTexture::Suboptimal(frame) => (Some(frame), false),
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => (None, true),
            CurrentSurfaceTexture::Outdated => (None, false),
            CurrentSurfaceTexture::Lost => {
                self.surface = self.instance.create_surface(Arc::clone(&self.window))?;
                (None, false)
            }
            CurrentSurfaceTexture::Validation => bail!("the window's surface cannot be drawn to"),
        };
        self.is_configured = is_current;
        Ok(frame.map(|frame| {
            let target = self
                .picture()
                .map_or_else(|| frame.texture.create_view(&Default::default()), |picture| picture.view().clone());
            (frame, target)
        }))
    }

    pub fn present(&self, frame: wgpu::SurfaceTexture) {
        let Gpu { device, queue, .. } = &self.gpu;
        if let Some((picture, blitter)) = &self.capture {
            let mut encoder = device.create_command_encoder(&Default::default());
            blitter.copy(device, &mut encoder, picture.view(), &frame.texture.create_view(&Default::default()));
            queue.submit([encoder.finish()]);
        }
        self.window.pre_present_notify();
        queue.present(frame);
    }

    fn configure(&mut self, size: [u32; 2]) {
        [self.config.width, self.config.height] = size;
        self.surface.configure(&self.gpu.device, &self.config);
        if let Some((picture, _)) = &mut self.capture {
            *picture = Offscreen::with_format(&self.gpu.device, &self.gpu.queue, size, self.config.format);
        }
    }
}
