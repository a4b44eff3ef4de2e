//! Watching a running solver, on its own data.
//!
//! The solver lends its mesh to [`Monitor::show`] for the length of that call. Most calls return
//! at once; now and then one extracts geometry, and the picture is drawn from that alone.
//!
//! Watching must never cost a solver its run. So what goes wrong in a frame, a panic included,
//! becomes a warning, and the next frame starts afresh.

#[cfg(feature = "viewer")]
mod curve;
mod frames;
#[cfg(feature = "viewer")]
mod live;
mod log;
mod meetings;
mod monitor;
mod options;
mod plots;
#[cfg(feature = "viewer")]
mod progress;
mod run;
mod schedule;
mod time_limit;
mod verdict;
mod warnings;
#[cfg(feature = "viewer")]
mod window;
mod worker;

pub use log::Logged;
pub use monitor::Monitor;
pub use options::MonitorOptions;
pub use run::{run, run_with_any_error};
pub use verdict::Verdict;

/// Another name for [`MonitorOptions`].
pub type Options = MonitorOptions;
