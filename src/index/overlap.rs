//! The parts of overset blocks that no block of higher precedence covers.
//!
//! What is covered changes only at the rim of a block. So a simplex is split along the planes of
//! the rim's facets that come near it, as in a BSP tree, and one point of each piece then tells
//! whether that piece is covered.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};

use glam::{DVec3, DVec4};
use smallvec::SmallVec;

use super::Indexed;
use super::box_tree::BoxTree;
use crate::mesh::{Bounds, Element, Neighbour, Reference};

/// The most splits of one simplex. A flat rim needs a few dozen. Under a finely curved one the
/// largest pieces are split first, so that those left over are slivers.
const MAX_SPLITS: usize = 256;

/// How far a point on a face is moved towards its element's centre before it is tested, as a share
/// of the way. A block that only touches that face then does not cover it.
const INSET: f64 = 1e-5;

/// The corners of a simplex, as barycentric weights of the corners of a larger one.
pub(crate) type SubSimplex = [DVec4; 4];

/// The facets that bound the blocks of an overset mesh.
pub(super) struct Rims {
    facets: BoxTree<RimFacet>,
    /// The box round each block, with its precedence.
    blocks: BoxTree<(Bounds, u32)>,
}

impl Rims {
    fn new(facets: Vec<RimFacet>) -> Self {
        let mut blocks = BTreeMap::<u32, Bounds>::new();
        for &RimFacet { precedence, bounds, .. } in &facets {
            let block = blocks.entry(precedence).or_insert(bounds);
            *block = block.union(bounds);
        }
        let blocks = blocks.into_iter().map(|(precedence, bounds)| (bounds, (bounds, precedence)));
        Self {
            facets: BoxTree::new(facets.into_iter().map(|facet| (facet.bounds, facet)).collect()),
            blocks: BoxTree::new(blocks.collect()),
        }
    }

    /// Whether a block of higher precedence comes near an element. Most have none, and are then
    /// spared the search for what covers them.
    fn may_cover(&self, element: &Element, rank: u32) -> bool {
        let own = Bounds::around(element.vertices());
        let mut is_near = false;
        self.blocks.for_each_meeting(own, |&(bounds, precedence)| {
            is_near |= precedence > rank && bounds.meets(own);
        });
        is_near
    }
}

#[derive(Clone, Copy)]
struct RimFacet {
    precedence: u32,
    bounds: Bounds,
    anchor: DVec3,
    normal: DVec3,
}

impl<'m> Indexed<'m> {
    /// Whether the mesh has overset blocks. Ask once before [`uncovered`](Self::uncovered) is
    /// called in parallel, since this builds its indices.
    pub(crate) fn has_overlap(&self) -> bool {
        self.rims().is_some()
    }

    /// Whether the mesh says that it has overset blocks.
    pub(crate) fn states_precedence(&self) -> bool {
        let mut first = Element::new();
        self.mesh.first_element(&mut first) && self.mesh.precedence(&first).is_some()
    }

    /// What is left of a point, segment, triangle or tetrahedron within `element`, where no element
    /// of higher precedence covers it. `None` if all of it is left.
    ///
    /// The parts have its orientation, and as many corners.
    pub(crate) fn uncovered(
        &self,
        element: &Element,
        corners: &[DVec3],
    ) -> Option<Vec<SubSimplex>> {
        self.visible_parts(element, corners, false)
    }

    /// Like [`uncovered`](Self::uncovered), for a simplex in a boundary face. What lies within any
    /// other block is taken away too, since it is no wall of the domain.
    pub(crate) fn unburied(&self, element: &Element, corners: &[DVec3]) -> Option<Vec<SubSimplex>> {
        self.visible_parts(element, corners, true)
    }

    fn visible_parts(
        &self,
        element: &Element,
        corners: &[DVec3],
        is_wall: bool,
    ) -> Option<Vec<SubSimplex>> {
        let rims = self.rims()?;
        let rank = self.mesh.precedence(element)?;
        if element.reference().dimension() < self.dimension() {
            return None;
        }
        if !is_wall && !rims.may_cover(element, rank) {
            return None;
        }
        let mut facets = Vec::new();
        rims.facets.for_each_meeting(Bounds::around(corners.iter().copied()), |facet| {
            if facet.precedence > rank || (is_wall && facet.precedence < rank) {
                facets.push(*facet);
            }
        });
        let size = Bounds::around(element.vertices()).diagonal();
        let splitter = Splitter { corners, tolerance: Reference::SLACK * size };
        let mut pieces = splitter.split(&facets);

        let is_flat = corners.len() <= self.dimension();
        let inset = if is_flat { (INSET + 4.0 * self.rounding() / size).min(0.01) } else { 0.0 };
        let count = pieces.len();
        pieces.retain(|piece| {
            let centre = piece[..corners.len()].iter().sum::<DVec4>() / corners.len() as f64;
            let point = splitter.point(centre);
            let inwards = inset * (DVec3::from(element.centre()) - point);
            let is_foreign = |other: &Element| self.mesh.precedence(other) != Some(rank);
            let is_buried = is_wall && self.locate_among(point - inwards, is_foreign).is_some();
            !is_buried && self.locate_above(point + inwards, rank).is_none()
        });
        (pieces.len() < count).then_some(pieces)
    }

