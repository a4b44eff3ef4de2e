//! MP4 videos, by the program `ffmpeg`. It is given only names of our own making.

use std::io::{Error, ErrorKind, Result, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

/// The first line of what ffmpeg says about itself.
pub(crate) fn version() -> Result<String> {
    let output = Command::new("ffmpeg").arg("-version").stdin(Stdio::null()).output();
    let output = output.map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::new(
            ErrorKind::NotFound,
            "an .mp4 needs the program ffmpeg, which is not installed; .gif and .apng need nothing",
        ),
        _ => error,
    })?;
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(text.split([' ', '\n']).take(3).collect::<Vec<_>>().join(" "))
}

/// Encodes frames that are each a PNG file.
pub(super) fn write_mp4(out: &mut dyn Write, frames: &[Vec<u8>], interval: Duration) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut stream = std::fs::File::create(folder.path().join("frames"))?;
    frames.iter().try_for_each(|frame| stream.write_all(frame))?;
    drop(stream);
    let rate = interval.as_secs_f64().max(1e-3).recip();
    let output = Command::new("ffmpeg")
        .current_dir(folder.path())
        .args(["-nostdin", "-loglevel", "error", "-f", "png_pipe"])
        .args(["-framerate", &format!("{rate:.4}"), "-i", "frames"])
        // Players insist on colour at half the resolution, and that needs even sides.
        .args(["-vf", "scale=2*ceil(iw/2):2*ceil(ih/2)", "-pix_fmt", "yuv420p"])
        // Each encoder heeds one of these two, and by default would blur thin lines.
        .args(["-crf", "18", "-q:v", "2"])
        .args(["-movflags", "+faststart", "movie.mp4"])
        .stdin(Stdio::null())
        .output()?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(Error::other(format!("ffmpeg has failed: {}", said.trim())));
    }
    std::io::copy(&mut std::fs::File::open(folder.path().join("movie.mp4"))?, out).map(drop)
}
