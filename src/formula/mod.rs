//! Formulas, which may stand wherever a field is named: `mises(S)`, `0.5 * rho * mag(u)^2`.
//!
//! A formula is a [`Field`](crate::Field) like any other. It is evaluated at the point asked for,
//! from its arguments' values there, and nothing is stored. To use one, name it in a
//! [`Quantity`](crate::index::Quantity). To check one without evaluating it, ask
//! [`Indexed::describe`](crate::index::Indexed::describe).
//!
//! ```
//! use vinea::{extract::Probe, grid::Structured, index::Indexed};
//!
//! let grid = Structured::uniform([3, 3, 3], [0.0; 3], [1.0; 3])?;
//! let mesh = Indexed::new(&grid).defining("r2", "x^2 + y^2");
//! let slope = Probe::new(&mesh, "grad(r2)")?.at([0.5, 1.5, 1.0]);
//! assert_eq!(slope, Some(vec![1.0, 3.0, 0.0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calculus;
mod chart;
mod degree;
mod difference;
mod eigen;
mod error;
mod field;
mod functions;
mod groups;
mod operand;
mod parser;
mod program;
mod quality;
mod scope;
mod suggest;
mod tabulation;
mod term;
mod token;

pub(crate) use chart::is_barycentric;
pub(crate) use degree::MeshDegree;
pub(crate) use eigen::eigenpairs;
pub use error::{FormulaError, Mistake};
pub(crate) use field::Formula;
pub(crate) use groups::component_groups;
pub(crate) use operand::{component_names, find_component, tensor_layout};
pub(crate) use program::{Compiled, FormulaInput, Metric, Program};
pub(crate) use quality::scaled_jacobian;
pub use scope::Definitions;
#[doc(hidden)]
pub use scope::Scope;
pub(crate) use suggest::luminance_of;
#[doc(hidden)]
pub use suggest::{Completion, Suggestion};
pub(crate) use tabulation::{Elements, Tabulation};
pub(crate) use term::FIRST_ORDERS;
pub(crate) use token::quoted;
