//! The choice between the CPU and the compute shaders. Work is offered to the device, and what the
//! device declines is left to the CPU, with the reason.

use serde::{Deserialize, Serialize};

use super::error::LayerError;
use super::geometry::Geometry;
#[cfg(feature = "render")]
use crate::compute::{ComputeDevice, ComputeError, LevelSet};
use crate::cut::{Clip, Cut};
use crate::extract::Accuracy;
use crate::index::{Indexed, Quantity};
use crate::mesh::{BoxError, Point};
use crate::trace::Settings;

/// Which processor makes cuts, isosurfaces and particles. All else is the CPU's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Compute {
    /// The GPU if it is hardware, the mesh suits it and no accuracy is lost.
    #[default]
    Auto,
    /// Always the CPU.
    Cpu,
    /// Always the GPU; what it cannot do is an error.
    Gpu,
}

/// Work that either processor can do.
#[derive(Clone, Copy)]
pub(crate) enum DeviceWork<'a> {
    Cap(Clip),
    Slice(Cut),
    Levels {
        of: &'a Quantity,
        levels: &'a [f64],
    },
    /// `count` particles, which start from the seeds in turn and leave trails of `duration`.
    Trails {
        of: &'a Quantity,
        seeds: &'a [Point],
        count: usize,
        duration: f64,
    },
    /// Streamlines of which only the ends are wanted.
    TraceEnds {
        of: &'a Quantity,
        seeds: &'a [Point],
        settings: &'a Settings,
    },
}

/// The device that work is offered to. The default has none, and declines all.
#[derive(Default)]
pub(crate) struct Offload {
    #[cfg(feature = "render")]
    device: Option<ComputeDevice>,
}

/// What came of offering work to the device.
pub(crate) struct Offer {
    /// `None` if the work is left to the CPU.
    pub result: Option<Geometry>,
    /// Which processor has the work, and why.
    pub processor: String,
    /// How the result falls short of the CPU's, if the device was insisted on.
    pub shortfall: Option<String>,
}

impl Offer {
    /// Leaves the work to the CPU, unless the device was insisted on.
    fn declined(compute: Compute, reason: &str) -> Result<Self, LayerError> {
        if compute == Compute::Gpu {
            return Err(LayerError::NotOnDevice(reason.into()));
        }
        Ok(Self { result: None, processor: format!("CPU: {reason}"), shortfall: None })
    }
}

#[cfg(not(feature = "render"))]
impl Offload {
    pub fn for_figures(_: Compute) -> Result<Self, BoxError> {
        Ok(Self {})
    }

    pub fn offer(
        &mut self,
        _: &Indexed,
        _: DeviceWork,
        _: Option<&Quantity>,
        compute: Compute,
        _: Accuracy,
    ) -> Result<Offer, LayerError> {
        Offer::declined(compute, "this build has no `render` feature")
    }
}

#[cfg(feature = "render")]
impl Offload {
    pub fn to(gpu: &crate::gpu::Gpu) -> Self {
        Self { device: Some(ComputeDevice::new(gpu.clone())) }
    }

    /// For commands that print figures. Those have more digits than single precision, so a device
    /// is opened only if it is insisted on.
    pub fn for_figures(compute: Compute) -> Result<Self, BoxError> {
        if compute != Compute::Gpu {
            return Ok(Self::default());
        }
        Ok(Self::to(&crate::gpu::Gpu::headless(&Default::default())?))
    }

    pub fn offer(
        &mut self,
        mesh: &Indexed,
        work: DeviceWork,
        colour: Option<&Quantity>,
        compute: Compute,
        accuracy: Accuracy,
    ) -> Result<Offer, LayerError> {
        if compute == Compute::Cpu {
            return Offer::declined(compute, "as asked");
        }
        let Some(device) = &mut self.device else {
            return Offer::declined(compute, "there is no device");
        };
        if compute == Compute::Auto && device.gpu.is_software() {
            return Offer::declined(compute, "the adapter is software");
        }
        match run_on(device, mesh, work, colour, compute, accuracy) {
            Ok(offer) => Ok(offer),
            Err(ComputeError::Field(error)) => Err(error.into()),
            Err(reason) => Offer::declined(compute, &reason.to_string()),
        }
    }
}

#[cfg(feature = "render")]
fn run_on(
    device: &mut ComputeDevice,
    mesh: &Indexed,
    work: DeviceWork,
    colour: Option<&Quantity>,
    compute: Compute,
    accuracy: Accuracy,
) -> Result<Offer, ComputeError> {
    let level_set = match work {
        DeviceWork::Cap(clip) => Some(LevelSet::Cap(clip)),
        DeviceWork::Slice(cut) => Some(LevelSet::Slice(cut)),
        DeviceWork::Levels { of, levels } => Some(LevelSet::Field { of, levels }),
        DeviceWork::Trails { .. } | DeviceWork::TraceEnds { .. } => None,
    };
    let shortfall = device.shortfall(mesh, level_set, colour, accuracy)?;
    if let Some(reason) = shortfall
        && compute == Compute::Auto
    {
        return Err(ComputeError::Unsuited(reason));
    }
    let mut contour = |level_set| {
        let surface = device.contour(mesh, level_set, colour);
        surface.map(|surface| Geometry::DeviceSurface(Box::new(surface)))
    };
    let result = match work {
        DeviceWork::Cap(clip) => contour(LevelSet::Cap(clip))?,
        DeviceWork::Slice(cut) => contour(LevelSet::Slice(cut))?,
        DeviceWork::Levels { of, levels } => contour(LevelSet::Field { of, levels })?,
        DeviceWork::Trails { of, seeds, count, duration } => {
            let trails = device.trails(mesh, of, colour, seeds, count, duration)?;
            Geometry::DeviceTrails(Box::new(trails))
        }
        DeviceWork::TraceEnds { of, seeds, settings } => {
            Geometry::Traces(device.trace_ends(mesh, of, seeds, settings)?)
        }
    };
    let why = if compute == Compute::Gpu { "as asked" } else { "the adapter is hardware" };
    Ok(Offer {
        result: Some(result),
        processor: format!("GPU: {why}"),
        shortfall: shortfall.map(|reason| format!("on the GPU this is less exact: {reason}")),
    })
}

#[cfg(feature = "render")]
#[test]
fn auto_leaves_the_work_to_the_cpu_on_a_software_adapter_and_says_why() {
    use crate::gpu::{Backend, DeviceOptions, Gpu};
    let grid = crate::grid::Structured::uniform([4; 3], [0.0; 3], [1.0; 3]).unwrap();
    let mesh = Indexed::new(&grid);
    let work = DeviceWork::Cap(Clip::plane([1.0, 0.0, 0.0], 1.5));
    for backend in [Backend::Vulkan, Backend::OpenGl] {
        let options = DeviceOptions { backend: Some(backend), buffer_limit: None };
        let gpu = Gpu::headless(&options).unwrap();
        let automatic = if gpu.is_software() {
            "CPU: the adapter is software"
        } else {
            "GPU: the adapter is hardware"
        };
        let mut offload = Offload::to(&gpu);
        for (compute, processor) in [
            (Compute::Auto, automatic),
            (Compute::Cpu, "CPU: as asked"),
            (Compute::Gpu, "GPU: as asked"),
        ] {
            let offer = offload.offer(&mesh, work, None, compute, Accuracy::default()).unwrap();
            assert_eq!(offer.processor, processor);
            assert_eq!(offer.result.is_some(), processor.starts_with("GPU"));
        }
        let name = gpu.device.adapter_info().name;
        assert!(gpu.is_software() || !name.contains("llvmpipe"), "{name} is software");
    }
}
