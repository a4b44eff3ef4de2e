//! Cuts and isosurfaces: the contour kernel, run over the elements that a level may cross.

use smallvec::SmallVec;

use super::builder::{Builder, Piece};
use super::cell::{Cell, Corner};
use super::level::{Function, Level};
use super::march::Marched;
use super::pack::Pack;
use super::plan::Plan;
use super::refine::Wanted;
use super::run::{Job, Method, in_pool};
use super::shading::Shading;
use super::{Clip, Extraction, Surface};
use crate::index::{FieldError, Quantity};
use crate::mesh::{Element, ElementDescription, Loops, Point, Reference};
use crate::shape::{Segment, Tetrahedron, Triangle};

/// One connected piece of a cut within one element.
///
/// A flat cut through a convex element is one polygon. A curved cut comes in many small ones.
pub struct CutPolygon<'a> {
    element: &'a Element<'a>,
    points: &'a [Point],
    coords: &'a [f64],
}

crate::debug::debug_by!(CutPolygon<'a> { element, points });

impl<'a> CutPolygon<'a> {
    /// The element that is cut.
    pub fn element(&self) -> &'a Element<'a> {
        self.element
    }

    /// The corners in world coordinates, anticlockwise as seen from the side that is removed.
    pub fn points(&self) -> &'a [Point] {
        self.points
    }

    /// The local coordinates of a corner.
    pub fn coord(&self, corner: usize) -> &'a [f64] {
        let len = self.element.reference().coord_len();
        &self.coords[corner * len..][..len]
    }
}

impl<'a> Extraction<'a> {
    /// The caps of all clips, each trimmed by the others.
    pub fn cut(&self) -> Surface {
        let mut all = self.nothing();
        (0..self.clips.len()).for_each(|clip| all.append(self.cap(clip)));
        all
    }

    /// The cap of one clip, by its place in the order given.
    pub(crate) fn cap(&self, clip: usize) -> Surface {
        self.contour(&self.clips[clip])
    }

    /// The cut by `clip` alone: it removes nothing, but is itself trimmed by the clips.
    pub fn slice(&self, clip: &Clip) -> Result<Surface, FieldError> {
        let level = Level::of_clip(self.mesh, clip)?;
        let cut = self.contour(&level);
        if !cut.is_empty() || !matches!(level.function, Function::Along(_)) {
            return Ok(cut);
        }
        // A plane on the far side of the boundary has all inside it, and shows from the other side.
        let turned = self.contour(&Level { sign: -level.sign, ..level });
        Ok(if turned.is_empty() { cut } else { turned })
    }

    /// The isosurfaces of a quantity at each of some values, trimmed by the clips.
    pub fn level(
        &self,
        quantity: impl Into<Quantity>,
        values: &[f64],
    ) -> Result<Surface, FieldError> {
        let (quantity, mut all) = (quantity.into(), self.nothing());
        self.mesh.scalar(&quantity)?;
        for &value in values {
            all.append(self.contour(&Level::of_field(self.mesh, &quantity, value)?));
        }
        Ok(all)
    }

    /// Calls `visit` with each polygon of the cut by `clip`, untrimmed, for drawing it otherwise.
    pub fn cut_polygons(
        &self,
        clip: &Clip,
        mut visit: impl FnMut(&CutPolygon),
    ) -> Result<(), FieldError> {
        let level = Level::of_clip(self.mesh, clip)?;
        let mut plan =
            Plan { local: true, ..Plan::new(self.mesh, Some(&level), Vec::new(), self.accuracy) };
        if let Some(refinement) = &mut plan.refinement {
            refinement.max_splits = usize::MAX;
        }
        let (mut cell, mut points, mut coords) = (Cell::new(&plan), Vec::new(), Vec::new());
        for slot in level.candidates(self.mesh) {
            if !cell.load(self.mesh, slot) {
                continue;
            }
            cell.make_nodes();
            cell.contour(|cell, corners, piece| {
                points.clear();
                coords.clear();
                for k in 0..corners.len() {
                    let corner = corners[if piece.flipped { corners.len() - 1 - k } else { k }];
                    let node =
                        if corner.from == corner.to { corner.from } else { cell.insert(corner, 2) };
                    let point = cell.nodes[node].point.into();
                    if !points.contains(&point) {
                        points.push(point);
                        coords.extend_from_slice(cell.coord_of(node));
                    }
                }
                if points.len() > piece.dimension {
                    visit(&CutPolygon { element: &cell.element, points: &points, coords: &coords });
                }
            });
        }
        Ok(())
    }

