//! How one extraction treats its elements: which are refined, and by what rule.
//!
//! Neighbours must agree on the face between them, so whatever can be decided for the whole mesh is
//! decided here, once.

use super::accuracy::{Accuracy, Distances};
use super::columns::Columns;
use super::level::{Function, Level};
use crate::index::{Indexed, Sampler};
use crate::mesh::{Element, ElementDescription, Field};

/// What a plan is made for.
#[derive(Clone, Copy)]
pub(super) struct Demand<'a> {
    pub level: Option<&'a Level<'a>>,
    pub carried: &'a [Sampler<'a>],
    pub clips: &'a [Level<'a>],
    pub accuracy: Accuracy,
    /// Whether the result must meet the level of a field that is extracted apart from it. Two levels
    /// meet without a gap only if both are linear on the same simplices.
    pub meets_levels: bool,
    /// Whether the plan may be [on trial](Splitting::Trial).
    pub allows_trial: bool,
}

/// Which elements are split into simplices, and those bisected as far as the rule asks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Splitting {
    /// None, since nothing bends.
    Nothing,
    /// Those that deviate from what marching cubes would draw.
    Deviating,
    /// All.
    All,
    /// All, as flat simplices, for the sake of a ball or a caller's function. That is several times
    /// quicker than following each element's map, but the plan fails if any element deviates.
    Trial,
}

pub(super) struct Plan<'a> {
    pub level: Option<&'a Level<'a>>,
    pub columns: Columns<'a>,
    /// Whether all that is carried is the level's own quantity, which on the level is known.
    pub carries_its_level: bool,
    /// The place in a row of the level's own quantity, if that is carried.
    pub level_column: Option<usize>,
    /// If the level is that of a linear vector's magnitude, that field and its number of components.
    pub level_vectors: Option<(&'a dyn Field, usize)>,
    pub splitting: Splitting,
    /// `None` if no edge is ever split.
    pub rule: Option<SplitRule>,
    pub distances: Distances,
    /// Whether new nodes are placed by the element's map, with the fields' true values there.
    pub follows_map: bool,
    /// Whether nodes know their local coordinates.
    pub keeps_coords: bool,
    /// The highest degree of anything that is followed.
    pub degree: u32,
    /// Whether the mesh has curved elements.
    pub curved: bool,
    pub meets_levels: bool,
    /// Whether vertices are known by their positions and not by their indices.
    pub by_position: bool,
    /// Whether vertices are ordered by their positions. In a partition their keys would depend on how
    /// the mesh is split, and would not agree across a seam.
    pub orders_by_position: bool,
    /// Whether the mesh has hexahedra, prisms or pyramids, whose quadrilaterals are bilinear.
    pub has_multilinear: bool,
    /// Whether the fast path may take tetrahedra.
    packs_tetrahedra: bool,
}

/// What decides, beside the [`Distances`] and the colours, whether an edge is split.
pub(super) struct SplitRule {
    /// The error allowed in `g`.
    pub allowed_in_g: f64,
    /// Edges between nodes of an earlier generation than this are always split, which shows up what
    /// vanishes on the element's edges.
    pub forced_generations: u8,
    /// Edges from nodes of this generation are never split.
    pub last_generation: u8,
    /// Whether something may be more than quadratic along an edge, and so hide from its midpoint.
    pub beyond_quadratic: bool,
    /// Whether the only thing that bends is a ball, whose error follows from the length alone.
    pub only_ball: bool,
    /// Whether even a long edge is split only if it hides that ball, and then at its deepest point.
    pub spares_needles: bool,
    pub max_splits: usize,
    pub max_cells: usize,
}

