//! One mesh on many ranks, which are threads here.

mod answers;
mod failures;
mod files;
#[cfg(feature = "render")]
mod monitors;
mod pieces;
mod threads;
