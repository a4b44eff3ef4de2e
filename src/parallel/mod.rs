//! One mesh in many processes.
//!
//! Each rank lends its own partition, and all ranks run the same code on the same scene. The few
//! facts that must be those of the whole mesh are reduced, and geometry is gathered on rank 0.
//! Vinea links to no MPI: it knows the other ranks through a [`Communicator`] alone.

mod collectives;
mod error;
mod polled;
mod ranks;
mod session;
mod transport;
mod wire;

pub use error::ParallelError;
#[doc(hidden)]
pub use polled::{Polled, PolledLink};
pub use ranks::Ranks;
pub(crate) use ranks::panic_message;
pub use transport::Communicator;
pub(crate) use wire::{AsText, Wire, wire};
