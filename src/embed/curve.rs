//! A solver's curve in bounded memory, however long the solver runs.

use crate::viewer::solver::Curve;

/// When a curve has this many points, every other one goes. No plot is wider than half of that.
const MAX_POINTS: usize = 4096;

pub(super) struct CurveRecorder {
    pub curve: Curve,
    /// How many values have been added.
    added: usize,
    /// How many values make one point.
    stride: usize,
}

impl CurveRecorder {
    pub fn new(name: &str) -> Self {
        let curve = Curve { name: name.into(), points: Vec::with_capacity(MAX_POINTS) };
        Self { curve, added: 0, stride: 1 }
    }

    pub fn add(&mut self, point: [f64; 2]) {
        let points = &mut self.curve.points;
        // The last point is always the newest value, and is replaced until its stride is full.
        if !self.added.is_multiple_of(self.stride) {
            points.pop();
        } else if points.len() == MAX_POINTS {
            for kept in 0..MAX_POINTS / 2 {
                points[kept] = points[2 * kept + 1];
            }
            points.truncate(MAX_POINTS / 2);
            self.stride *= 2;
        }
        points.push(point);
        self.added += 1;
    }
}
