//! How closely a drawn surface follows the true one, and the limits that follow from that.

use serde::{Deserialize, Serialize};

use crate::index::Indexed;

/// How closely surfaces and their colours follow the elements' own maps and the fields' own
/// interpolation.
///
/// Each drawn point lies within `tolerance` times the mesh's diagonal of the true surface. Only
/// elements that would deviate by more are refined, so a fine mesh is drawn as it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Accuracy {
    /// How far a chord may stray: as a share of the mesh's size, and where it is refined also of the
    /// radius of curvature. For a colour it is a share of the field's range.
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
        Self::new(2e-3, 1_000_000)
    }
}

/// At this tolerance the budget no longer counts, since hardly anything is refined.
const COARSEST: f64 = 0.25;

/// A ball in needles can exceed the budget even then. Beyond this tolerance no edge is split for its
/// length, but only where it passes through the ball.
const LAST_RESORT: f64 = 1.0;

/// At the coarsest tolerance, a ball has far fewer triangles than this in any mesh without needles.
const NEEDLE_TRIANGLES: usize = 10_000;

/// The bisections that a budget allows for each of its triangles, since many yield none.
const SPLITS_PER_TRIANGLE: usize = 8;

impl Accuracy {
    /// A tolerance and a budget.
    pub fn new(tolerance: f64, budget: usize) -> Self {
        Self { tolerance, budget, piecewise_linear: false }
    }

    /// Turns [`piecewise_linear`](field@Self::piecewise_linear) on.
    pub fn piecewise_linear(self) -> Self {
        Self { piecewise_linear: true, ..self }
    }

    /// What to try once the budget has run out. Chords may be twice as long, which takes a quarter
    /// of the triangles. No budget affords less than a millionth, so the steps below are skipped.
    pub(super) fn coarser(self) -> Self {
        Self { tolerance: (4.0 * self.tolerance).max(1e-6), ..self }
    }

    pub(super) fn is_coarsest(self) -> bool {
        self.tolerance >= COARSEST
    }

    pub(super) fn is_last_resort(self) -> bool {
        self.tolerance > LAST_RESORT
    }

    /// The most triangles that refinement may give before a coarser tolerance is tried.
    pub(super) fn max_cells(self, is_ball: bool) -> usize {
        if !self.is_coarsest() {
            self.budget
        } else if is_ball && !self.is_last_resort() {
            self.budget.max(NEEDLE_TRIANGLES)
        } else {
            usize::MAX
        }
    }

    pub(super) fn max_splits(self, is_ball: bool) -> usize {
        self.max_cells(is_ball).saturating_mul(SPLITS_PER_TRIANGLE)
    }
}

/// A tolerance as lengths in one mesh.
#[derive(Clone, Copy)]
pub(super) struct Distances {
    /// The most that a chord may stray. It is half of what is promised, since the middle of a
    /// triangle can stray further than its sides.
    pub furthest: f64,
    /// A deviation that is never worth a split.
    pub invisible: f64,
    /// Between those two, the deviation allowed as a share of the chord.
    share_of_chord: f64,
    /// Straight elements, faces and edges up to this size are not even looked at.
    pub negligible_size: f64,
}

/// A mesh of fewer elements can afford to be refined further than promised, which makes areas exact
/// too. On a larger one, a rough field would spend the whole budget on that.
const COARSE_MESH: f64 = 16_384.0;

impl Distances {
    /// For plans that refine nothing.
    pub const UNUSED: Self =
        Self { furthest: 0.0, invisible: 0.0, share_of_chord: 0.0, negligible_size: 0.0 };

    pub fn new(tolerance: f64, mesh: &Indexed, curved: bool) -> Self {
        let promised = tolerance * mesh.bounds().diagonal();
        let fineness = (mesh.element_count() as f64 / COARSE_MESH).clamp(0.125, 1.0);
        Self {
            furthest: promised / 2.0,
            // A curved mesh was made to show small round features, which users zoom in on.
            invisible: if curved { promised / 100.0 } else { fineness * promised / 2.0 },
            // On a circle the sagitta is the chord's square over eight radii.
            share_of_chord: (tolerance / 8.0).sqrt(),
            // Whatever its values, marching cubes misses by less than a third of an element's size.
            negligible_size: if curved { 0.0 } else { 3.0 * promised },
        }
    }

    /// How far a chord of this length may stray.
    pub fn allowed(&self, chord: f64) -> f64 {
        (self.share_of_chord * chord).max(self.invisible).min(self.furthest)
    }
}
