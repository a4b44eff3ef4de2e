//! The mesh that a scene is applied to, with its place in time.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::index::{Indexed, Timeline};

/// A mesh at one instant: alone, as a step of a series, or as the state of a running solver.
#[derive(Clone, Copy)]
pub struct Snapshot<'a, 't> {
    pub(crate) mesh: &'a Indexed<'a>,
    pub(crate) timeline: Option<&'a Timeline<'t>>,
    pub(crate) solver_time: Option<f64>,
    /// Once this is set, whatever is being made is incomplete and must be dropped.
    pub(crate) cancelled: &'a AtomicBool,
}

crate::debug::debug_by!(Snapshot<'a, 't> { mesh, solver_time });

impl<'a, 't> Snapshot<'a, 't> {
    /// A mesh that does not change with time.
    pub fn of(mesh: &'a Indexed<'a>) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self { mesh, timeline: None, solver_time: None, cancelled: &NEVER }
    }

    /// Says that the mesh is the scene's step of a series, through which pathlines and streaklines
    /// are then traced.
    pub fn in_series(self, timeline: &'a Timeline<'t>) -> Self {
        Self { timeline: Some(timeline), ..self }
    }

    /// Says that the mesh is a running solver's at this time. Pathlines and streaklines then become
    /// particles, which are carried along from one snapshot to the next.
    pub(crate) fn at_solver_time(self, time: f64) -> Self {
        Self { solver_time: Some(time), ..self }
    }

    pub(crate) fn cancelled_by(self, cancelled: &'a AtomicBool) -> Self {
        Self { cancelled, ..self }
    }

    /// This is collective: what one rank has given up, all have.
    #[track_caller]
    pub(crate) fn is_cancelled(&self) -> bool {
        let is_cancelled = self.mesh.ranks().any(self.cancelled.load(Relaxed));
        if is_cancelled {
            self.cancelled.store(true, Relaxed);
        }
        is_cancelled
    }
}
