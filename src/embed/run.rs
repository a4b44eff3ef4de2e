//! A solver on a thread of its own, beside its window.

use super::{Monitor, MonitorOptions};
use crate::Error;
use crate::mesh::BoxError;

/// Runs a solver on a thread of its own while the window, which stays live through long steps,
/// has this one. The window closes when the solver returns.
///
/// The solver's error comes back as [`Error::Solver`], and its panic goes on in the caller. A
/// window that fails is a warning: the solver runs on, and its result is returned.
///
/// ```no_run
/// # let grid = vinea::grid::Structured::uniform([9; 3], [0.0; 3], [1.0; 3])?;
/// vinea::run(Default::default(), |monitor| {
///     for _ in 0..1000 {
///         // One step of the solver goes here.
///         if monitor.show(&grid)?.is_stop() {
///             break;
///         }
///     }
///     Ok(monitor.finish(&grid)?)
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run<T: Send>(
    options: MonitorOptions,
    solver: impl FnOnce(&mut Monitor) -> Result<T, BoxError> + Send,
) -> Result<T, Error> {
    let solve = |monitor| call(solver, monitor);
    #[cfg(feature = "viewer")]
    let mut window = None;
    let monitor = Monitor::led_by(&options, || {
        #[cfg(feature = "viewer")]
        if let Some(opened) = super::window::SolverWindow::open(&options)? {
            return Ok(Monitor::beside(window.insert(opened).link().clone(), &options));
        }
        Monitor::without_window(&options)
    })?;
    #[cfg(feature = "viewer")]
    if let Some(window) = window {
        return beside_window(window, &options, || solve(monitor));
    }
    solve(monitor)
}

/// If this were inlined, the solver's arrays would take room on the window's stack as well.
#[inline(never)]
fn call<T>(
    solver: impl FnOnce(&mut Monitor) -> Result<T, BoxError>,
    mut monitor: Monitor,
) -> Result<T, Error> {
    solver(&mut monitor).map_err(|error| error.downcast().map_or_else(Error::Solver, |own| *own))
}

/// [`run`] for a solver whose error cannot cross threads, such as a plain `Box<dyn Error>`. Unless
/// that is Vinea's own, only its message comes back.
pub fn run_with_any_error<T: Send>(
    options: MonitorOptions,
    solver: impl FnOnce(&mut Monitor) -> Result<T, Box<dyn std::error::Error>> + Send,
) -> Result<T, Error> {
    run(options, |monitor| {
        solver(monitor).map_err(|error| match error.downcast::<Error>() {
            Ok(own) => own as BoxError,
            Err(other) => other.to_string().into(),
        })
    })
}

#[cfg(feature = "viewer")]
fn beside_window<T: Send>(
    mut window: super::window::SolverWindow,
    options: &MonitorOptions,
    solve: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    /// Solvers keep large arrays on the stack. Pages that are not touched cost nothing.
    const SOLVER_STACK: usize = 256 << 20;

    let (is_running, ended) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("solver".into()).stack_size(SOLVER_STACK);
        let solving = thread.spawn_scoped(scope, move || {
            let _is_running = is_running;
            solve()
        });
        let solving =
            solving.map_err(|error| Error::Window(format!("the solver got no thread: {error}")))?;
        let shown = super::warnings::Warnings::new(options).tolerate(window.run());
        window.wait_for(&ended);
        let result = solving.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        result.and_then(|value| shown.map(|()| value))
    })
}
