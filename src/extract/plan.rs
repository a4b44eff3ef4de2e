//! How one extraction treats every element.
//!
//! The choice between the plain and the refining path is made for the whole mesh. Neighbours that
//! took different paths would disagree on the face between them.

use serde::{Deserialize, Serialize};

use super::level::{Function, Level};
use crate::index::{Indexed, Sampler};
use crate::mesh::{Element, ElementDescription};

/// How finely curved elements, fields of higher degree and balls are followed.
///
/// A linear mesh with linear fields is not refined at all, except by a ball.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Accuracy {
    /// How far a chord may stray, as a share of the radius of curvature or of a field's range.
    pub tolerance: f64,
    /// The most triangles that refinement may give one surface. Beyond it the tolerance grows.
    pub budget: usize,
    /// Whether straight elements are drawn from the values at their vertices alone, as most other
    /// tools draw them. Curved elements and the borders of clips are followed all the same.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub piecewise_linear: bool,
}

impl Default for Accuracy {
    fn default() -> Self {
        Self { tolerance: 2e-3, budget: 1_000_000, piecewise_linear: false }
    }
}

impl Accuracy {
    /// A tolerance and a budget.
    pub fn new(tolerance: f64, budget: usize) -> Self {
        Self { tolerance, budget, piecewise_linear: false }
    }

    /// Turns [`piecewise_linear`](field@Self::piecewise_linear) on.
    pub fn piecewise_linear(self) -> Self {
        Self { piecewise_linear: true, ..self }
    }
}

/// Bisections that a budget allows for each of its triangles, since many yield none.
const SPLITS_PER_TRIANGLE: usize = 8;

/// At this tolerance the budget no longer counts: hardly anything is refined.
const COARSEST: f64 = 0.25;

pub(super) struct Plan<'a> {
    pub level: Option<&'a Level<'a>>,
    pub samplers: Vec<&'a Sampler<'a>>,
    /// The numbers that each node carries.
    pub width: usize,
    /// Whether all that is carried is the level's own quantity, which on the level is known.
    pub carries_its_level: bool,
    pub by_position: bool,
    pub curved: bool,
    /// Whether elements are split into simplices, as they always are for refinement.
    pub simplicial: bool,
    /// Whether nodes know their local coordinates.
    pub local: bool,
    pub refinement: Option<Refinement>,
}

/// When an edge is split.
pub(super) struct Refinement {
    /// The square of the sagitta allowed, over the square of the chord.
    pub bend: f64,
    /// A sagitta that is too small to see.
    pub invisible: f64,
    /// The error allowed in `g`.
    pub level: f64,
    /// The error allowed in each carried number.
    pub values: Vec<f64>,
    /// Edges between nodes of an earlier generation than this are always split, which shows up
    /// what vanishes on the element's edges.
    pub forced: u8,
    /// Edges from nodes of this generation are never split.
    pub last: u8,
    /// Whether something may be more than quadratic along an edge, and so hide from its midpoint.
    pub subtle: bool,
    /// Whether the only thing that bends is a ball, whose error follows from the length alone.
    pub only_ball: bool,
    pub max_splits: usize,
}

impl<'a> Plan<'a> {
    pub fn new(
        mesh: &Indexed,
        level: Option<&'a Level<'a>>,
        samplers: Vec<&'a Sampler<'a>>,
        accuracy: Accuracy,
    ) -> Self {
        let summary = mesh.summary();
        let fields = samplers.iter().copied().chain(level.and_then(Level::sampler));
        let degree = fields.map(|sampler| sampler.degree).fold(summary.degree, u32::max);
        let refinement = Refinement::new(mesh, level, &samplers, degree, accuracy);
        Self {
            level,
            width: samplers.iter().map(|sampler| sampler.components).sum(),
            carries_its_level: matches!((&samplers[..], level.and_then(Level::sampler)), ([only], Some(own)) if only.is(own)),
            samplers,
            by_position: summary.by_position,
            curved: summary.degree > 1,
            simplicial: refinement.is_some(),
            local: refinement.as_ref().is_some_and(|r| !r.only_ball || summary.has_diagonals),
            refinement,
        }
    }

    /// For trimming flat triangles that carry `width` numbers, by a function of position.
    pub fn flat(mesh: &Indexed, level: &'a Level<'a>, width: usize, accuracy: Accuracy) -> Self {
        let refinement = Refinement::new(mesh, Some(level), &[], 1, accuracy);
        let (by_position, curved, simplicial, local) = (false, false, true, false);
        Self {
            level: Some(level),
            samplers: Vec::new(),
            carries_its_level: false,
            width,
            by_position,
            curved,
            simplicial,
            local,
            refinement,
        }
    }

