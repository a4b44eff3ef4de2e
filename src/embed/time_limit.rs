//! The time after which a frame is cut short.
//!
//! The budget makes up for a slow frame afterwards, which is no help if one frame takes an hour. But
//! a mesh may simply be that large, so each frame that is cut short leaves the next twice the time.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// A frame may take so many times as long as the last one that was completed.
const SLACK: u32 = 10;

/// The flag is raised again after so long, since the window lowers it as it begins a new task.
const REPEAT: Duration = Duration::from_millis(20);

pub(super) struct TimeLimit {
    least: Duration,
    current: Duration,
}

impl TimeLimit {
    pub fn new(least: Duration) -> Self {
        Self { least, current: least }
    }

    /// Runs `work`, and raises `cancelled` if it takes too long. Then the limit comes back too.
    pub fn watch<R>(
        &mut self,
        cancelled: &AtomicBool,
        work: impl FnOnce() -> R,
    ) -> (R, Option<Duration>) {
        let limit = self.current;
        let start = Instant::now();
        let (is_working, ended) = channel::<()>();
        let keep_time = move || {
            let mut has_expired = false;
            let mut wait = limit;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                cancelled.store(true, Relaxed);
                has_expired = true;
                wait = REPEAT;
            }
            has_expired
        };
        let (result, has_expired) = std::thread::scope(|scope| {
            // Without a thread to keep the time, the frame takes as long as it needs.
            let timer = std::thread::Builder::new().spawn_scoped(scope, keep_time);
            let result = work();
            drop(is_working);
            (result, timer.is_ok_and(|timer| timer.join().unwrap_or(false)))
        });
        self.current = if has_expired {
            limit.saturating_mul(2)
        } else {
            self.least.max(start.elapsed() * SLACK)
        };
        (result, has_expired.then_some(limit))
    }
}
