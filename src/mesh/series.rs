//! Time: a mesh for each step, loaded when it is asked for.

use std::sync::Arc;

use super::Mesh3d;

/// A mesh that several threads and caches can hold at once.
pub type SharedMesh<'a> = Arc<dyn Mesh3d + Send + 'a>;

/// Any error of a caller's own code: a step that could not be loaded, or a solver that failed.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Meshes at a sequence of times. Geometry and topology may differ from step to step.
pub trait Series: Sync {
    /// The time of each step, ascending. There is at least one.
    fn times(&self) -> &[f64];

    /// Loads a step. Vinea keeps the latest few, so this need not.
    fn load(&self, step: usize) -> Result<SharedMesh<'_>, BoxError>;

    /// Whether the [`times`](Self::times) are true ones. If they only count the steps, users are
    /// told so before a pathline relies on them.
    fn has_stated_times(&self) -> bool {
        true
    }

    /// What to call a step besides its number and time, such as the name of its file.
    fn step_name(&self, _step: usize) -> Option<String> {
        None
    }
}
