//! A solver's step and its curves, which the window fetches at a pace of its own.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::curve::CurveRecorder;
use crate::viewer::solver::SolverState;

#[derive(Default)]
pub(super) struct SolverProgress {
    steps: AtomicU64,
    curves: Mutex<Vec<CurveRecorder>>,
    is_new: AtomicBool,
}

impl SolverProgress {
    #[inline]
    pub fn set_steps(&self, steps: u64) {
        self.steps.store(steps, Ordering::Relaxed);
        self.is_new.store(true, Ordering::Release);
    }

    pub fn plot(&self, name: &str, point: [f64; 2]) {
        let mut curves = self.curves();
        match curves.iter_mut().find(|recorder| recorder.curve.name == name) {
            Some(recorder) => recorder.add(point),
            None => curves.push_mut(CurveRecorder::new(name)).add(point),
        }
        self.is_new.store(true, Ordering::Release);
    }

    fn curves(&self) -> MutexGuard<'_, Vec<CurveRecorder>> {
        self.curves.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether anything has changed since the last [`publish`](Self::publish).
    pub fn is_new(&self) -> bool {
        self.is_new.load(Ordering::Relaxed)
    }

    pub fn publish(&self, solver: &mut SolverState) {
        if self.is_new.swap(false, Ordering::Acquire) {
            solver.steps = self.steps.load(Ordering::Relaxed);
            solver.curves = self.curves().iter().map(|recorder| recorder.curve.clone()).collect();
        }
    }
}
