//! What a format has a place for, and the notes on what it has none for.

use crate::mesh::{FieldInfo, Location, Mesh3d, Region};

/// What a format keeps of a mesh. The user gets a note for the rest.
#[derive(Clone, Copy)]
pub(in crate::io) struct Capacity {
    pub(in crate::io) vertex_fields: bool,
    pub(in crate::io) element_fields: bool,
    /// Whether elements can have points of their own, so that a field can jump.
    pub(in crate::io) jumps: bool,
    pub(in crate::io) ghosts: bool,
    /// Units, and the names of components.
    pub(in crate::io) field_labels: bool,
    pub(in crate::io) regions: bool,
    pub(in crate::io) boundary_names: bool,
    pub(in crate::io) time: bool,
}

impl Capacity {
    pub(in crate::io) const GEOMETRY: Self = Self::all(false);
    pub(in crate::io) const EVERYTHING: Self = Self::all(true);

    const fn all(kept: bool) -> Self {
        Self {
            vertex_fields: kept,
            element_fields: kept,
            jumps: kept,
            ghosts: kept,
            field_labels: kept,
            regions: kept,
            boundary_names: kept,
            time: kept,
        }
    }

    pub(super) fn holds(&self, field: &FieldInfo) -> bool {
        match field.location {
            Location::Element => self.element_fields,
            Location::Vertex => self.vertex_fields && (field.continuous || self.jumps),
        }
    }

    /// Notes what the mesh says of itself as a whole, where the format has no place for it.
    pub(super) fn note_losses(&self, mesh: &dyn Mesh3d, notes: &mut Vec<String>) {
        let names: Vec<String> = mesh.boundary_names().into_iter().map(|(_, name)| name).collect();
        if !self.boundary_names && !names.is_empty() {
            notes.push(format!("boundary names are left out: {}", names.join(", ")));
        }
        let names: Vec<String> = named_regions(mesh).into_iter().map(|r| r.name).collect();
        if !self.regions && !names.is_empty() {
            notes.push(format!("regions are left out: {}", names.join(", ")));
        }
        if !self.time
            && let Some(time) = mesh.time()
        {
            notes.push(format!("the time, {time}, is left out"));
        }
    }
}

/// The regions, without that by which a lone grid merely states its index space.
pub(in crate::io) fn named_regions(mesh: &dyn Mesh3d) -> Vec<Region> {
    let mut regions = mesh.regions();
    regions.retain(|region| region.layout().is_none() || region.name() != "grid");
    regions
}
