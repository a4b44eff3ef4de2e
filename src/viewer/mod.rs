//! The window: panels, handles and picking around the renderer.
//!
//! The window never touches a mesh. It posts what it wants to see in a mailbox, and whoever has the
//! mesh answers with a drawing: a thread that reads files, or a solver between two of its steps.

// The side that has the mesh, and what it sends.
mod filming;
mod information;
mod inspection;
mod loader;
pub(crate) mod mailbox;
mod opening;
mod overview;
pub(crate) mod protocol;
pub(crate) mod server;
pub(crate) mod solver;
mod watch;

// The window's state, and what changes it.
mod camera_history;
mod client;
mod commands;
mod defaults;
mod document;
mod file_actions;
mod history;
mod making_way;
mod recent;
mod selection;
mod state;

// What is on the screen.
mod app;
mod canvas;
mod controls;
mod cut_controls;
mod dialog;
pub(crate) mod display;
mod field_controls;
mod formula_box;
mod handles;
mod histogram;
mod kinds;
mod panels;
mod pick;
mod picture_area;
mod screen;
mod seed_controls;
mod steering;
mod style;
mod viewport;
pub(crate) mod window;
pub(crate) mod x_server;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use opening::Opening;
pub use viewport::Viewport;
/// The versions of these crates that [`Viewport`] is built for. A host should take them from here.
pub use {egui, egui_wgpu, wgpu};

use crate::Error;
use crate::render::RenderError;
use crate::scene::Scene;
use mailbox::Mailbox;
use window::ViewerWindow;

/// How often a window asks whether to close: soon enough for a key press to feel obeyed.
const INTERRUPT_INTERVAL: Duration = Duration::from_millis(100);

/// Opens the viewer on a scene's files, and returns when it is closed. A scene with no layers gets
/// suitable ones.
///
/// ```no_run
/// vinea::viewer::open(vinea::scene::Scene::load("figure.toml")?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn open(scene: Scene) -> Result<(), Error> {
    scene.check().map_err(RenderError::from)?;
    start(Opening::new(scene))?.run()
}

/// Like [`open`], but also closes the window once `is_interrupted`, which is asked on this thread
/// about ten times a second.
#[doc(hidden)]
pub fn open_until(scene: Scene, mut is_interrupted: impl FnMut() -> bool) -> Result<(), Error> {
    scene.check().map_err(RenderError::from)?;
    let mut window = start(Opening::new(scene))?;
    while window.pump(Some(INTERRUPT_INTERVAL))? && !is_interrupted() {}
    Ok(())
}

/// Opens the last window that this process will have, as the program does. `scene_file` is where
/// the scene was read from, if anywhere.
pub(crate) fn open_with(opening: Opening, scene_file: Option<PathBuf>) -> Result<(), Error> {
    let mailbox = Arc::new(Mailbox::default());
    mailbox.lock().first_scene_file = scene_file;
    let window = ViewerWindow::prepare(mailbox.clone(), None)?;
    serve(mailbox, opening);
    window.run_last()
}

fn start(opening: Opening) -> Result<ViewerWindow, Error> {
    let mailbox = Arc::new(Mailbox::default());
    let window = ViewerWindow::open(mailbox.clone(), None)?;
    serve(mailbox, opening);
    Ok(window)
}

fn serve(mailbox: Arc<Mailbox>, opening: Opening) {
    mailbox.open(opening);
    // The thread is not waited for, since closing the window must not take as long as a large file.
    std::thread::spawn(move || loader::serve(&mailbox));
}
