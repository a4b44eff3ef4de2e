//! When the next frame is due.
//!
//! After a frame the solver is left alone for so long that the frame is within the budget's share of
//! the time. A slow frame therefore makes frames rare, and never the solver slow.

use std::time::{Duration, Instant};

/// No screen shows frames that are closer than this.
const SHORTEST: Duration = Duration::from_millis(16);

/// A budget of zero would put the next frame off beyond what a clock can count.
const LEAST_BUDGET: f64 = 1e-6;

/// The part of the budget that frames get. The calls between them cost a little too.
const FOR_FRAMES: f64 = 0.9;

pub(super) struct FrameSchedule {
    budget: f64,
    every: Option<u64>,
    calls: u64,
    due: Instant,
    /// When the frame that is under way began.
    frame_start: Instant,
}

impl FrameSchedule {
    pub fn new(budget: f64, every: Option<u64>) -> Self {
        Self {
            budget: if budget > LEAST_BUDGET { budget.min(1.0) } else { LEAST_BUDGET },
            every,
            calls: 0,
            due: Instant::now(),
            frame_start: Instant::now(),
        }
    }

    /// Counts a call of the solver's, and returns its time.
    #[inline]
    pub fn count_call(&mut self) -> Instant {
        self.calls += 1;
        Instant::now()
    }

    pub fn calls(&self) -> u64 {
        self.calls
    }

    #[inline]
    pub fn is_due(&self, now: Instant) -> bool {
        self.every.map_or(now >= self.due, |every| (self.calls - 1).is_multiple_of(every))
    }

    /// Whether frames come as the budget allows, and not at fixed calls.
    pub fn keeps_a_budget(&self) -> bool {
        self.every.is_none()
    }

    /// How many calls from this one the next frame is, if frames come at fixed calls.
    pub fn calls_to_frame(&self) -> Option<u64> {
        self.every.map(|every| every - self.calls.saturating_sub(1) % every)
    }

    /// How long the budget puts off the next frame.
    pub fn time_to_frame(&self, now: Instant) -> Duration {
        self.due.saturating_duration_since(now)
    }

    pub fn begin_frame(&mut self) {
        self.frame_start = Instant::now();
    }

    /// Puts off the next frame by what this one has cost.
    pub fn end_frame(&mut self) {
        self.settle(self.frame_start, self.frame_start.elapsed());
    }

    fn settle(&mut self, start: Instant, cost: Duration) {
        self.due = start + cost.div_f64(FOR_FRAMES * self.budget).max(SHORTEST);
    }
}

#[test]
fn frames_stay_just_within_the_budget() {
    let step = Duration::from_millis(3);
    let cost = Duration::from_millis(40);
    let mut schedule = FrameSchedule::new(0.05, None);
    let start = schedule.due;
    let mut frames = 0;
    let mut now = start;
    for _ in 0..100_000 {
        now += step;
        if schedule.is_due(now) {
            schedule.settle(now, cost);
            now += cost;
            frames += 1;
        }
    }
    let share = (cost * frames).div_duration_f64(now - start);
    assert!((0.044..=0.046).contains(&share), "{share}");
}
