//! Finding a device.

use std::sync::{Arc, Mutex, PoisonError};

use super::RenderError;

/// A graphics interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Backend {
    Vulkan,
    OpenGl,
}

/// Which device to use, and how. The default is the best there is, unless the environment
/// variable `WGPU_BACKEND` names another.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The only interface to try.
    pub backend: Option<Backend>,
    /// The most bytes in one buffer, if fewer than the device allows. Larger geometry is split.
    pub buffer_limit: Option<u64>,
}

#[derive(Clone)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub buffer_limit: u64,
    /// The first error that the device reported, which by default would be a panic.
    failure: Arc<Mutex<Option<String>>>,
}

impl Options {
    /// The sets of interfaces to try in turn. Loading a driver takes time and memory, so OpenGL
    /// waits until the others have failed.
    pub(crate) fn backends(&self) -> Vec<wgpu::Backends> {
        match (self.backend, wgpu::Backends::from_env()) {
            (Some(Backend::Vulkan), _) => vec![wgpu::Backends::VULKAN],
            (Some(Backend::OpenGl), _) => vec![wgpu::Backends::GL],
            (None, Some(named)) => vec![named],
            (None, None) => vec![wgpu::Backends::PRIMARY, wgpu::Backends::GL],
        }
    }
}

impl Gpu {
    /// A device that draws into textures only.
    pub fn headless(options: &Options) -> Result<Self, RenderError> {
        let adapter = |backends| Self::adapter(&Self::instance(backends, None), None);
        Self::open(
            &options.backends().into_iter().find_map(adapter).ok_or(RenderError::NoAdapter)?,
            options,
        )
    }

    pub fn instance(
        backends: wgpu::Backends,
        display: Option<Box<dyn wgpu::wgt::WgpuHasDisplayHandle>>,
    ) -> wgpu::Instance {
        let flags = wgpu::InstanceFlags::empty().with_env();
        wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            flags,
            display,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        })
    }

    /// The best adapter whose vertex shaders can read buffers.
    pub fn adapter(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface>,
    ) -> Option<wgpu::Adapter> {
        let wishes = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: surface,
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&wishes)).ok()?;
        adapter
            .get_downlevel_capabilities()
            .flags
            .contains(wgpu::DownlevelFlags::VERTEX_STORAGE)
            .then_some(adapter)
    }

    pub fn open(adapter: &wgpu::Adapter, options: &Options) -> Result<Self, RenderError> {
        log::info!("drawing with {:?}", adapter.get_info());
        let wishes = wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let opened = pollster::block_on(adapter.request_device(&wishes));
        let (device, queue) = opened.map_err(|error| RenderError::Device(error.to_string()))?;
        let mut gpu = Self::borrowed(device, queue);
        gpu.buffer_limit = gpu.buffer_limit.min(options.buffer_limit.unwrap_or(u64::MAX)).max(256);
        let failure = gpu.failure.clone();
        gpu.device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error.to_string());
        }));
        Ok(gpu)
    }

    /// Someone else's device, whose errors are theirs to handle.
    pub fn borrowed(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let limits = device.limits();
        let buffer_limit =
            limits.max_buffer_size.min(limits.max_storage_buffer_binding_size).min(1 << 30);
        Self { device, queue, buffer_limit, failure: Arc::default() }
    }

    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    /// Waits for all work, and gives the bytes of a buffer that can be mapped.
    pub fn read(&self, buffer: &wgpu::Buffer) -> Result<wgpu::BufferView, RenderError> {
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        waited.map_err(|error| RenderError::Device(error.to_string()))?;
        buffer.get_mapped_range(..).map_err(|error| RenderError::Device(error.to_string()))
    }

    /// Whether the device has reported an error since the last call.
    pub fn check(&self) -> Result<(), RenderError> {
        let failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner).take();
        failure.map_or(Ok(()), |failure| Err(RenderError::Device(failure)))
    }
}
