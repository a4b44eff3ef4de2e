//! The seam between the CPU and the compute shaders. Layers and the viewer never see which ran.

use crate::index::{Indexed, Quantity};
use crate::mesh::{BoxError, Point};
use crate::scene::{Clip, Compute};
use crate::trace::{Settings, Trace};

use super::Geometry;

/// Work that either processor can do.
#[derive(Clone, Copy)]
pub(crate) enum Work<'a> {
    Cut(Clip),
    Levels(&'a Quantity, &'a [f64]),
    /// So many particles from these seeds, with trails of this duration.
    Particles(&'a Quantity, &'a [Point], usize, f64),
    /// Streamlines, of which only the ends are wanted.
    Ends(&'a Quantity, &'a [Point], &'a Settings),
}

#[derive(Default)]
pub(crate) struct Engine {
    #[cfg(feature = "render")]
    device: Option<crate::compute::Device>,
}

/// What came of offering work to the device.
pub(crate) struct Offer {
    /// `None` if it is left to the CPU.
    pub geometry: Option<Geometry>,
    /// Which processor has it, and why.
    pub verdict: String,
    /// How the result falls short of the CPU's, if the device was insisted on.
    pub shortfall: Option<String>,
}

impl Offer {
    /// The CPU's turn, unless the device was insisted on.
    fn declined(wish: Compute, reason: &str) -> Result<Self, BoxError> {
        match wish {
            Compute::Gpu => Err(format!("this cannot be computed on the GPU: {reason}").into()),
            _ => Ok(Self { geometry: None, verdict: format!("CPU: {reason}"), shortfall: None }),
        }
    }

    pub fn traces(self) -> Option<Vec<Trace>> {
        if let Some(Geometry::Traces(traces)) = self.geometry { Some(traces) } else { None }
    }
}

#[cfg(not(feature = "render"))]
impl Engine {
    pub fn for_figures(_: Compute) -> Result<Self, BoxError> {
        Ok(Self {})
    }

    pub fn offer(
        &mut self,
        _: &Indexed,
        _: Work,
        _: Option<&Quantity>,
        wish: Compute,
        _: f64,
    ) -> Result<Offer, BoxError> {
        Offer::declined(wish, "this build has no `render` feature")
    }
}

#[cfg(feature = "render")]
impl Engine {
    pub fn on(gpu: &crate::gpu::Gpu) -> Self {
        Self { device: Some(crate::compute::Device::new(gpu.clone())) }
    }

    /// For commands that print figures. Those have more digits than single precision, so they open
    /// a device only if told to.
    pub fn for_figures(wish: Compute) -> Result<Self, BoxError> {
        Ok(if wish == Compute::Gpu {
            Self::on(&crate::gpu::Gpu::headless(&Default::default())?)
        } else {
            Self::default()
        })
    }

    pub fn offer(
        &mut self,
        mesh: &Indexed,
        work: Work,
        colour: Option<&Quantity>,
        wish: Compute,
        tolerance: f64,
    ) -> Result<Offer, BoxError> {
        use crate::compute::{ComputeError, Cutter};
        let device = match (wish, &mut self.device) {
            (Compute::Cpu, _) => return Offer::declined(wish, "as asked"),
            (_, None) => return Offer::declined(wish, "there is no device"),
            (Compute::Auto, Some(device)) if device.gpu.is_software() => {
                return Offer::declined(wish, "the adapter is software");
            }
            (_, Some(device)) => device,
        };
        let cutter = match work {
            Work::Cut(clip) => Some(Cutter::Clip(clip)),
            Work::Levels(quantity, levels) => Some(Cutter::Levels(quantity, levels)),
            _ => None,
        };
        let mut attempt = || {
            let shortfall = device.shortfall(mesh, cutter.as_ref(), tolerance)?;
            let geometry = match (work, &cutter, shortfall.filter(|_| wish == Compute::Auto)) {
                (.., Some(reason)) => return Err(ComputeError::Unsuited(reason)),
                (Work::Particles(of, seeds, count, duration), ..) => Geometry::Flock(Box::new(
                    device.flock(mesh, of, colour, seeds, count, duration)?,
                )),
                (Work::Ends(of, seeds, settings), ..) => {
                    Geometry::Traces(device.trace_ends(mesh, of, seeds, settings)?)
                }
                (_, cutter, _) => Geometry::Emitted(Box::new(device.contour(
                    mesh,
                    cutter.as_ref().expect("the rest is cuts"),
                    colour,
                )?)),
            };
            let verdict =
                if wish == Compute::Gpu { "GPU: as asked" } else { "GPU: the adapter is hardware" }
                    .into();
            Ok(Offer {
                geometry: Some(geometry),
                verdict,
                shortfall: shortfall
                    .map(|reason| format!("on the GPU this is less exact: {reason}")),
            })
        };
        match attempt() {
            Err(ComputeError::Field(error)) => Err(error.into()),
            Err(reason) => Offer::declined(wish, &reason.to_string()),
            Ok(offer) => Ok(offer),
        }
    }
}
