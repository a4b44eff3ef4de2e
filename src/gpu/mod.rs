//! The graphics device, which the compute shaders and the renderer share.

mod layout;

use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::Pod;
use wgpu::util::DeviceExt;
use wgpu::{Buffer, BufferUsages};

use crate::setting::InvalidSetting;
pub(crate) use layout::{GpuVertex, INVALID, ModelSpace, ValueScaling, pack_normal, unpack_normal};

/// The most bytes in one buffer, whatever the device allows. Some drivers state limits that they
/// cannot keep, and larger geometry is split anyway.
const MAX_BUFFER: u64 = 1 << 30;

/// The fewest bytes that a caller may limit a buffer to, which still hold a few triangles.
const MIN_BUFFER: u64 = 1024;

/// The most pixels on either side of a picture, at which it takes over a gigabyte.
pub(crate) const MAX_SIDE: u32 = 20_000;

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// Nothing on this machine can draw.
    #[error(
        "no graphics adapter was found. Without a GPU, install Mesa's software renderer: on Debian \
         or Ubuntu `sudo apt install mesa-vulkan-drivers`, on Fedora `sudo dnf install \
         mesa-vulkan-drivers`"
    )]
    NoAdapter,
    /// The adapter refused or failed, for example for lack of memory.
    #[error("the graphics device failed: {0}")]
    Device(String),
    /// The size is zero or beyond [`Picture::MAX_SIDE`](crate::render::Picture::MAX_SIDE).
    #[error("a picture is 1 to {max} pixels on each side, not {0}×{1}", max = MAX_SIDE)]
    Size(u32, u32),
    /// The scene does not suit the mesh, or breaks a rule of its own.
    #[error("{0}")]
    Scene(String),
}

impl From<InvalidSetting> for RenderError {
    fn from(rule: InvalidSetting) -> Self {
        Self::Scene(rule.to_string())
    }
}

/// A graphics interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Backend {
    Vulkan,
    OpenGl,
    Metal,
    Direct3d12,
}

/// Which device to use, and how. The default is the best there is, unless the environment
/// variable `WGPU_BACKEND` names another.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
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

impl DeviceOptions {
    /// The sets of interfaces to try in turn. Loading a driver takes time and memory, so OpenGL
    /// waits until the others have failed.
    pub(crate) fn backends(&self) -> Vec<wgpu::Backends> {
        match (self.backend, wgpu::Backends::from_env()) {
            (Some(Backend::Vulkan), _) => vec![wgpu::Backends::VULKAN],
            (Some(Backend::OpenGl), _) => vec![wgpu::Backends::GL],
            (Some(Backend::Metal), _) => vec![wgpu::Backends::METAL],
            (Some(Backend::Direct3d12), _) => vec![wgpu::Backends::DX12],
            (None, Some(named)) => vec![named],
            (None, None) => vec![wgpu::Backends::PRIMARY, wgpu::Backends::GL],
        }
    }
}

impl Gpu {
    /// A device that draws into textures only.
    pub fn headless(options: &DeviceOptions) -> Result<Self, RenderError> {
        let adapter_of = |backends| Self::adapter(&Self::instance(backends, None), None);
        let adapter = options.backends().into_iter().find_map(adapter_of);
        Self::open(&adapter.ok_or(RenderError::NoAdapter)?, options)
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

    pub fn open(adapter: &wgpu::Adapter, options: &DeviceOptions) -> Result<Self, RenderError> {
        log::info!("drawing with {:?}", adapter.get_info());
        let wishes = wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let opened = pollster::block_on(adapter.request_device(&wishes));
        let (device, queue) = opened.map_err(|error| RenderError::Device(error.to_string()))?;
        let mut gpu = Self::borrowed(device, queue);
        let wanted = options.buffer_limit.unwrap_or(u64::MAX);
        gpu.buffer_limit = gpu.buffer_limit.min(wanted).max(MIN_BUFFER);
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
            limits.max_buffer_size.min(limits.max_storage_buffer_binding_size).min(MAX_BUFFER);
        Self { device, queue, buffer_limit, failure: Arc::default() }
    }

    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    pub fn buffer<T: Pod>(&self, contents: &[T], usage: BufferUsages) -> Buffer {
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(contents),
            usage,
        })
    }

    pub fn empty_buffer(&self, size: u64, usage: BufferUsages) -> Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn module(&self, source: &str) -> wgpu::ShaderModule {
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        })
    }

    /// Waits for all work, and gives the first `count` items of a buffer.
    pub fn download<T: Pod>(&self, buffer: &Buffer, count: usize) -> Result<Vec<T>, RenderError> {
        let copy = self.empty_buffer(
            (count * size_of::<T>()) as u64,
            BufferUsages::COPY_DST | BufferUsages::MAP_READ,
        );
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, copy.size());
        self.queue.submit([encoder.finish()]);
        Ok(self
            .read(&copy)?
            .chunks_exact(size_of::<T>())
            .map(bytemuck::pod_read_unaligned)
            .collect())
    }

    /// Waits for all work, and gives the bytes of a buffer that can be mapped.
    pub fn read(&self, buffer: &wgpu::Buffer) -> Result<wgpu::BufferView, RenderError> {
        let (sender, mapped) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        waited.map_err(|error| RenderError::Device(error.to_string()))?;
        // Another thread's poll may have taken on the mapping, and not be done with it yet.
        drop(mapped.recv());
        buffer.get_mapped_range(..).map_err(|error| RenderError::Device(error.to_string()))
    }

    /// Whether the device has reported an error since the last call.
    pub fn check(&self) -> Result<(), RenderError> {
        let failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner).take();
        failure.map_or(Ok(()), |failure| Err(RenderError::Device(failure)))
    }
}
