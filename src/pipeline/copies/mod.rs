//! A view of a mesh with its mirror images and turned copies, as one mesh.
//!
//! Nothing is stored but the seams, so cuts, streamlines, formulas and measurements run through the
//! whole model.

mod numbering;
mod seams;
mod turned;

use glam::{DAffine3, DVec3};

use crate::grid::traverse_by_index;
use crate::index::{IndexCache, Indexed};
use crate::mesh::{Across, Element, Field, Mesh3d, Neighbour, Region, Revision, forward};
use crate::scene::{Scene, Symmetry};
use numbering::CopyNumbering;
use seams::CopySeams;

/// A scene's symmetries, worked out for one geometry.
pub(super) struct Copies {
    symmetries: Vec<Symmetry>,
    geometry_stamp: u64,
    copy_from_mesh: Vec<DAffine3>,
    seams: CopySeams,
    cache: IndexCache,
}

/// Runs `work` on a mesh with the scene's copies, which are `kept` while its geometry stays.
pub(super) fn as_copied<R>(
    kept: &mut Option<Copies>,
    mesh: &Indexed,
    scene: &Scene,
    work: impl FnOnce(&Indexed) -> R,
) -> R {
    let geometry_stamp = mesh.cache().geometry_stamp();
    kept.take_if(|known| {
        known.symmetries != scene.symmetries || known.geometry_stamp != geometry_stamp
    });
    let can_be_copied = scene.check_symmetries().is_ok() && !mesh.ranks().is_parallel();
    if scene.symmetries.is_empty() || !can_be_copied {
        return work(mesh);
    }
    let Copies { copy_from_mesh, seams, cache, .. } = kept.get_or_insert_with(|| {
        let copy_from_mesh = scene.copies();
        Copies {
            symmetries: scene.symmetries.clone(),
            geometry_stamp,
            seams: CopySeams::find(CopyNumbering::new(mesh, &copy_from_mesh)),
            copy_from_mesh,
            cache: IndexCache::default(),
        }
    });
    let view = Copied { mesh, numbering: CopyNumbering::new(mesh, copy_from_mesh), seams };
    let copied = Indexed::updated(&view, cache).inheriting(mesh);
    *cache = copied.cache().clone();
    work(&copied)
}

struct Copied<'a> {
    mesh: &'a Indexed<'a>,
    numbering: CopyNumbering<'a>,
    seams: &'a CopySeams,
}

impl Copied<'_> {
    /// Turns an element of the mesh itself into that of a copy.
    fn move_to(&self, copy: usize, element: &mut Element) {
        let count = self.numbering.copies();
        for node in 0..element.points().len() {
            let shared = self.seams.shared_node(copy, element, node);
            let point = match shared {
                Some(shared) => shared.point,
                None => self.numbering.copy_from_mesh[copy].transform_point3(element.point(node)),
            };
            element.points_mut()[node] = point.into();
            if let Some(index) = element.vertex_indices_mut().get_mut(node) {
                let vertex = shared.and_then(|shared| shared.vertex).unwrap_or(*index);
                *index = vertex * count + shared.map_or(copy, |shared| shared.copy);
            }
        }
        element.set_index(self.numbering.index(copy, element.slot));
    }

    /// A mesh without access by index does not say in which slots its neighbours are.
    fn knows_neighbours(&self) -> bool {
        self.mesh.mesh().element_bound().is_some()
    }
}

impl Mesh3d for Copied<'_> {
    traverse_by_index!();
    forward!(self.mesh.mesh() => boundary_names, time, precision);

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        turned::fields(self.numbering)
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.numbering.slots * self.numbering.copies())
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let copy = self.numbering.copy(index);
        let found =
            copy < self.numbering.copies() && self.mesh.load(self.numbering.slot(index), element);
        if found {
            self.move_to(copy, element);
        }
        found
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        let across = |found: bool| if found { Across::Element } else { Across::Nothing };
        if !self.knows_neighbours() {
            return Across::Unknown;
        }
        if let Some(index) = self.seams.across(element.index(), face) {
            return across(which != Neighbour::Next && self.element(index, neighbour));
        }
        let copy = self.numbering.copy(element.index());
        let original = self.numbering.original(element.index());
        let which = match which {
            Neighbour::Exact(point) => {
                let mesh_from_copy = self.numbering.copy_from_mesh[copy].inverse();
                Neighbour::Exact(mesh_from_copy.transform_point3(DVec3::from(point)).into())
            }
            Neighbour::Next => {
                // The mesh goes on from its own element in the cursor.
                self.mesh.load(self.numbering.slot(neighbour.index()), neighbour);
                which
            }
            Neighbour::First => which,
        };
        let found = self.mesh.neighbour(&original, face, which, neighbour);
        if found {
            self.move_to(copy, neighbour);
        }
        across(found)
    }

    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        let index = element.index();
        if !self.knows_neighbours() {
            return Across::Unknown;
        }
        let original = (self.numbering.slot(index), face);
        let is_wall = self.mesh.boundary_faces().binary_search(&original).is_ok();
        if is_wall && self.seams.across(index, face).is_none() {
            Across::Nothing
        } else {
            Across::Element
        }
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        if self.seams.across(element.index(), face).is_some() {
            return None;
        }
        self.mesh.mesh().boundary_tag(&self.numbering.original(element.index()), face)
    }

    fn regions(&self) -> Vec<Region> {
        let in_all_copies = |region: Region| {
            let copies = (0..self.numbering.copies()).map(|copy| self.numbering.index(copy, 0));
            let runs = copies.flat_map(|start| region.clone().after(start).runs.to_vec());
            Region { runs: runs.collect(), name: region.name.clone(), layout: None }
        };
        self.mesh.mesh().regions().into_iter().map(in_all_copies).collect()
    }

    fn element_number(&self, index: usize) -> Option<i64> {
        let index = self.numbering.original(index).index();
        self.mesh.mesh().element_number(index).or(Some(index as i64))
    }

    fn node_number(&self, index: usize) -> Option<i64> {
        let index = index / self.numbering.copies();
        self.mesh.mesh().node_number(index).or(Some(index as i64))
    }

    fn precedence(&self, element: &Element) -> Option<u32> {
        self.mesh.mesh().precedence(&self.numbering.original(element.index()))
    }

    /// Another geometry gets another view, with indices of its own.
    fn revision(&self) -> Option<Revision> {
        Some(Revision::new(0, 0))
    }
}
