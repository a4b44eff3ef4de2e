//! Cuts, isosurfaces and particles in compute shaders.
//!
//! The mesh is streamed to the device once, through the interface. After that a dragged plane,
//! ball or level costs a uniform and a dispatch, and its triangles never leave the device.

mod contour;
mod field;
mod kernel;
mod mesh;
mod particles;

use std::sync::Arc;

pub(crate) use contour::{DeviceSurface, LevelSet, TrianglePage};
pub(crate) use particles::DeviceTrails;

use crate::cut::Cut;
use crate::extract::{Accuracy, Clip, Extraction};
use crate::gpu::{Gpu, RenderError};
use crate::index::{FieldError, Indexed, Quantity};
use kernel::ComputeKernel;
use mesh::DeviceMesh;

/// Single precision has seven digits, so an edge shorter than this share of the mesh's radius is
/// left with three.
const SHORTEST_EDGE: f64 = 1e-4;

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
pub(crate) struct ComputeDevice {
    pub gpu: Gpu,
    mesh: Option<LastMesh>,
    fields: field::UploadedFields,
    contour: contour::Contourer,
    advect: ComputeKernel,
    tick: ComputeKernel,
}

struct LastMesh {
    geometry_stamp: u64,
    /// The mesh on the device, or why the shaders cannot take it.
    uploaded: Result<Arc<DeviceMesh>, &'static str>,
}

impl ComputeDevice {
    pub fn new(gpu: Gpu) -> Self {
        const PARTICLES: &str = concat!(
            include_str!("../../shaders/mesh.wgsl"),
            include_str!("../../shaders/particles.wgsl")
        );
        Self {
            mesh: None,
            fields: Default::default(),
            contour: contour::Contourer::new(&gpu),
            advect: ComputeKernel::new(&gpu, PARTICLES, "advect"),
            tick: ComputeKernel::new(&gpu, PARTICLES, "tick"),
            gpu,
        }
    }

    /// The mesh on the device, which is uploaded unless it is there already.
    fn mesh(&mut self, mesh: &Indexed) -> Result<Arc<DeviceMesh>, ComputeError> {
        let geometry_stamp = mesh.cache().geometry_stamp();
        if self.mesh.take_if(|last| last.geometry_stamp != geometry_stamp).is_some() {
            self.fields = Default::default();
        }
        let last = self.mesh.get_or_insert_with(|| LastMesh {
            geometry_stamp,
            uploaded: DeviceMesh::upload(&self.gpu, mesh).map(Arc::new),
        });
        last.uploaded.clone().map_err(ComputeError::Unsuited)
    }

    /// How the device would fall short of the CPU on a mesh that it can take, if it would.
    pub fn shortfall(
        &mut self,
        mesh: &Indexed,
        level_set: Option<LevelSet>,
        colour: Option<&Quantity>,
        accuracy: Accuracy,
    ) -> Result<Option<&'static str>, ComputeError> {
        let uploaded = self.mesh(mesh)?;
        if uploaded.edges.min < SHORTEST_EDGE * uploaded.model.radius {
            return Ok(Some("single precision is too coarse for the smallest elements"));
        }
        let cut = match level_set {
            None => return Ok(None),
            Some(LevelSet::Cap(clip)) => clip,
            Some(LevelSet::Slice(cut)) => cut.into(),
            Some(LevelSet::Field { of, levels }) => {
                let extraction = extraction(mesh, colour, accuracy)?;
                for &level in levels {
                    let clip = Clip::sub_level(of, level);
                    if let Some(reason) = extraction.shortfall_of_marching_cubes(&clip)? {
                        return Ok(Some(reason));
                    }
                }
                return Ok(None);
            }
        };
        if let Cut::Ball { radius, .. } = cut.cut {
            // A chord of length l strays from a circle by l² / 8r.
            let sagitta = uploaded.edges.max.powi(2) / (8.0 * radius);
            if sagitta > accuracy.tolerance * radius {
                return Ok(Some("the ball needs refinement to be round"));
            }
        }
        Ok(extraction(mesh, colour, accuracy)?.shortfall_of_marching_cubes(&cut.into())?)
    }
}

/// The extraction that the CPU would make in the device's place.
fn extraction<'a>(
    mesh: &'a Indexed<'a>,
    colour: Option<&Quantity>,
    accuracy: Accuracy,
) -> Result<Extraction<'a>, FieldError> {
    let bare = Extraction::new(mesh).with_accuracy(accuracy);
    match colour {
        Some(colour) => bare.coloured_by(colour),
        None => Ok(bare),
    }
}

#[cfg(test)]
mod tests;
