//! The command line that the solver examples share.

use std::path::PathBuf;

use clap::Parser;
use vinea::embed::MonitorOptions;
use vinea::scene::{Scene, SceneError};

#[derive(Parser)]
struct Args {
    /// Stop after this many steps
    #[arg(long)]
    steps: Option<u64>,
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
) -> Result<(MonitorOptions, u64), SceneError> {
    env_logger::Builder::from_env("VINEA_LOG").init();
    let args = Args::parse();
    let steps = args.steps.unwrap_or(usual_steps);
    let scene = match args.scene {
        Some(path) => Scene::load(path)?,
        None => scene,
    };
    let mut options = MonitorOptions::default().title(title).scene(scene);
    if let Some(folder) = args.frames {
        options = options.frames(folder).every(steps.div_ceil(10));
    }
    Ok((options, steps))
}
