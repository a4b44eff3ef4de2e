//! A mesh of blocks whose interfaces are no boundary.

use std::ops::Range;
use std::sync::OnceLock;

use glam::DVec3;

use super::seams::{FOUND_GAP, Link, Seams};
use crate::index::Indexed;
use crate::mesh::{Across, Bulk, Containment, Element, Field, Mesh3d, Neighbour, Region};

/// A mesh with access by index, and neighbours across its seams.
pub(crate) struct Joined<M> {
    mesh: M,
    /// The first element of each block, for finding the seams when they are first needed.
    starts: Vec<usize>,
    seams: OnceLock<Seams>,
}

impl<M: Mesh3d> Joined<M> {
    /// Joins all blocks that touch or overlap. They are given by their elements, in order.
    pub(crate) fn new(mesh: M, blocks: impl IntoIterator<Item = Range<usize>>) -> Self {
        let starts = blocks.into_iter().flat_map(|block| [block.start, block.end]).collect();
        Self { mesh, starts, seams: OnceLock::new() }
    }

    pub(super) fn along(mesh: M, seams: Seams) -> Self {
        Self { mesh, starts: Vec::new(), seams: seams.into() }
    }

    fn seams(&self) -> &Seams {
        self.seams.get().unwrap_or_else(|| {
            // Outside the lock, since a thread that waits for parallel work may come here again.
            let block = |index| self.starts.partition_point(|&start| start <= index);
            let gap = |a, b| (block(a) != block(b)).then_some(FOUND_GAP);
            let seams = Seams::find(&Indexed::new(&self.mesh), gap);
            self.seams.get_or_init(|| seams)
        })
    }

    fn choose<'m>(
        &'m self,
        link: &Link,
        which: Neighbour,
        held: &mut Element<'m>,
    ) -> Option<usize> {
        let mut donors = link.donors.iter().copied();
        match which {
            Neighbour::Exact(point) if donors.len() > 1 => {
                let distance = |donor| {
                    self.mesh.element(donor, held);
                    match held.world_to_coord(point, &mut held.new_coord()) {
                        Containment::Inside => (0.0, donor),
                        _ => (DVec3::from(point).distance(held.centre().into()), donor),
                    }
                };
                donors.map(distance).min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1)
            }
            Neighbour::Exact(_) => donors.next(),
            _ if !link.closed => None,
            Neighbour::First => donors.next(),
            Neighbour::Next => donors.skip_while(|&donor| donor != held.index()).nth(1),
        }
    }
}

impl<M: Mesh3d> Mesh3d for Joined<M> {
    crate::grid::traverse_by_index!();

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.mesh.fields()
    }

    fn element_bound(&self) -> Option<usize> {
        self.mesh.element_bound()
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        self.mesh.element(index, element)
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        let (seams, place) = (self.seams(), (element.index(), face));
        let index = match (seams.links.get(&place), seams.across(place)) {
            (Some(link), _) => self.choose(link, which, neighbour),
            (None, Some(index)) => index.filter(|_| which != Neighbour::Next),
            (None, None) => return self.mesh.neighbour(element, face, which, neighbour),
        };
        match index.is_some_and(|index| self.mesh.element(index, neighbour)) {
            true => Across::Element,
            false => Across::Nothing,
        }
    }

    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        let (seams, place) = (self.seams(), (element.index(), face));
        match (seams.links.get(&place), seams.across(place)) {
            (Some(Link { closed: true, .. }), _) | (None, Some(Some(_))) => Across::Element,
            (None, None) => self.mesh.boundary(element, face),
            _ => Across::Nothing,
        }
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let is_seam = || self.seams().links.get(&(element.index(), face)).is_some_and(|l| l.closed);
        self.mesh.boundary_tag(element, face).filter(|_| !is_seam())
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        self.mesh.boundary_names()
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        self.mesh.bulk()
    }

    fn regions(&self) -> Vec<Region> {
        self.mesh.regions()
    }
}
