//! From a mesh to plain geometry: boundary, cuts, isosurfaces, shrunken elements and probes.
//!
//! Planes, balls, callers' functions and fields are all levels of some function, and one kernel
//! contours them on any shape. An element in which the function, the geometry or a colour deviates
//! visibly from linear is first bisected in local coordinates.

mod accuracy;
mod affine_fit;
mod bisection;
mod boundary;
mod builder;
mod clip;
mod columns;
mod contour;
mod crossing;
mod cut_polygons;
mod deviation;
mod element_contour;
mod element_faces;
mod gather;
mod glyph;
mod hanging;
mod level;
mod lines;
mod marching_cubes;
mod outline;
mod overset;
mod pack;
mod plan;
mod polygon;
mod probe;
mod run;
mod sampling;
mod shading;
mod shortfall;
mod shrink;
mod solid_contour;
mod splitting;
mod subdivision;
mod surface;
mod sweep;
#[cfg(test)]
mod tests;
mod trim;
mod voxels;
mod weld;

use std::sync::atomic::AtomicBool;

pub use accuracy::Accuracy;
pub use clip::Clip;
pub use cut_polygons::CutPolygon;
pub use glyph::Arrow;
pub use probe::Probe;
pub use shrink::Selection;
pub use surface::{DataArray, Note, Surface, SurfaceError};

use crate::index::{FieldError, Indexed, Quantity, Sampler};
use crate::mesh::Location;
pub(crate) use level::Level;
pub(crate) use voxels::Voxels;

/// The display methods on one mesh, with the clips and the fields that they all share.
///
/// ```
/// use vinea::extract::{Clip, Extraction};
/// use vinea::{grid::Structured, index::Indexed};
///
/// let grid = Structured::uniform([3, 3, 3], [0.0; 3], [0.5; 3])?;
/// let mesh = Indexed::new(&grid);
/// let clipped = Extraction::new(&mesh).clipped(Clip::plane([1.0, 0.0, 0.0], 0.25))?;
/// assert_eq!(clipped.cut().area(), 1.0);
/// assert_eq!(clipped.boundary().area(), 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Extraction<'a> {
    mesh: &'a Indexed<'a>,
    /// The quantities that become point data.
    carried: Vec<Sampler<'a>>,
    /// The quantities that become cell data.
    on_cells: Vec<Sampler<'a>>,
    clips: Vec<Level<'a>>,
    accuracy: Accuracy,
    /// Whether trimming by planes and balls, and shrinking, are left to the renderer.
    deferred: bool,
    /// Whether the result must meet cuts that are made apart from it.
    meets_cuts: bool,
    takes_fast_path: bool,
    cancelled: Option<&'a AtomicBool>,
}

crate::debug::debug_by!(Extraction<'a> { accuracy });

impl<'a> Extraction<'a> {
    /// No clips, no fields and the default accuracy.
    pub fn new(mesh: &'a Indexed<'a>) -> Self {
        Self {
            mesh,
            carried: Vec::new(),
            on_cells: Vec::new(),
            clips: Vec::new(),
            accuracy: Accuracy::default(),
            deferred: false,
            meets_cuts: false,
            takes_fast_path: true,
            cancelled: None,
        }
    }

    /// Gives the result a quantity with all its components: as cell data if it lives on elements or
    /// is the boundary's tag, and else as point data.
    pub fn with_field(mut self, quantity: impl Into<Quantity>) -> Result<Self, FieldError> {
        let sampler = self.mesh.sampler(&quantity.into())?;
        if sampler.location == Location::Element {
            self.on_cells.push(sampler);
        } else {
            self.carried.push(sampler);
        }
        Ok(self)
    }

    /// Also evaluates a quantity, with all its components, at each point of the result.
    ///
    /// If it jumps between elements, each element gets points of its own. For a field on elements,
    /// [`with_field`](Self::with_field) avoids that.
    pub fn carrying(mut self, quantity: impl Into<Quantity>) -> Result<Self, FieldError> {
        self.carried.push(self.mesh.sampler(&quantity.into())?);
        Ok(self)
    }

    /// Like [`carrying`](Self::carrying), but one number for each point: a vector's magnitude.
    pub fn coloured_by(mut self, quantity: impl Into<Quantity>) -> Result<Self, FieldError> {
        self.carried.push(self.mesh.scalar(&quantity.into())?);
        Ok(self)
    }

    /// Keeps only what this clip keeps too.
    pub fn clipped(mut self, clip: Clip<'a>) -> Result<Self, FieldError> {
        self.clips.push(Level::of_clip(self.mesh, &clip)?);
        Ok(self)
    }

    /// Sets how finely what is not linear is followed.
    pub fn with_accuracy(self, accuracy: Accuracy) -> Self {
        Self { accuracy, ..self }
    }

    /// Says whether the result must meet cuts that other extractions make.
    pub(crate) fn meeting_cuts(self, meets_cuts: bool) -> Self {
        Self { meets_cuts, ..self }
    }

    /// Sends every element down the general path, for tests that hold the fast one to it.
    #[cfg(test)]
    pub(crate) fn without_fast_path(self) -> Self {
        Self { takes_fast_path: false, ..self }
    }

    /// Leaves to the renderer what it can do for each pixel. Once `cancelled` is set, results are
    /// incomplete and must be dropped.
    pub(crate) fn for_display(self, cancelled: &'a AtomicBool) -> Self {
        Self { deferred: true, cancelled: Some(cancelled), ..self }
    }
}
