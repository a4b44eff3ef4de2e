//! What the user wants of the solver.

/// What the solver should do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Go on.
    Continue,
    /// Go on; the user has closed the window, and it stays closed.
    Closed,
    /// The user asks the solver to stop.
    Stop,
}

impl Verdict {
    /// Whether the user asks the solver to stop.
    pub fn is_stop(self) -> bool {
        self == Self::Stop
    }
}
