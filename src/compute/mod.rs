//! Cuts, isosurfaces and particles in compute shaders.
//!
//! The mesh is streamed to the device once, through the interface. After that a dragged plane,
//! ball or level costs a uniform and a dispatch, and its triangles never leave the device.

mod contour;
mod kernel;
mod mesh;
mod particles;
mod values;

use std::sync::Arc;

pub(crate) use contour::{Cutter, Emitted, Page};
pub(crate) use particles::Flock;

use crate::gpu::{Gpu, RenderError};
use crate::index::{FieldError, Indexed};
use kernel::Kernel;
use mesh::DeviceMesh;

/// Why the device did not do something.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ComputeError {
    /// The shaders cannot do it at all; this is the reason.
    #[error("{0}")]
    Unsuited(&'static str),
    #[error(transparent)]
    Field(#[from] FieldError),
    #[error(transparent)]
    Device(#[from] RenderError),
}

/// A device with the last mesh that it was given.
pub(crate) struct Device {
    pub gpu: Gpu,
    /// By the geometry's stamp, or why that mesh cannot be had.
    mesh: Option<(u64, Result<Arc<DeviceMesh>, &'static str>)>,
    values: values::Uploaded,
    contour: contour::Contourer,
    advect: Kernel,
    tick: Kernel,
}

impl Device {
    pub fn new(gpu: Gpu) -> Self {
        const PARTICLES: &str = concat!(
            include_str!("../../shaders/mesh.wgsl"),
            include_str!("../../shaders/particles.wgsl")
        );
        let (advect, tick) =
            (Kernel::new(&gpu, PARTICLES, "advect"), Kernel::new(&gpu, PARTICLES, "tick"));
        Self {
            contour: contour::Contourer::new(&gpu),
            gpu,
            mesh: None,
            values: Default::default(),
            advect,
            tick,
        }
    }

    fn mesh(&mut self, mesh: &Indexed) -> Result<Arc<DeviceMesh>, ComputeError> {
        let stamp = mesh.cache().geometry_stamp();
        if self.mesh.take_if(|known| known.0 != stamp).is_some() {
            self.values = Default::default();
        }
        let (_, uploaded) = self
            .mesh
            .get_or_insert_with(|| (stamp, DeviceMesh::upload(&self.gpu, mesh).map(Arc::new)));
        uploaded.clone().map_err(ComputeError::Unsuited)
    }

    /// How the device would fall short of the CPU on a mesh that it can take, if it would.
    pub fn shortfall(
        &mut self,
        mesh: &Indexed,
        cutter: Option<&Cutter>,
        tolerance: f64,
    ) -> Result<Option<&'static str>, ComputeError> {
        let uploaded = self.mesh(mesh)?;
        Ok(match cutter {
            _ if uploaded.edges.min < 1e-4 * uploaded.model.radius => {
                Some("single precision is too coarse for the smallest elements")
            }
            Some(Cutter::Clip(crate::scene::Clip {
                cut: crate::scene::Cut::Ball { radius, .. },
                ..
            })) if uploaded.edges.max.powi(2) > 8.0 * tolerance * radius * radius => {
                Some("the ball needs refinement to be round")
            }
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests;