    /// The share of an element's measure that no element of higher precedence covers.
    pub(crate) fn uncovered_share(&self, element: &Element) -> f64 {
        if let (Some(rims), Some(rank)) = (self.rims(), self.mesh.precedence(element))
            && !rims.may_cover(element, rank)
        {
            return 1.0;
        }
        let count = element.reference().dimension() + 1;
        let mut whole = 0.0;
        let mut left = 0.0;
        for simplex in element.reference().simplices() {
            let corners = simplex.map(|vertex| element.point(vertex));
            let [u, v, w] = [1, 2, 3].map(|corner| corners[corner] - corners[0]);
            let measure = match count {
                4 => u.cross(v).dot(w).abs(),
                3 => u.cross(v).length(),
                _ => u.length(),
            };
            let share = match self.uncovered(element, &corners[..count]) {
                Some(parts) => parts.iter().map(share_of_whole).sum(),
                None => 1.0,
            };
            whole += measure;
            left += measure * share;
        }
        if whole > 0.0 { left / whole } else { 1.0 }
    }

    fn rims(&self) -> Option<&Rims> {
        let build = || {
            if !self.states_precedence() {
                return None;
            }
            self.prepare_to_walk();
            self.prepare_to_locate();
            let shown = self.shown();
            let facets = self.scan(Vec::new, |facets, element| {
                if shown(element) {
                    self.list_rim_facets(element, facets);
                }
            });
            Some(Rims::new(facets.into_iter().flatten().collect()))
        };
        self.cache.geometry.rims.get_or(build).as_ref()
    }

    /// Lists the facets of those faces across which the element's own block does not go on.
    fn list_rim_facets(&self, element: &Element<'m>, facets: &mut Vec<RimFacet>) {
        let Some(precedence) = self.mesh.precedence(element) else { return };
        let mut neighbour = Element::new();
        for (face, vertices) in element.reference().faces().enumerate() {
            if self.neighbour(element, face, Neighbour::First, &mut neighbour)
                && self.mesh.precedence(&neighbour) == Some(precedence)
            {
                continue;
            }
            let points = vertices.iter().map(|&vertex| element.point(vertex));
            let bounds = Bounds::around(points);
            facets.push(RimFacet {
                precedence,
                // A flat box must not miss a simplex that lies in its plane.
                bounds: bounds.grown(INSET * bounds.diagonal() + self.rounding()),
                anchor: element.face_centre(face),
                normal: element.outward_normal(face),
            });
        }
    }
}

/// The share that a part has of the measure of the simplex that it was cut from.
fn share_of_whole(&[a, b, c, d]: &SubSimplex) -> f64 {
    glam::DMat4::from_cols(a, b, c, d).determinant()
}

/// Splits one simplex by bisecting the edges that a plane crosses.
struct Splitter<'a> {
    corners: &'a [DVec3],
    /// A corner this near to a plane lies in it.
    tolerance: f64,
}

/// A part of the simplex that facets may still cross. The largest is first in a heap.
struct PendingPart {
    corners: SubSimplex,
    share: f64,
    /// The facets before this one are known to leave it whole.
    next_facet: usize,
}

impl Splitter<'_> {
    fn point(&self, weights: DVec4) -> DVec3 {
        let first = self.corners[0];
        let terms = self.corners.iter().zip(weights.to_array());
        first + terms.map(|(&corner, weight)| (corner - first) * weight).sum::<DVec3>()
    }

    fn split(&self, facets: &[RimFacet]) -> Vec<SubSimplex> {
        if facets.is_empty() {
            return vec![DVec4::AXES];
        }
        let whole = PendingPart { corners: DVec4::AXES, share: 1.0, next_facet: 0 };
        let mut pending = BinaryHeap::from([whole]);
        let mut done = Vec::new();
        let mut splits = 0;
        while let Some(part) = pending.pop() {
            let halves = if splits < MAX_SPLITS { self.bisect(&part, facets) } else { None };
            match halves {
                Some(halves) => {
                    pending.extend(halves);
                    splits += 1;
                }
                None => done.push(part.corners),
            }
        }
        done
    }

    /// The two parts on either side of the point where a facet's plane first crosses an edge.
    fn bisect(&self, part: &PendingPart, facets: &[RimFacet]) -> Option<[PendingPart; 2]> {
        let weights = &part.corners[..self.corners.len()];
        let points: SmallVec<[DVec3; 4]> = weights.iter().map(|&w| self.point(w)).collect();
        let bounds = Bounds::around(points.iter().copied());
        for (number, facet) in facets.iter().enumerate().skip(part.next_facet) {
            if !facet.bounds.meets(bounds) {
                continue;
            }
            let height = |corner: usize| (points[corner] - facet.anchor).dot(facet.normal);
            let above = (0..points.len()).find(|&corner| height(corner) > self.tolerance);
            let below = (0..points.len()).find(|&corner| height(corner) < -self.tolerance);
            let (Some(above), Some(below)) = (above, below) else { continue };
            let along = height(above) / (height(above) - height(below));
            let half = |replaced: usize, share: f64| {
                let mut corners = part.corners;
                corners[replaced] = weights[above].lerp(weights[below], along);
                PendingPart { corners, share: part.share * share, next_facet: number }
            };
            return Some([half(below, along), half(above, 1.0 - along)]);
        }
        None
    }
}

impl Ord for PendingPart {
    fn cmp(&self, other: &Self) -> Ordering {
        self.share.total_cmp(&other.share)
    }
}

impl PartialOrd for PendingPart {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for PendingPart {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for PendingPart {}
