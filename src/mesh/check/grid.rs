//! Whether a mesh is the grid that it says it is. A sweep takes its word for that.

use glam::DVec3;

use super::Report;
use crate::mesh::{Bulk, CORNERS, Element, NEXT_CORNERS};

/// How far an edge may differ from what the steps allow, as a share of a step. It forgives points of
/// single precision in a grid that is a thousand cells wide.
const SLACK: f64 = 1e-3;

pub(super) fn check(bulk: &dyn Bulk, element: &Element, report: &mut Report) {
    let Some(size @ [ni, nj, _]) = bulk.grid_size() else { return };
    let [cells_i, cells_j] = [ni, nj].map(|vertices| vertices.saturating_sub(1).max(1));
    let row = element.index() / cells_i;
    let [i, j, k] = [element.index() % cells_i, row % cells_j, row / cells_j];
    let expected = CORNERS.map(|[a, b, c]| i + a + ni * (j + b + nj * (k + c)));
    let is_in_place = report.require(element.vertex_indices() == expected, "grid", element, || {
        format!("in a grid of {size:?} vertices it would have {expected:?}")
    });
    let Some(steps) = bulk.grid_steps() else { return };
    if !is_in_place {
        return;
    }
    for (step, next_corner) in steps.map(DVec3::from).into_iter().zip(NEXT_CORNERS) {
        let edge = element.point(next_corner) - element.point(0);
        let share = edge.dot(step) / step.length_squared();
        let is_along = edge.distance(share * step) <= SLACK * step.length();
        report.require(is_along && share > 0.0 && share <= 1.0 + SLACK, "grid", element, || {
            format!("its edge {edge} is no part of the step {step} that grid_steps gives")
        });
    }
}