    fn contour(&self, level: &Level) -> Surface {
        let job = Job { level: Some(level), shading: Shading::Of(level), apart: false };
        in_pool(|| {
            let surface = self.run(job, &level.candidates(self.mesh), &Contour);
            self.trimmed(surface, self.clip_number(level), false)
        })
    }

    /// An empty surface that carries the right fields.
    fn nothing(&self) -> Surface {
        let job = Job { level: None, shading: Shading::Flat, apart: false };
        self.trimmed(self.run(job, &[], &Contour), None, false)
    }
}

struct Contour;

impl Method for Contour {
    type Item = usize;
    type Workspace = Box<Marched>;

    fn plainly<const N: usize>(
        &self,
        plan: &Plan,
        _: &[usize],
        pack: Pack,
        marched: &mut Box<Marched>,
        builder: &mut Builder,
    ) -> usize {
        marched.march::<N>(plan, pack, builder)
    }

    fn generally(&self, _: &usize, cell: &mut Cell, builder: &mut Builder) {
        cell.make_nodes();
        cell.contour(|cell, corners, piece| builder.add(cell, corners, piece));
    }
}

impl Cell<'_, '_> {
    /// Calls `emit` with each piece of the level's contour in the element.
    #[inline]
    fn contour(&mut self, mut emit: impl FnMut(&mut Self, &[Corner], Piece)) {
        let reference = self.element.reference();
        if reference.dimension() == 0 {
            return;
        }
        let piece = Piece {
            dimension: reference.dimension() - 1,
            element: self.element.index(),
            flipped: self.element.is_inverted(),
            // Only a polyhedron with a coordinate for each vertex need not be convex in the world.
            notched: reference.coord_len() > 4 && self.plan.level.is_some_and(Level::is_analytic),
        };
        let mut emit = |cell: &mut Self, corners: &[Corner]| emit(cell, corners, piece);
        if !self.plan.simplicial {
            let mut scratch = Loops::default();
            let loops = reference.contour(&self.g, &mut scratch);
            return self.emit_loops(loops, |vertex| vertex, &mut emit);
        }
        let mut simplices: SmallVec<[[usize; 4]; 8]> = SmallVec::new();
        reference.split(|vertex| self.nodes[vertex].key, |simplex| simplices.push(simplex));
        for [a, b, c, d] in simplices {
            match reference.dimension() {
                1 => self.contour_simplex([a, b], Segment.reference(), &mut emit),
                2 => self.contour_simplex([a, b, c], Triangle.reference(), &mut emit),
                _ => self.contour_simplex([a, b, c, d], Tetrahedron.reference(), &mut emit),
            }
        }
    }

    fn contour_simplex<const N: usize>(
        &mut self,
        simplex: [usize; N],
        reference: &Reference,
        emit: &mut impl FnMut(&mut Self, &[Corner]),
    ) {
        self.bisect(simplex, Wanted::Crossed, &mut |cell, leaf| {
            let mut scratch = Loops::default();
            let loops = reference.contour(&leaf.map(|node| cell.g[node]), &mut scratch);
            cell.emit_loops(loops, |vertex| leaf[vertex], emit);
        });
    }

    #[inline]
    fn emit_loops(
        &mut self,
        loops: &Loops,
        node: impl Fn(usize) -> usize,
        emit: &mut impl FnMut(&mut Self, &[Corner]),
    ) {
        let mut corners = std::mem::take(&mut self.corners);
        for edges in loops.iter() {
            corners.clear();
            corners
                .extend(edges.iter().map(|&[a, b]| self.crossing(node(a.into()), node(b.into()))));
            emit(self, &corners);
        }
        self.corners = corners;
    }
}