impl<'a> Plan<'a> {
    pub fn new(mesh: &Indexed, demand: Demand<'a>) -> Self {
        let Demand { level, carried, clips, accuracy, meets_levels, allows_trial } = demand;
        let summary = mesh.summary();
        let curved = summary.degree > 1;
        let follows_fields = curved || !accuracy.piecewise_linear;
        let own = level.and_then(Level::sampler);
        // A cap must be refined just as the boundary that it meets, where its field varies.
        let is_cap = level.is_some_and(|level| clips.iter().any(|clip| clip.is(level)));
        let is_constant = |sampler: &Sampler| !is_cap && own.is_some_and(|own| own.is(sampler));

        let mut columns = Columns::default();
        for sampler in carried {
            let bends = is_nonlinear(sampler) || (sampler.degree == 1 && summary.has_diagonals);
            if follows_fields && bends && !is_constant(sampler) {
                columns.push_colour(mesh, sampler, accuracy.tolerance);
            } else {
                columns.push(sampler);
            }
        }
        clips.iter().for_each(|clip| columns.push_clip(clip));

        let levels_to_meet = if meets_levels { clips } else { &[] };
        let clipping = levels_to_meet.iter().filter_map(Level::sampler);
        let followed: Vec<_> = carried.iter().chain(own).chain(clipping).collect();
        let nonlinear = follows_fields && followed.iter().any(|sampler| is_nonlinear(sampler));
        let may_deviate = curved || nonlinear || (follows_fields && summary.has_diagonals);
        let degrees = followed.iter().map(|sampler| sampler.degree);
        let degree = if may_deviate { degrees.fold(summary.degree, u32::max) } else { 1 };
        let round = level.is_some_and(Level::is_round);
        let implicit = level.is_some_and(|level| matches!(level.function, Function::Implicit(_)));

        let splitting = if curved || meets_levels {
            Splitting::All
        } else if round {
            let on_trial = allows_trial && may_deviate && degree == 1 && summary.has_diagonals;
            if on_trial { Splitting::Trial } else { Splitting::All }
        } else if may_deviate {
            Splitting::Deviating
        } else {
            Splitting::Nothing
        };
        let follows_map = may_deviate && splitting != Splitting::Trial;
        let is_vector_level = splitting == Splitting::Deviating && degree == 1;
        let mut plan = Self {
            level,
            carries_its_level: matches!(carried, [only] if is_constant(only))
                && columns.clips.is_empty(),
            level_column: own.and_then(|own| columns.place_of(own)),
            level_vectors: if is_vector_level { own.and_then(Sampler::magnitude_of) } else { None },
            columns,
            splitting,
            rule: None,
            distances: Distances::UNUSED,
            follows_map,
            keeps_coords: follows_map,
            degree,
            curved,
            meets_levels,
            by_position: summary.by_position,
            orders_by_position: mesh.ranks().is_parallel(),
            has_multilinear: summary.has_multilinear,
            packs_tetrahedra: degree == 1 && !implicit && !(meets_levels && nonlinear),
        };
        if may_deviate || round {
            plan.set_rule(mesh, accuracy, summary.has_diagonals);
        }
        plan
    }

    /// For trimming flat triangles that carry `width` numbers.
    pub fn flat(mesh: &Indexed, level: &'a Level<'a>, width: usize, accuracy: Accuracy) -> Self {
        let mut plan = Self {
            level: Some(level),
            columns: Columns::anonymous(width),
            carries_its_level: false,
            level_column: None,
            level_vectors: None,
            splitting: Splitting::All,
            rule: None,
            distances: Distances::UNUSED,
            follows_map: false,
            keeps_coords: false,
            degree: 1,
            curved: false,
            meets_levels: false,
            by_position: false,
            orders_by_position: false,
            has_multilinear: false,
            packs_tetrahedra: false,
        };
        if level.is_round() {
            plan.set_rule(mesh, accuracy, false);
        }
        plan.without_budget()
    }

