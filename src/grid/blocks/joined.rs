//! A mesh of blocks whose interfaces are no boundary, and whose overlaps count once.

use std::ops::Range;
use std::sync::OnceLock;

use glam::DVec3;

use super::seams::{BlockSeams, Donors, FOUND_GAP};
use crate::grid::built_unlocked;
use crate::index::Indexed;
use crate::mesh::{Across, Bounds, Containment, Element, Mesh3d, Neighbour, forward};

/// A mesh with access by index, and neighbours across its seams.
pub(crate) struct Joined<M> {
    mesh: M,
    /// The indices at which a block starts or ends, ascending.
    borders: Vec<usize>,
    seams: OnceLock<BlockSeams>,
    is_overset: OnceLock<bool>,
}

impl<M: Mesh3d> Joined<M> {
    /// Joins all blocks that touch or overlap. They are given by their elements, in order.
    pub(crate) fn new(mesh: M, blocks: impl IntoIterator<Item = Range<usize>>) -> Self {
        let borders = blocks.into_iter().flat_map(|block| [block.start, block.end]).collect();
        Self { mesh, borders, seams: OnceLock::new(), is_overset: OnceLock::new() }
    }

    /// Joins the blocks along these seams, and seeks no others.
    pub(super) fn along(self, seams: BlockSeams) -> Self {
        Self { is_overset: seams.is_overset.into(), seams: seams.into(), ..self }
    }

    /// A number for the block of an element, which is higher for a later block.
    fn block_of(&self, index: usize) -> usize {
        self.borders.partition_point(|&border| border <= index)
    }

    fn seams(&self) -> &BlockSeams {
        built_unlocked(&self.seams, || {
            let gap = |a, b| (self.block_of(a) != self.block_of(b)).then_some(FOUND_GAP);
            BlockSeams::find(&Indexed::new(&self.mesh), gap)
        })
    }

    fn is_overset(&self) -> bool {
        *built_unlocked(&self.is_overset, || self.boxes_overlap() && self.seams().is_overset)
    }

    /// Whether the boxes around any two blocks do more than touch. If not, a slice or a level has
    /// no need of the seams.
    fn boxes_overlap(&self) -> bool {
        let mesh = Indexed::new(&self.mesh);
        let shown = mesh.shown();
        let add = |runs: &mut Vec<(usize, Bounds)>, element: &Element| {
            if shown(element) {
                let block = self.block_of(element.index());
                let own = Bounds::around(element.vertices());
                match runs.last_mut() {
                    Some((last, bounds)) if *last == block => *bounds = bounds.union(own),
                    _ => runs.push((block, own)),
                }
            }
        };
        let mut boxes = vec![Bounds::EMPTY; self.borders.len() + 1];
        for (block, bounds) in mesh.scan(Vec::new, add).into_iter().flatten() {
            boxes[block] = boxes[block].union(bounds);
        }
        boxes.retain(|bounds| !bounds.is_empty());
        boxes.sort_by(|a, b| a.min.x.total_cmp(&b.min.x));

        let overlap = |a: &Bounds, b: &Bounds| {
            let common = Bounds { min: a.min.max(b.min), max: a.max.min(b.max) };
            !common.is_empty() && common.dimension() >= mesh.dimension()
        };
        boxes.iter().enumerate().any(|(place, own)| {
            let mut near = boxes[place + 1..].iter().take_while(|next| next.min.x <= own.max.x);
            near.any(|next| overlap(own, next))
        })
    }

    /// The index of the wanted donor. `held` is the cursor that is about to be overwritten.
    fn choose<'m>(
        &'m self,
        donors: &Donors,
        which: Neighbour,
        held: &mut Element<'m>,
    ) -> Option<usize> {
        let mut indices = donors.elements.iter().copied();
        match which {
            Neighbour::Exact(point) if indices.len() > 1 => {
                let distance = |donor| {
                    self.mesh.element(donor, held);
                    match held.world_to_coord(point, &mut held.new_coord()) {
                        Containment::Inside => (0.0, donor),
                        _ => (DVec3::from(point).distance(held.centre().into()), donor),
                    }
                };
                let nearest = indices.map(distance).min_by(|(a, _), (b, _)| a.total_cmp(b));
                nearest.map(|(_, donor)| donor)
            }
            Neighbour::Exact(_) => indices.next(),
            _ if !donors.close_face => None,
            Neighbour::First => indices.next(),
            Neighbour::Next => indices.skip_while(|&donor| donor != held.index()).nth(1),
        }
    }
}

impl<M: Mesh3d> Mesh3d for Joined<M> {
    crate::grid::traverse_by_index!();
    forward!(self.mesh => provenance, fields, element_bound, element, bulk, boundary_names, regions);

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        let seams = self.seams();
        let place = (element.index(), face);
        let index = match seams.links.get(&place) {
            Some(donors) => self.choose(donors, which, neighbour),
            None if !seams.has_table() => {
                return self.mesh.neighbour(element, face, which, neighbour);
            }
            None if which == Neighbour::Next => None,
            None => seams.within_block(place),
        };
        if index.is_some_and(|index| self.mesh.element(index, neighbour)) {
            Across::Element
        } else {
            Across::Nothing
        }
    }

    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        let seams = self.seams();
        let place = (element.index(), face);
        let is_inner = match seams.links.get(&place) {
            Some(donors) => donors.close_face,
            None if !seams.has_table() => return self.mesh.boundary(element, face),
            None => seams.within_block(place).is_some(),
        };
        if is_inner { Across::Element } else { Across::Nothing }
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let tag = self.mesh.boundary_tag(element, face)?;
        let donors = self.seams().links.get(&(element.index(), face));
        if donors.is_some_and(|donors| donors.close_face) { None } else { Some(tag) }
    }

    fn precedence(&self, element: &Element) -> Option<u32> {
        self.is_overset().then(|| self.block_of(element.index()) as u32)
    }
}
