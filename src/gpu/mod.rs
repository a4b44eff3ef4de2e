//! The graphics device, which the compute shaders and the renderer share.
//!
//! By default wgpu panics at any error. Here each thread's first error waits for its next
//! [`check`](Gpu::check), so work fails for whoever has asked for it and for nobody else.

pub(crate) mod adapter;
mod error;
mod layout;
#[cfg(target_os = "linux")]
mod quiet;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::thread::ThreadId;

use bytemuck::Pod;
use rustc_hash::FxHashMap;
use wgpu::{Buffer, BufferUsages};

pub use adapter::{Backend, DeviceOptions};
pub use error::RenderError;
pub(crate) use layout::{
    GpuVertex, INVALID, ModelSpace, ValueScaling, in_two_parts, pack_normal, unpack_normal,
};

/// The most bytes in one buffer, whatever the device allows. Some drivers state limits that they
/// cannot keep, and larger geometry is split anyway.
const MAX_BUFFER: u64 = 1 << 30;

/// The fewest bytes that a caller may limit a buffer to, which still hold a few triangles.
const MIN_BUFFER: u64 = 1024;

/// The most pixels on either side of a picture, at which it takes over a gigabyte.
pub(crate) const MAX_SIDE: u32 = 20_000;

#[derive(Clone)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    /// Work is submitted by [`submit`](Self::submit), and never straight to this.
    pub queue: wgpu::Queue,
    pub buffer_limit: u64,
    pub is_software: bool,
    /// The device refuses larger buffers and textures, as if its memory were short.
    #[cfg(test)]
    pub largest_allocation: u64,
    state: Arc<DeviceState>,
}

#[derive(Default)]
struct DeviceState {
    errors: Mutex<FxHashMap<ThreadId, String>>,
    /// Why the device is gone for good, if it is.
    loss: OnceLock<String>,
    /// Read by whoever submits work, and written by whoever needs the device to stay idle.
    submissions: RwLock<()>,
}

