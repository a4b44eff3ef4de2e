//! Vinea draws simulation data where it already lives.
//!
//! A solver implements [`Mesh3d`] over its own arrays, and every display method works through
//! that trait alone. Files are one more implementation.

#![deny(missing_docs)]
#![forbid(unsafe_code)]

pub mod extract;
pub mod grid;
pub mod index;
pub mod io;
pub mod mesh;
pub mod shape;
pub mod trace;
pub mod tracery;

pub use mesh::{Element, ElementDescription, Field, Mesh3d, Point};