    /// Only a plan that may refine asks for the mesh's size, which can take a pass over it.
    fn set_rule(&mut self, mesh: &Indexed, accuracy: Accuracy, has_diagonals: bool) {
        let function = self.level.map(|level| &level.function);
        let ball = matches!(function, Some(Function::Around(_)));
        let implicit = matches!(function, Some(Function::Implicit(_)));
        // On straight elements, planes and fields are judged by distance alone.
        let judged = self.level.filter(|level| self.curved || level.is_round());
        let forces = self.splitting == Splitting::All && !accuracy.is_coarsest();
        let forced_generations = match self.degree {
            6.. if forces => 2,
            3.. if forces => 1,
            _ => 0,
        };
        // Three generations halve a tetrahedron's edges. A ball may be 10¹² times smaller than its
        // element, whereas a field varies on the element's own scale.
        let last_generation = if ball {
            120
        } else if accuracy.is_coarsest() {
            3
        } else {
            36
        };
        let only_ball = ball && !self.follows_map;
        let is_quadratic = self.curved && self.degree == 2 && !ball && !has_diagonals;
        self.distances = Distances::new(accuracy.tolerance, mesh, self.curved);
        self.rule = Some(SplitRule {
            allowed_in_g: judged
                .map_or(f64::INFINITY, |level| accuracy.tolerance * level.scale(mesh)),
            forced_generations,
            last_generation,
            beyond_quadratic: implicit || (self.follows_map && !is_quadratic),
            only_ball,
            spares_needles: only_ball && accuracy.is_last_resort(),
            max_splits: accuracy.max_splits(only_ball),
            max_cells: accuracy.max_cells(only_ball),
        });
    }

    /// For work that cannot be started again with a larger tolerance.
    pub fn without_budget(mut self) -> Self {
        if let Some(rule) = &mut self.rule {
            rule.max_splits = usize::MAX;
        }
        self
    }

    /// The length of each node's row of carried numbers.
    #[inline]
    pub fn width(&self) -> usize {
        self.columns.width
    }

    /// Whether an element can differ from what its vertices say, by more than a ball's bulge.
    #[inline]
    pub fn may_deviate(&self) -> bool {
        self.follows_map || self.splitting == Splitting::Trial
    }

    /// The level, if it is a ball.
    #[inline]
    pub fn ball(&self) -> Option<&'a Level<'a>> {
        self.level.filter(|level| matches!(level.function, Function::Around(_)))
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
        let mut finite = true;
        for value in g {
            *value = level.g(*value);
            finite &= value.is_finite();
        }
        finite
    }

    /// Whether elements of a shape can take the fast path, as a [`Pack`](super::pack::Pack).
    #[inline]
    pub fn can_pack(&self, shape: &dyn ElementDescription) -> bool {
        let reference = shape.reference();
        let stays_whole = match shape.node_count() {
            // A tetrahedron is a simplex already, and a ball refines it only if it is large.
            4 => self.packs_tetrahedra,
            5 | 6 | 8 => {
                self.degree == 1
                    && matches!(self.splitting, Splitting::Nothing | Splitting::Deviating)
            }
            _ => false,
        };
        stays_whole
            && !self.by_position
            && reference.dimension() == 3
            && reference.coord_len() <= 4
            && reference.vertex_count() == shape.node_count()
            && reference.vertex_count() + reference.face_count() == reference.edges().len() + 2
    }

    /// Whether faces may have diagonals that the fast paths, which go by indices, would draw otherwise.
    pub fn has_diagonals_by_position(&self) -> bool {
        self.orders_by_position && self.has_multilinear
    }

    /// Whether elements may share the points that they have in common.
    pub fn is_continuous(&self) -> bool {
        let own = self.level.and_then(Level::sampler);
        self.columns
            .iter()
            .map(|column| column.sampler)
            .chain(own)
            .all(|sampler| sampler.continuous)
    }
}

/// Whether a quantity bends even on a straight tetrahedron.
fn is_nonlinear(sampler: &Sampler) -> bool {
    sampler.degree > 1 || sampler.magnitude_of().is_some()
}