impl Gpu {
    /// A device that draws into textures only.
    pub fn headless(options: &DeviceOptions) -> Result<Self, RenderError> {
        let mut failure = RenderError::NoAdapter;
        for found in options.adapters(&|| None)? {
            match Self::open(&found.adapter, options) {
                Ok(gpu) => return Ok(gpu),
                Err(error) => failure = error,
            }
        }
        Err(failure)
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

        // wgpu calls this on the thread whose call has failed.
        let state = gpu.state.clone();
        gpu.device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            let message = match error {
                wgpu::Error::OutOfMemory { .. } => "it is out of memory".into(),
                error => error.to_string(),
            };
            let mut errors = state.errors.lock().unwrap_or_else(PoisonError::into_inner);
            errors.entry(std::thread::current().id()).or_insert(message);
        }));
        let state = gpu.state.clone();
        gpu.device.set_device_lost_callback(move |_, message| drop(state.loss.set(message)));
        Ok(gpu)
    }

    /// Someone else's device, whose errors are theirs to handle.
    pub fn borrowed(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let limits = device.limits();
        let buffer_limit =
            limits.max_buffer_size.min(limits.max_storage_buffer_binding_size).min(MAX_BUFFER);
        Self {
            is_software: adapter::is_software(&device.adapter_info()),
            device,
            queue,
            buffer_limit,
            #[cfg(test)]
            largest_allocation: u64::MAX,
            state: Arc::default(),
        }
    }

    /// Whether both are handles of one device.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.state, &other.state)
    }

    pub fn buffer<T: Pod>(&self, contents: &[T], usage: BufferUsages) -> Buffer {
        // Buffers are copied in whole words.
        let bytes: &[u8] = bytemuck::cast_slice(contents);
        let (words, rest) = bytes.split_at(bytes.len() & !3);
        let size = bytes.len().next_multiple_of(4).max(4) as u64;
        let buffer = self.empty_buffer(size, usage | BufferUsages::COPY_DST);
        self.queue.write_buffer(&buffer, 0, words);
        if !rest.is_empty() {
            let mut last = [0; 4];
            last[..rest.len()].copy_from_slice(rest);
            self.queue.write_buffer(&buffer, words.len() as u64, &last);
        }
        buffer
    }

    pub fn empty_buffer(&self, size: u64, usage: BufferUsages) -> Buffer {
        #[cfg(test)]
        let size = if size > self.largest_allocation { 1 << 62 } else { size };
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// A texture with as many dimensions as `size` has.
    pub fn texture(
        &self,
        size: &[u32],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::TextureView {
        let (dimension, depth_or_array_layers) = match size.get(2) {
            Some(&depth) => (wgpu::TextureDimension::D3, depth),
            None => (wgpu::TextureDimension::D2, 1),
        };
        let width = size[0];
        #[cfg(test)]
        let width =
            if u64::from(4 * width * size[1]) > self.largest_allocation { 0 } else { width };
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height: size[1], depth_or_array_layers },
            mip_level_count: 1,
            sample_count: 1,
            dimension,
            format,
            usage,
            view_formats: &[],
        });
        texture.create_view(&Default::default())
    }

    pub fn module(&self, source: &str) -> wgpu::ShaderModule {
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        })
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    pub fn submit(&self, commands: impl IntoIterator<Item = wgpu::CommandBuffer>) {
        let _shared = self.state.submissions.read().unwrap_or_else(PoisonError::into_inner);
        self.queue.submit(commands);
    }

    /// Runs `work` while no other thread can submit. Resizing a window waits for the device to be
    /// idle, and fails if more work arrives meanwhile.
    pub fn alone<R>(&self, work: impl FnOnce() -> R) -> R {
        let _exclusive = self.state.submissions.write().unwrap_or_else(PoisonError::into_inner);
        work()
    }

    /// Waits until all work so far is done.
    pub fn wait(&self) -> Result<(), RenderError> {
        let waited = self.guarded(|| Ok(self.device.poll(wgpu::PollType::wait_indefinitely())))?;
        self.check()?;
        waited.map(drop).map_err(|error| RenderError::Device(error.to_string()))
    }

    /// Waits for all work, and gives the first `count` items of a buffer.
    pub fn download<T: Pod>(&self, buffer: &Buffer, count: usize) -> Result<Vec<T>, RenderError> {
        let size = (count * size_of::<T>()) as u64;
        let copy = self.empty_buffer(size, BufferUsages::COPY_DST | BufferUsages::MAP_READ);
        let mut encoder = self.encoder();
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, size);
        self.submit([encoder.finish()]);
        let bytes = self.read(&copy)?;
        Ok(bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
    }

    /// Waits for all work, and gives the bytes of a buffer that can be mapped.
    pub fn read(&self, buffer: &wgpu::Buffer) -> Result<wgpu::BufferView, RenderError> {
        self.check()?;
        let (sender, mapped) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
        self.wait()?;
        // Another thread's poll may have taken on the mapping, and not be done with it yet.
        drop(mapped.recv());
        buffer.get_mapped_range(..).map_err(|error| RenderError::Device(error.to_string()))
    }

    /// Whether the device is lost, or has refused a call of this thread since the last check.
    pub fn check(&self) -> Result<(), RenderError> {
        let mut errors = self.state.errors.lock().unwrap_or_else(PoisonError::into_inner);
        let error = errors.remove(&std::thread::current().id());
        drop(errors);
        if error.is_some() {
            // The cause may be a loss, which wgpu reports only once the work under way has ended.
            let poll = || self.device.poll(wgpu::PollType::wait_indefinitely());
            let _ = catch_unwind(AssertUnwindSafe(poll));
        }
        match (self.state.loss.get(), error) {
            (Some(cause), _) => Err(RenderError::Device(format!("it was lost ({cause})"))),
            (None, Some(error)) => Err(RenderError::Device(error)),
            (None, None) => Ok(()),
        }
    }

    pub fn is_lost(&self) -> bool {
        self.state.loss.get().is_some()
    }

    /// Gives the device up, just as if the driver had.
    pub fn lose(&self) {
        self.state.loss.get_or_init(|| "as asked".into());
        self.device.destroy();
    }

    /// Runs `work` unless the device is lost. Some calls of wgpu and egui panic if it is lost
    /// meanwhile, and that becomes an error.
    pub fn guarded<R>(
        &self,
        work: impl FnOnce() -> Result<R, RenderError>,
    ) -> Result<R, RenderError> {
        if self.is_lost() {
            self.check()?;
        }
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| match self.check() {
            Err(error) => Err(error),
            Ok(()) => resume_unwind(panic),
        })
    }
}

#[test]
fn an_error_reaches_only_the_thread_that_has_caused_it() {
    let gpu = Gpu { largest_allocation: 64, ..Gpu::headless(&Default::default()).unwrap() };
    gpu.buffer(&[0u8; 99], BufferUsages::STORAGE);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let buffer = gpu.buffer(&[7u8; 5], BufferUsages::COPY_SRC);
            assert_eq!(gpu.download::<u8>(&buffer, 8).unwrap(), [7, 7, 7, 7, 7, 0, 0, 0]);
        });
    });
    assert!(gpu.check().is_err() && gpu.check().is_ok());
}
