//! `vinea doctor`: what this machine offers, and what to install.

use super::Result;
use super::output::print;
use crate::gpu::adapter::{adapters_of, describe, is_software, may_have_hardware};
use crate::grid::Structured;
use crate::index::Indexed;
use crate::render::{Offscreen, ffmpeg};
use crate::scene::Scene;

/// The test picture has so many pixels along each side, which any adapter draws at once.
const SIDE: usize = 64;

/// Prints the report, and fails if no picture can be drawn.
pub(super) fn run() -> Result {
    let line = |label: &str, text: &str| print(format_args!("{label:9} {text}"));
    let system = format!("{} {}", std::env::consts::OS, std::env::consts::ARCH);
    line("vinea", &format!("{} on {system}", env!("CARGO_PKG_VERSION")))?;
    line("threads", &rayon::current_num_threads().to_string())?;
    #[cfg(feature = "viewer")]
    match crate::viewer::display::find() {
        Ok(display) => line("display", display.name())?,
        Err(why) => line("display", &format!("none ({why}); `vinea render` needs none"))?,
    }
    match ffmpeg::version() {
        Ok(version) => line("movies", &format!(".gif, .apng, and .mp4 by {version}"))?,
        Err(_) => line("movies", ".gif and .apng; install ffmpeg for .mp4")?,
    }

    let found = adapters_of(wgpu::Backends::all(), &|| None);
    for (number, adapter) in found.iter().enumerate() {
        let info = &adapter.info;
        let kind = if is_software(info) { "software" } else { "hardware" };
        let text = format!("{}: {kind}, {} {}", describe(info), info.driver, info.driver_info);
        line(if number == 0 { "adapters" } else { "" }, &text)?;
    }
    let mut offscreen = Offscreen::new(&Default::default())?;
    let grid = Structured::uniform([3; 3], [0.0; 3], [1.0; 3])?;
    let mesh = Indexed::new(&grid);
    let picture = offscreen.draw(&mesh, &Scene::suggested(&mesh), [SIDE as u32; 2])?;
    let chosen = describe(&offscreen.gpu().device.adapter_info());
    let middle = picture.pixels()[SIDE / 2 * SIDE + SIDE / 2];
    let top_right = picture.pixels()[SIDE - 1];
    if middle == top_right {
        return Err(
            format!("{chosen} has drawn a blank picture; VINEA_ADAPTER chooses another").into()
        );
    }
    line("chosen", &format!("{chosen}, which has drawn a test picture"))?;
    if found.len() > 1 {
        line("", "VINEA_ADAPTER chooses another, by any part of its name")?;
    }
    if found.iter().all(|adapter| is_software(&adapter.info)) && may_have_hardware() {
        line("advice", "if this machine has a graphics card, install its driver")?;
    }
    Ok(())
}
