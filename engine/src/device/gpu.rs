//! Opens a graphics device, for programs that do not have one already.

/// Small blocks, since one that a staging buffer has used is seldom given back.
const MEMORY_BLOCK_BYTES: std::ops::Range<u64> = 8 << 20..16 << 20;

/// A device that suits the renderer. Any device with WebGPU's default limits will do as well.
#[derive(Clone, Debug)]
pub struct Gpu {
    /// The adapter that was chosen.
    pub adapter: wgpu::Adapter,
    /// The device, with timestamps and BC textures if the adapter has them.
    pub device: wgpu::Device,
    /// Its queue.
    pub queue: wgpu::Queue,
}

/// Why no device could be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GpuError {
    /// No driver offered an adapter.
    #[error(
        "no graphics adapter was found. Install your GPU's Vulkan, Metal or DirectX 12 driver. On Debian and \
         Ubuntu, `sudo apt-get install mesa-vulkan-drivers libvulkan1` gives one that also works without a GPU"
    )]
    NoAdapter,
    /// The adapter would not open.
    #[error("the graphics adapter {adapter} could not be opened: {cause}")]
    Device {
        /// The adapter's name.
        adapter: String,
        /// What wgpu said.
        cause: wgpu::RequestDeviceError,
    },
}

impl Gpu {
    /// A wgpu instance that obeys the `WGPU_*` environment variables.
    pub fn instance() -> wgpu::Instance {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        // Our own shader writes the indirect arguments, so a pass to check them is wasted.
        descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
        wgpu::Instance::new(descriptor.with_env())
    }

    /// Opens the fastest adapter, with no window.
    pub fn headless() -> Result<Self, GpuError> {
        Self::open(&Self::instance(), None)
    }

    /// Opens the fastest adapter that can show `surface`.
    pub fn open(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> Result<Self, GpuError> {
        let adapter = pollster::block_on(instance.request_adapter(&wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: surface,
            ..Default::default()
        }))
        .map_err(|_| GpuError::NoAdapter)?;
        let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
            required_features: adapter.features()
                & (wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::TEXTURE_COMPRESSION_BC),
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::Manual { suballocated_device_memory_block_size: MEMORY_BLOCK_BYTES },
            ..Default::default()
        }))
        .map_err(|cause| GpuError::Device { adapter: adapter.get_info().name, cause })?;
        Ok(Self { adapter, device, queue })
    }

    /// Whether the adapter draws on the CPU.
    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }
}
