//! `vinea [FILE…]`: the viewer.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::output::note;
use super::picture::PictureArgs;
use super::{Result, heap, input};
use crate::Error;
use crate::index::Indexed;
use crate::render::Offscreen;
use crate::scene::Scene;
use crate::viewer::{Opening, open_with};

#[derive(clap::Args)]
#[group(id = "viewer")]
pub(super) struct ViewArgs {
    #[command(flatten)]
    picture: PictureArgs,
}

/// The size of the picture within a new window.
const PICTURE_SIZE: [u32; 2] = [980, 740];

impl ViewArgs {
    pub fn run(self) -> Result {
        let scene = self.picture.scene.start()?;
        for file in scene.inputs().flat_map(|input| &input.files) {
            check_exists(file)?;
        }
        heap::keep_freed_memory();
        let picture = Arc::new(self.picture);
        let options = picture.clone();
        let complete =
            Box::new(move |scene, mesh: &Indexed| options.complete(scene, mesh, PICTURE_SIZE));
        match open_with(
            Opening { scene: scene.clone(), complete },
            picture.scene.scene_file().cloned(),
        ) {
            Err(error @ Error::NoDisplay(_)) if scene.input.files.is_empty() => {
                let path = save_demo(scene, &picture)?;
                note(format_args!("{error}, so the demo's picture is in {}", path.display()));
                Ok(())
            }
            Err(error @ Error::NoDisplay(_)) => {
                Err(format!("{error}; `vinea render FILE -o OUT.png` draws without one").into())
            }
            outcome => Ok(outcome?),
        }
    }
}

/// Refuses a missing file before a window opens for nothing.
fn check_exists(file: &Path) -> Result {
    let Err(error) = std::fs::metadata(file) else { return Ok(()) };
    // A bare word is more likely a command that was mistyped.
    let is_word = file.extension().is_none() && file.components().count() == 1;
    let hint = if is_word { "; `vinea --help` lists the commands" } else { "" };
    Err(format!("{}: {error}{hint}", file.display()).into())
}

/// Draws the demo into a file that is not there yet, and returns its name.
fn save_demo(scene: Scene, picture: &PictureArgs) -> Result<PathBuf> {
    let mut path = PathBuf::from("vinea.png");
    for number in 2.. {
        if !path.exists() {
            break;
        }
        path = format!("vinea-{number}.png").into();
    }
    input::with_mesh(&scene.clone(), |mesh, _| {
        let scene = picture.complete(scene, mesh, Scene::USUAL_SIZE)?;
        let mut offscreen = Offscreen::new(&Default::default())?;
        Ok(offscreen.draw(mesh, &scene, Scene::USUAL_SIZE)?.save(&path)?)
    })?;
    Ok(path)
}
