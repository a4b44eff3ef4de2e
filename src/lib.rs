//! Vinea draws simulation data where it already lives.
//!
//! A solver implements [`Mesh3d`] over its own arrays, and every display method works through
//! that trait alone. Files are one more implementation.

#![deny(missing_docs, missing_debug_implementations)]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(feature = "viewer"),
    expect(
        dead_code,
        unused_imports,
        reason = "the core has private items for the window; the full build finds those nothing uses"
    )
)]

#[doc(hidden)]
pub mod cli;
#[cfg(feature = "render")]
mod compute;
mod cut;
mod debug;
#[cfg(feature = "render")]
pub mod embed;
#[cfg(feature = "render")]
mod error;
pub mod extract;
pub mod formula;
#[cfg(feature = "render")]
mod gpu;
pub mod grid;
pub mod index;
pub mod io;
mod layer;
pub mod measure;
pub mod mesh;
mod notation;
pub mod parallel;
pub mod pipeline;
#[cfg(feature = "render")]
pub mod render;
pub mod scene;
mod setting;
pub mod shape;
mod simd;
mod slices;
mod threads;
pub mod trace;
pub mod tracery;
#[cfg(feature = "viewer")]
pub mod viewer;

pub use mesh::{BoxError, Element, ElementDescription, Field, Mesh3d, Point};
pub use threads::Threads;
#[cfg(feature = "render")]
pub use {embed::run, error::Error};

/// The code in the manual, compiled as tests.
#[cfg(all(doctest, feature = "viewer"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/meshes.md")]
#[doc = include_str!("../docs/parallel.md")]
struct Manual;
