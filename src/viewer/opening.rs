//! A request to show other files.

use crate::index::Indexed;
use crate::mesh::BoxError;
use crate::scene::Scene;

type Completion = Box<dyn FnOnce(Scene, &Indexed) -> Result<Scene, BoxError> + Send>;

/// A scene whose files are to be read.
pub(crate) struct Opening {
    pub scene: Scene,
    /// Finishes the scene once the mesh is known.
    pub complete: Completion,
}

impl Opening {
    /// An opening that gives the scene suitable layers if it has none.
    pub fn new(scene: Scene) -> Self {
        Self { scene, complete: Box::new(|scene, mesh| Ok(scene.or_suggested(mesh))) }
    }
}