    /// Evaluates `g` at an element's vertices. False if it is not finite at all of them.
    #[inline]
    pub fn classify(&self, element: &Element, g: &mut Vec<f64>) -> bool {
        let Some(level) = self.level else {
            g.clear();
            g.resize(element.reference().vertex_count(), 0.0);
            return true;
        };
        level.at_vertices(element, g);
        g.iter_mut().fold(true, |finite, g| {
            *g = level.g(*g);
            finite & g.is_finite()
        })
    }

    /// Whether elements of a shape can be worked on as a [`Pack`](super::pack::Pack).
    #[inline]
    pub fn is_plain(&self, shape: &dyn ElementDescription) -> bool {
        let reference = shape.reference();
        // A tetrahedron is a simplex already, and a ball refines it only if it is large.
        let whole = match shape.node_count() {
            4 => self.refinement.as_ref().is_none_or(|refinement| refinement.only_ball),
            5 | 6 | 8 => !self.simplicial,
            _ => false,
        };
        whole
            && !self.by_position
            && reference.dimension() == 3
            && reference.coord_len() <= 4
            && reference.vertex_count() == shape.node_count()
            && reference.vertex_count() + reference.face_count() == reference.edges().len() + 2
    }

    /// Fills `values` with the carried numbers at `count` vertices. `read` fills a buffer with one
    /// sampler's, and says whether it could.
    #[inline]
    pub fn carry(
        &self,
        count: usize,
        values: &mut Vec<f64>,
        scratch: &mut Vec<f64>,
        mut read: impl FnMut(&Sampler, &mut Vec<f64>) -> bool,
    ) -> bool {
        if let [only] = self.samplers[..] {
            return read(only, values);
        }
        values.resize(count * self.width, 0.0);
        let mut column = 0;
        self.samplers.iter().all(|sampler| {
            let known = read(sampler, scratch);
            for (row, value) in
                values.chunks_exact_mut(self.width).zip(scratch.chunks_exact(sampler.components))
            {
                row[column..][..value.len()].copy_from_slice(value);
            }
            column += sampler.components;
            known
        })
    }

    /// Whether elements may share the points that they have in common.
    pub fn is_continuous(&self) -> bool {
        let level = self.level.and_then(Level::sampler);
        self.samplers.iter().copied().chain(level).all(|sampler| sampler.continuous)
    }
}

impl Refinement {
    /// `None` if the geometry and the fields, whose highest degree is given, and the level are linear.
    fn new(
        mesh: &Indexed,
        level: Option<&Level>,
        samplers: &[&Sampler],
        degree: u32,
        Accuracy { tolerance, budget, .. }: Accuracy,
    ) -> Option<Self> {
        let function = level.map(|level| &level.function);
        let ball = matches!(function, Some(Function::Around(_)));
        let implicit = matches!(function, Some(Function::Implicit(_)));
        if degree <= 1 && !ball && !implicit {
            return None;
        }
        let allowed = |sampler: &&Sampler| {
            let span =
                if sampler.degree > 1 { mesh.span(sampler) } else { crate::index::Span::EMPTY };
            let rounding = span.ends().map_or(f64::INFINITY, |[a, b]| 1e-9 * a.abs().max(b.abs()));
            std::iter::repeat_n(2.0 * tolerance * span.width() + rounding, sampler.components)
        };
        let coarsest = tolerance >= COARSEST;
        Some(Self {
            bend: tolerance / 8.0,
            invisible: 0.01 * tolerance * mesh.bounds().diagonal(),
            level: level.map_or(f64::INFINITY, |level| tolerance * level.scale(mesh)),
            values: samplers.iter().flat_map(allowed).collect(),
            forced: if coarsest { 0 } else { u8::from(degree >= 3) + u8::from(degree >= 6) },
            last: match (ball, coarsest) {
                (true, _) => 120,
                (false, false) => 36,
                (false, true) => 3,
            },
            subtle: implicit
                || degree > 2
                || (degree == 2 && (ball || mesh.summary().has_diagonals)),
            only_ball: ball && degree <= 1,
            max_splits: if coarsest {
                usize::MAX
            } else {
                budget.saturating_mul(SPLITS_PER_TRIANGLE)
            },
        })
    }
}
