//! The mesh that a caller gets: a domain's elements, with the fields and the time of one step.

use std::sync::Arc;

use super::assembly::Assembly;
use super::fields::FileField;
use super::numbers::JoinedNumbers;
use super::sets::BoundaryTags;
use crate::mesh::{Element, Field, Mesh3d, Region, Revision, SharedMesh, forward, vertex_key};

/// All that the steps of a mesh have in common.
pub(super) struct SharedBySteps {
    pub(super) assembly: Arc<Assembly>,
    /// The bare mesh without its blanked cells, and with its blocks joined.
    pub(super) elements: SharedMesh<'static>,
    pub(super) regions: Vec<Region>,
    pub(super) tags: BoundaryTags,
    pub(super) element_numbers: JoinedNumbers,
    pub(super) node_numbers: JoinedNumbers,
    pub(super) revision: Revision,
    pub(super) precision: Option<f64>,
    /// The fields that came with the pieces.
    pub(super) fields: Vec<FileField>,
    pub(super) time: Option<f64>,
}

pub(super) struct StepMesh<M> {
    /// The shared elements, or a coarser view of them.
    pub(super) elements: M,
    pub(super) shared: Arc<SharedBySteps>,
    pub(super) fields: Vec<FileField>,
    pub(super) time: Option<f64>,
    pub(super) is_coarsened: bool,
}

// The lint finds a method that the trait has gained, whose default would hide that of `M`.
#[deny(clippy::missing_trait_methods)]
impl<M: Mesh3d> Mesh3d for StepMesh<M> {
    forward!(self.elements => elements, error);

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.fields.iter().map(|field| Box::new(field) as Box<dyn Field>).collect()
    }

    /// The file's tags stand in for those that a grid gives its sides.
    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let faces = &self.shared.tags.faces;
        if faces.is_empty() {
            return self.elements.boundary_tag(element, face);
        }
        let corners = element.reference().face(face).iter();
        faces
            .get(&vertex_key(corners.map(|&corner| element.vertex_indices()[corner] as u32)))
            .copied()
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        if self.shared.tags.faces.is_empty() {
            return self.elements.boundary_names();
        }
        self.shared.tags.names.clone()
    }

    fn regions(&self) -> Vec<Region> {
        if self.is_coarsened { self.elements.regions() } else { self.shared.regions.clone() }
    }

    fn element_number(&self, index: usize) -> Option<i64> {
        self.shared.element_numbers.get(index, &self.shared.assembly)
    }

    fn node_number(&self, index: usize) -> Option<i64> {
        self.shared.node_numbers.get(index, &self.shared.assembly)
    }

    fn precision(&self) -> Option<f64> {
        self.shared.precision
    }

    fn time(&self) -> Option<f64> {
        self.time
    }

    /// A coarser grid keeps the indices of its vertices and elements, so the fields serve it.
    /// Tags by face, and fields with jumps, belong to the fine elements only.
    fn coarsened(&self, elements: usize) -> Option<Box<dyn Mesh3d + '_>> {
        let has_jumps = |field: &FileField| !field.info.continuous && field.info.degree.is_none();
        if !self.shared.tags.faces.is_empty() || self.fields.iter().any(has_jumps) {
            return None;
        }
        Some(Box::new(StepMesh {
            elements: self.elements.coarsened(elements)?,
            shared: self.shared.clone(),
            fields: self.fields.clone(),
            time: self.time,
            is_coarsened: true,
        }))
    }

    fn revision(&self) -> Option<Revision> {
        if self.is_coarsened { None } else { Some(self.shared.revision) }
    }
}
