//! The choice of an adapter: hardware before software, whatever the interface.

use wgpu::{Backends, DeviceType};

use super::error::RenderError;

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
/// variables `WGPU_BACKEND` or `VINEA_ADAPTER` name another.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// The only interface to try.
    pub backend: Option<Backend>,
    /// A part of the adapter's name, in any case, as `vinea doctor` lists it.
    pub adapter: Option<String>,
    /// The most bytes in one buffer, if fewer than the device allows. Larger geometry is split.
    pub buffer_limit: Option<u64>,
}

/// An adapter with the instance that has found it.
#[derive(Clone)]
pub(crate) struct FoundAdapter {
    pub instance: wgpu::Instance,
    pub adapter: wgpu::Adapter,
    pub info: wgpu::AdapterInfo,
}

/// Makes a handle of the display that the adapters are to draw on, if they are to draw on one.
pub(crate) type DisplayHandle<'a> =
    &'a dyn Fn() -> Option<Box<dyn wgpu::wgt::WgpuHasDisplayHandle>>;

impl DeviceOptions {
    /// The adapters to try, the best first. There is at least one.
    pub(crate) fn adapters(
        &self,
        display: DisplayHandle,
    ) -> Result<Vec<FoundAdapter>, RenderError> {
        let wanted = self.adapter.clone().or_else(|| variable("VINEA_ADAPTER"));
        let mut found = match self.backends()? {
            Some(backends) => adapters_of(backends, display),
            None => {
                let mut found = adapters_of(Backends::PRIMARY, display);
                // Loading a driver takes time and memory, so OpenGL is tried only if it may be better.
                let has_hardware = found.iter().any(|found| !is_software(&found.info));
                if found.is_empty() || wanted.is_some() || (!has_hardware && may_have_hardware()) {
                    found.extend(adapters_of(Backends::GL, display));
                }
                found
            }
        };
        if found.is_empty() {
            return Err(RenderError::NoAdapter);
        }
        let saves_power =
            wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower);
        found.sort_by_key(|found| rank(found.info.device_type, saves_power));
        match wanted {
            Some(wanted) => named(found, &wanted),
            None => Ok(found),
        }
    }

    /// The interfaces that were asked for, if any were.
    fn backends(&self) -> Result<Option<Backends>, RenderError> {
        Ok(Some(match (self.backend, variable("WGPU_BACKEND")) {
            (Some(Backend::Vulkan), _) => Backends::VULKAN,
            (Some(Backend::OpenGl), _) => Backends::GL,
            (Some(Backend::Metal), _) => Backends::METAL,
            (Some(Backend::Direct3d12), _) => Backends::DX12,
            (None, Some(names)) => backends_named(&names)?,
            (None, None) => return Ok(None),
        }))
    }
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty())
}

fn backends_named(names: &str) -> Result<Backends, RenderError> {
    let built = wgpu::Instance::enabled_backend_features();
    let backends = Backends::from_comma_list(names) & built;
    if backends.is_empty() {
        let known: Vec<_> = built.iter_names().map(|(name, _)| name.to_lowercase()).collect();
        let message =
            format!("WGPU_BACKEND is {names:?}, but this system has {}", known.join(", "));
        return Err(RenderError::NoSuchAdapter(message));
    }
    Ok(backends)
}

fn named(mut found: Vec<FoundAdapter>, wanted: &str) -> Result<Vec<FoundAdapter>, RenderError> {
    let names: Vec<_> = found.iter().map(|found| describe(&found.info)).collect();
    found.retain(|found| describe(&found.info).to_lowercase().contains(&wanted.to_lowercase()));
    if found.is_empty() {
        let message = format!("no graphics adapter is called {wanted:?}; there are {names:?}");
        return Err(RenderError::NoSuchAdapter(message));
    }
    Ok(found)
}

/// The adapters of some interfaces whose vertex shaders can read buffers.
pub(crate) fn adapters_of(backends: Backends, display: DisplayHandle) -> Vec<FoundAdapter> {
    let load = || load_adapters(backends, display);
    #[cfg(target_os = "linux")]
    let load = || super::quiet::without_false_alarms(load);
    load()
}

fn load_adapters(backends: Backends, display: DisplayHandle) -> Vec<FoundAdapter> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends,
        flags: wgpu::InstanceFlags::empty().with_env(),
        display: display(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    });
    let mut found = Vec::new();
    for adapter in pollster::block_on(instance.enumerate_adapters(backends)) {
        let abilities = adapter.get_downlevel_capabilities().flags;
        if abilities.contains(wgpu::DownlevelFlags::VERTEX_STORAGE) {
            found.push(FoundAdapter {
                instance: instance.clone(),
                info: adapter.get_info(),
                adapter,
            });
        }
    }
    found
}

/// Whether the system has a graphics card at all. Only Linux tells so cheaply.
pub(crate) fn may_have_hardware() -> bool {
    // The second is the card as WSL2 passes it through.
    let devices = ["/dev/dri", "/dev/dxg", "/dev/nvidiactl"];
    !cfg!(target_os = "linux") || devices.iter().any(|path| std::path::Path::new(path).exists())
}

pub(crate) fn is_software(info: &wgpu::AdapterInfo) -> bool {
    info.device_type == DeviceType::Cpu
}

/// An adapter's name with its interface, by which a user chooses it.
pub(crate) fn describe(info: &wgpu::AdapterInfo) -> String {
    format!("{} on {}", info.name, info.backend)
}

/// Lower is better. OpenGL calls most cards `Other`.
fn rank(kind: DeviceType, saves_power: bool) -> u8 {
    match kind {
        DeviceType::IntegratedGpu if saves_power => 0,
        DeviceType::DiscreteGpu => 1,
        DeviceType::IntegratedGpu => 2,
        DeviceType::Other => 3,
        DeviceType::VirtualGpu => 4,
        DeviceType::Cpu => 5,
    }
}

#[test]
fn hardware_on_any_interface_comes_before_software() {
    use DeviceType::{Cpu, DiscreteGpu, IntegratedGpu, Other};
    let mut kinds = [Cpu, Other, IntegratedGpu, DiscreteGpu];
    kinds.sort_by_key(|&kind| rank(kind, false));
    assert_eq!(kinds, [DiscreteGpu, IntegratedGpu, Other, Cpu]);
    kinds.sort_by_key(|&kind| rank(kind, true));
    assert_eq!(kinds, [IntegratedGpu, DiscreteGpu, Other, Cpu]);
}
