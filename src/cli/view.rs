//! `vinea [FILE…]`: the viewer.

use std::path::PathBuf;

use super::look::PictureArgs;
use super::{Result, input, note};
use crate::Error;
use crate::render::Offscreen;
use crate::scene::Scene;
use crate::viewer::{Opening, open_with};

#[derive(clap::Args)]
#[group(id = "viewer")]
pub(super) struct Args {
    #[command(flatten)]
    picture: PictureArgs,
}

/// That of the picture within a new window.
const ASPECT: f64 = 1.3;

impl Args {
    pub fn run(self) -> Result {
        let (scene, picture) = (self.picture.scene.start()?, std::sync::Arc::new(self.picture));
        for file in &scene.input.files {
            // A bare word is more likely a command that was mistyped.
            let is_word = file.extension().is_none() && file.components().count() == 1;
            let hint = if is_word { "; `vinea --help` lists the commands" } else { "" };
            std::fs::metadata(file)
                .map_err(|error| format!("{}: {error}{hint}", file.display()))?;
        }
        let options = picture.clone();
        let complete = Box::new(move |scene, mesh: &crate::index::Indexed| {
            options.complete(scene, mesh, ASPECT)
        });
        match open_with(Opening { scene: scene.clone(), complete }) {
            Err(error @ Error::NoDisplay(_)) if scene.input.files.is_empty() => {
                let name = |number| {
                    PathBuf::from(if number == 1 {
                        "vinea.png".into()
                    } else {
                        format!("vinea-{number}.png")
                    })
                };
                let path = (1..).map(name).find(|path| !path.exists()).unwrap_or_default();
                input::with_mesh(&scene.input.clone(), 0, |mesh, _| {
                    let scene = picture.complete(scene, mesh, 1.6)?;
                    Ok(Offscreen::new(&Default::default())?
                        .draw(mesh, &scene, Scene::USUAL_SIZE)?
                        .save(&path)?)
                })?;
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
