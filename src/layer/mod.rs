//! The layers of a scene, and how each kind of layer becomes geometry.
//!
//! All that differs between kinds is behind [`LayerKind`], with one file for each in `kinds`. A
//! kind lists its parts, each with what it depends on and a closure that builds it. The pipeline
//! decides which of them to build, and knows no kind.

mod annotation;
mod colour;
mod error;
mod geometry;
mod hint;
mod job;
mod kind;
pub(crate) mod kinds;
pub(crate) mod lift;
mod live_particles;
mod medium;
mod offload;
mod part;
pub(crate) mod samples;
mod snapshot;
mod style;

pub(crate) use annotation::Annotation;
pub use colour::Colour;
pub(crate) use colour::NORMAL_SUFFIX;
pub(crate) use error::LayerError;
pub(crate) use geometry::Geometry;
pub(crate) use hint::cut_misses;
pub(crate) use job::{Carried, LayerMemory, PartJob, Remarks};
pub(crate) use kind::{Backdrop, Form, LayerKind};
pub use kinds::Content;
pub use kinds::shrunken::Selection;
pub use kinds::traces::Lines;
pub(crate) use medium::Medium;
pub use offload::Compute;
pub(crate) use offload::{DeviceWork, Offload};
pub(crate) use part::{Category, Dependency, PartPlan, Surroundings, Trimming};
pub use snapshot::Snapshot;
pub(crate) use style::LayerId;
pub use style::{Layer, Style};
