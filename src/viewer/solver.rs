//! The controls of a running solver, and what it has published for the window.

#[derive(Default)]
pub(crate) struct SolverState {
    pub paused: bool,
    /// Whether the solver is to take one step and pause again.
    pub stepping: bool,
    pub stopped: bool,
    pub finished: bool,
    pub steps: u64,
    pub curves: Vec<Curve>,
    pub parameters: Vec<Parameter>,
}

/// A number of the solver's over time, such as a residual.
#[derive(Clone)]
pub(crate) struct Curve {
    pub name: String,
    pub points: Vec<[f64; 2]>,
}

/// A number of the solver's that the user can move with a slider.
#[derive(Clone)]
pub(crate) struct Parameter {
    pub name: String,
    pub value: f64,
    pub range: [f64; 2],
    /// Whether the user has moved the slider since the solver last looked.
    pub moved: bool,
}
