//! The window: panels, handles and picking around the renderer.
//!
//! The window never touches a mesh. It posts what it wants to see on a link, and whoever has the
//! mesh answers with a drawing: a thread that reads files, or a solver between two of its steps.

mod app;
mod canvas;
mod controls;
mod dialog;
mod files;
mod handles;
mod history;
pub(crate) mod link;
mod panels;
mod pick;
mod presets;
pub(crate) mod server;
mod style;
mod viewport;
pub(crate) mod window;

pub(crate) use files::Opening;
pub use viewport::Viewport;
/// The versions of these crates that [`Viewport`] is built for. A host should take them from here.
pub use {egui, egui_wgpu, wgpu};

use crate::Error;
use crate::scene::Scene;

/// Opens the viewer on a scene's files, and returns when it is closed. A scene with no layers gets
/// suitable ones.
///
/// ```no_run
/// vinea::viewer::open(vinea::scene::Scene::load("figure.toml")?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn open(scene: Scene) -> Result<(), Error> {
    scene.check().map_err(crate::render::RenderError::Scene)?;
    open_with(Opening::new(scene))
}

pub(crate) fn open_with(opening: Opening) -> Result<(), Error> {
    let link = link::Link::new();
    let mut window = window::Window::open(link.clone(), "Vinea", false)?;
    let reader = link.clone();
    link.open(opening);
    // Not waited for: closing the window must not take as long as a large file.
    std::thread::spawn(move || files::serve(&reader));
    window.run()
}
