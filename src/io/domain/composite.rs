//! Structured blocks beside other bodies, as one mesh in which they stay implicit.
//!
//! Elements and vertices count on from one body to the next, so a field is one plain array. Only
//! the points on a block's skin can meet another body, so only those are listed for welding.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::placement::{IndexMap, MeshBody, Placement};
use super::{stock, weld};
use crate::grid::{Joined, traverse_by_index};
use crate::io::cursor;
use crate::io::error::Result;
use crate::io::piece::{Lattice, PieceGeometry, Site, flatten};
use crate::mesh::{
    Across, Bounds, Bulk, Element, ElementDescription, Field, Mesh3d, Neighbour, Point, SharedMesh,
};

pub(super) struct Composite {
    constituents: Vec<Constituent>,
    /// For each vertex that an earlier body has too, its index there.
    welds: FxHashMap<usize, usize>,
    /// A bit for each vertex that is among the welds, which spares most of them the look-up.
    is_welded: Vec<u64>,
}

struct Constituent {
    mesh: SharedMesh<'static>,
    elements: Range<usize>,
    vertices: Range<usize>,
}

impl Composite {
    pub(super) fn new(bodies: Vec<MeshBody>, placements: &mut [Placement]) -> Result<Self> {
        let total = |site| bodies.iter().map(|body| body.geometry.count(site)).sum::<usize>();
        let vertex_count = cursor::count(total(Site::Point) as i64)?;
        cursor::count(total(Site::Cell) as i64)?;
        let welds = welds(&bodies);
        let mut is_welded = vec![0; vertex_count.div_ceil(64)];
        welds.iter().for_each(|(vertex, _)| is_welded[vertex / 64] |= 1 << (vertex % 64));

        let mut constituents: Vec<Constituent> = Vec::new();
        for MeshBody { geometry, pieces } in bodies {
            let first_element = constituents.last().map_or(0, |last| last.elements.end);
            let first_vertex = constituents.last().map_or(0, |last| last.vertices.end);
            let elements = first_element..first_element + geometry.count(Site::Cell);
            let vertices = first_vertex..first_vertex + geometry.count(Site::Point);
            let before = |end| welds.partition_point(|&(vertex, _)| vertex < end);
            let own = welds[before(vertices.start)..before(vertices.end)].iter();
            let except = own.map(|&(vertex, target)| (vertex - first_vertex, target)).collect();
            let points = IndexMap::Shifted { by: first_vertex, except };
            let cells = IndexMap::shifted(first_element);
            pieces.iter().for_each(|&piece| placements[piece].follow(&points, &cells));

            let is_listed = matches!(geometry, PieceGeometry::Cells(..));
            let mut mesh = stock::mesh(geometry)?;
            // A mesh answers for all faces or for none, so listed cells must know their neighbours.
            if is_listed {
                mesh = Arc::new(Joined::new(mesh, std::iter::once(0..elements.len())));
            }
            constituents.push(Constituent { mesh, elements, vertices });
        }
        Ok(Self { constituents, welds: welds.into_iter().collect(), is_welded })
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.constituents.last().map_or(0, |last| last.vertices.end)
    }

    #[inline]
    fn constituent(&self, element: usize) -> Option<&Constituent> {
        self.constituents.get(self.constituents.partition_point(|c| c.elements.end <= element))
    }

    #[inline]
    fn renumber_vertices(&self, constituent: &Constituent, vertices: &mut [usize]) {
        for vertex in vertices {
            *vertex += constituent.vertices.start;
            if self.is_welded[*vertex / 64] >> (*vertex % 64) & 1 == 1 {
                *vertex = self.welds[vertex];
            }
        }
    }

    fn renumber(&self, constituent: &Constituent, element: &mut Element) {
        element.resume(element.index() + constituent.elements.start, element.position);
        self.renumber_vertices(constituent, element.vertex_indices_mut());
    }
}

impl Constituent {
    /// The element of this index as the constituent itself numbers it.
    fn original(&self, index: usize) -> Element<'_> {
        let mut original = Element::new();
        self.mesh.element(index - self.elements.start, &mut original);
        original
    }
}

/// Each vertex that an earlier body has too, in ascending order, with its index there.
fn welds(bodies: &[MeshBody]) -> Vec<(usize, usize)> {
    let mut candidates = Candidates::default();
    let mut ranges = Vec::new();
    let mut first_vertex = 0;
    for body in bodies {
        let start = candidates.points.len();
        match &body.geometry {
            PieceGeometry::Lattice(lattice) => candidates.add_skin(lattice, first_vertex),
            PieceGeometry::Cells(points, cells) => {
                candidates.points.extend(points);
                candidates.spacings.extend(weld::spacings(points, cells));
                candidates.vertices.extend(first_vertex..first_vertex + points.len());
            }
        }
        ranges.push(start..candidates.points.len());
        first_vertex += body.geometry.count(Site::Point);
    }
    let Candidates { points, spacings, vertices } = candidates;
    let partners = weld::partners(&points, &spacings, &ranges);
    let pairs = vertices.iter().zip(partners).map(|(&own, other)| (own, vertices[other as usize]));
    pairs.filter(|(own, other)| own != other).collect()
}

