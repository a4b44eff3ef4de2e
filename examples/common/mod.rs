//! The command line that the solver examples share.

use std::path::PathBuf;

use clap::Parser;
use vinea::embed::Options;
use vinea::scene::Scene;

#[derive(Parser)]
pub struct Args {
    /// Stop after this many steps
    #[arg(long)]
    pub steps: Option<u64>,
    /// Open no window, and write ten or so frames to this folder
    #[arg(long, value_name = "DIR")]
    frames: Option<PathBuf>,
    /// Show this scene instead of the example's own
    #[arg(long, value_name = "FILE.toml")]
    scene: Option<PathBuf>,
}

/// The options for an example, and how many steps it is to take.
pub fn options(
    title: &str,
    scene: Scene,
    usual_steps: u64,
) -> Result<(Options, u64), vinea::scene::SceneError> {
    env_logger::Builder::from_env("VINEA_LOG").init();
    let args = Args::parse();
    let steps = args.steps.unwrap_or(usual_steps);
    let options = Options::default().title(title).scene(args.scene.map_or(Ok(scene), Scene::load)?);
    Ok((
        args.frames
            .map_or(options.clone(), |folder| options.frames(folder).every(steps.div_ceil(10))),
        steps,
    ))
}
