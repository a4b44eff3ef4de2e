//! The calls at which the ranks of a solver hear from rank 0.
//!
//! A collective at every step would slow a solver, and clocks do not agree. So each meeting ends
//! with rank 0 naming the call of the next, and until then the ranks only count.

use std::time::{Duration, Instant};

use super::schedule::FrameSchedule;
use crate::Error;

/// With a window the ranks meet about this often, so that a control does not seem to lag.
pub(super) const WINDOW_INTERVAL: Duration = Duration::from_millis(50);

/// The most calls between two meetings that go by the clock. Steps may suddenly get slower, and one
/// collective in so many costs nothing.
const MOST_CALLS: u64 = 256;

pub(super) struct Meetings {
    /// The call of the next meeting.
    pub next: u64,
    /// The call of the last meeting, and when the solver went on from it.
    last: Option<(u64, Instant)>,
    /// How many steps there were between the last two, and how long each took.
    steps: u64,
    step_time: Duration,
    /// What went wrong on this rank since, for all to hear at the next.
    pub failure: Option<Error>,
}

impl Meetings {
    pub fn new() -> Self {
        Self { next: 0, last: None, steps: 0, step_time: Duration::ZERO, failure: None }
    }

    pub fn begin(&mut self, call: u64, now: Instant) {
        if let Some((last, since)) = self.last.take()
            && call > last
        {
            self.steps = call - last;
            self.step_time = (now - since).div_f64(self.steps as f64);
        }
    }

    /// Ends a meeting, and gives the call at which the next frame will be due, or the time of
    /// `patience` will have passed.
    pub fn end(
        &mut self,
        schedule: &FrameSchedule,
        patience: Option<Duration>,
        now: Instant,
    ) -> u64 {
        self.last = Some((schedule.calls(), now));
        let calls_in = |time: Duration| {
            // A few steps say little about the next, so the interval no more than doubles.
            let calls = time.div_duration_f64(self.step_time).ceil() as u64;
            calls.min(2 * self.steps).clamp(1, MOST_CALLS)
        };
        let to_frame =
            schedule.calls_to_frame().unwrap_or_else(|| calls_in(schedule.time_to_frame(now)));
        let to_meeting = patience.map_or(to_frame, |time| calls_in(time).min(to_frame));
        schedule.calls().saturating_add(to_meeting)
    }
}

#[test]
fn meetings_grow_rare_until_they_keep_to_the_patience() {
    let mut schedule = FrameSchedule::new(0.05, Some(1000));
    let mut meetings = Meetings::new();
    let mut now = Instant::now();
    let mut calls = Vec::new();
    while schedule.calls() < 1001 {
        schedule.count_call();
        now += Duration::from_millis(4);
        if schedule.calls() >= meetings.next {
            meetings.begin(schedule.calls(), now);
            meetings.next = meetings.end(&schedule, Some(WINDOW_INTERVAL), now);
            calls.push(schedule.calls());
        }
    }
    assert_eq!(calls[..7], [1, 2, 4, 8, 16, 29, 42]);
    assert_eq!(calls.last(), Some(&1001), "a frame that is due has a meeting");
}