/// The points that may be welded.
#[derive(Default)]
struct Candidates {
    points: Vec<Point>,
    spacings: Vec<f64>,
    vertices: Vec<usize>,
}

impl Candidates {
    fn add_skin(&mut self, lattice: &Lattice, first_vertex: usize) {
        let size = lattice.size;
        let is_end = |axis: usize, at: usize| size[axis] > 1 && (at == 0 || at == size[axis] - 1);
        for k in 0..size[2] {
            for j in 0..size[1] {
                let is_on_skin = is_end(1, j) || is_end(2, k);
                if !is_on_skin && size[0] == 1 {
                    continue;
                }
                let step = if is_on_skin { 1 } else { size[0] - 1 };
                for i in (0..size[0]).step_by(step) {
                    self.add(lattice, [i, j, k], first_vertex);
                }
            }
        }
    }

    fn add(&mut self, lattice: &Lattice, at: [usize; 3], first_vertex: usize) {
        let index = flatten(at, lattice.size);
        let point = lattice.point(index);
        let mut spacing = f64::INFINITY;
        for axis in (0..3).filter(|&axis| lattice.size[axis] > 1) {
            let mut next = at;
            next[axis] = if at[axis] == 0 { 1 } else { at[axis] - 1 };
            let gap =
                DVec3::from(point).distance(lattice.point(flatten(next, lattice.size)).into());
            if gap > 0.0 {
                spacing = spacing.min(gap);
            }
        }
        self.points.push(point);
        self.spacings.push(spacing);
        self.vertices.push(first_vertex + index);
    }
}

impl Mesh3d for Composite {
    traverse_by_index!();

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        Vec::new()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.constituents.last().map_or(0, |last| last.elements.end))
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let Some(constituent) = self.constituent(index) else { return false };
        let exists = constituent.mesh.element(index - constituent.elements.start, element);
        self.renumber(constituent, element);
        exists
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        let all_have =
            self.constituents.iter().all(|constituent| constituent.mesh.bulk().is_some());
        all_have.then_some(self)
    }

    fn bounds(&self) -> Option<Bounds> {
        let boxes: Option<Vec<_>> = self.constituents.iter().map(|c| c.mesh.bounds()).collect();
        Some(Bounds::new(boxes?.iter().flat_map(|bounds| [bounds.min(), bounds.max()])))
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        let Some(constituent) = self.constituent(element.index()) else { return Across::Nothing };
        if which == Neighbour::Next {
            // The neighbour so far may lie across a seam, and then this body has no other.
            if !constituent.elements.contains(&neighbour.index()) {
                return Across::Nothing;
            }
            *neighbour = constituent.original(neighbour.index());
        }
        let original = constituent.original(element.index());
        let across = constituent.mesh.neighbour(&original, face, which, neighbour);
        if across == Across::Element {
            self.renumber(constituent, neighbour);
        }
        across
    }

    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        let Some(constituent) = self.constituent(element.index()) else { return Across::Nothing };
        // Neither kind of constituent looks at more than an element's index and position for this.
        let mut original = Element::new();
        original.resume(element.index() - constituent.elements.start, element.position);
        constituent.mesh.boundary(&original, face)
    }
}

impl Bulk for Composite {
    fn vertex_bound(&self) -> usize {
        self.vertex_count()
    }

    fn points(&self, indices: &[usize], points: &mut [Point]) {
        let mut local = Vec::new();
        let mut done = 0;
        while let Some(&first) = indices.get(done) {
            let number = self.constituents.partition_point(|c| c.vertices.end <= first);
            let Constituent { mesh, vertices, .. } = &self.constituents[number];
            let run = indices[done..].iter().take_while(|index| vertices.contains(index));
            local.clear();
            local.extend(run.map(|index| index - vertices.start));
            if let Some(bulk) = mesh.bulk() {
                bulk.points(&local, &mut points[done..done + local.len()]);
            }
            done += local.len();
        }
    }

    fn vertex_indices(
        &self,
        elements: &[usize],
        indices: &mut Vec<usize>,
    ) -> Option<&dyn ElementDescription> {
        let constituent = self.constituent(*elements.first()?)?;
        if !elements.iter().all(|element| constituent.elements.contains(element)) {
            return None;
        }
        let local: Vec<_> =
            elements.iter().map(|index| index - constituent.elements.start).collect();
        let shape = constituent.mesh.bulk()?.vertex_indices(&local, indices)?;
        self.renumber_vertices(constituent, indices);
        Some(shape)
    }
}
