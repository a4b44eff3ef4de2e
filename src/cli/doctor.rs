//! `vinea doctor`: what this machine offers, and what to install.

use super::{Result, print};
use crate::gpu::adapter::{adapters_of, describe, is_software, may_have_hardware};
use crate::grid::Structured;
use crate::index::Indexed;
use crate::render::{Offscreen, ffmpeg};
use crate::scene::Scene;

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
    line(
        "movies",
        &match ffmpeg::version() {
            Ok(version) => format!(".gif, .apng, and .mp4 by {version}"),
            Err(_) => ".gif and .apng; install ffmpeg for .mp4".into(),
        },
    )?;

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
    let picture = offscreen.draw(&mesh, &Scene::suggested(&mesh), [64, 64])?;
    let chosen = describe(&offscreen.gpu().device.adapter_info());
    if picture.pixels()[32 * 64 + 32] == picture.pixels()[63] {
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
