//! Pictures in sequence, as one file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Picture;
use crate::io;

/// The palette of a frame is learnt from one pixel in so many, which its authors advise as the best
/// trade of time for quality.
const PALETTE_SAMPLING: i32 = 10;

/// A GIF counts time in hundredths of a second, and browsers slow down frames shorter than two.
const SHORTEST_DELAY: u16 = 2;

/// An animated GIF that loops. Frames are compressed as they come, and the file appears whole.
///
/// ```
/// use std::time::Duration;
/// use vinea::render::{Movie, Offscreen};
/// use vinea::{grid::Structured, index::Indexed, scene::Scene};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("growth.gif");
/// let mut offscreen = Offscreen::new(&Default::default())?;
/// let mut movie = Movie::new(&path, Duration::from_millis(100))?;
/// for points in 2..5 {
///     let grid = Structured::uniform([points; 3], [0.0; 3], [1.0; 3])?;
///     let mesh = Indexed::new(&grid);
///     movie.add(&offscreen.draw(&mesh, &Scene::suggested(&mesh), [160, 100])?);
/// }
/// movie.save()?;
/// assert!(std::fs::read(path)?.starts_with(b"GIF89a"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Movie {
    path: PathBuf,
    /// In hundredths of a second.
    delay: u16,
    frames: Vec<gif::Frame<'static>>,
}

crate::debug::debug_by!(Movie { path });

impl Movie {
    /// A movie whose frames last `interval` each. A name that does not end in `.gif`, or a folder
    /// that is not there, is refused now and not after all frames have been drawn.
    pub fn new(path: impl Into<PathBuf>, interval: Duration) -> Result<Self, io::Error> {
        let path = path.into();
        check_name(&path).map_err(|cause| {
            std::io::Error::new(cause.kind(), format!("{}: {cause}", path.display()))
        })?;
        let delay = (100.0 * interval.as_secs_f64()).round() as u16;
        Ok(Self { path, delay: delay.max(SHORTEST_DELAY), frames: Vec::new() })
    }

    /// Appends a frame.
    pub fn add(&mut self, picture: &Picture) {
        // A side has at most `Picture::MAX_SIDE` pixels, which fits.
        let [width, height] = picture.size.map(|side| side as u16);
        let pixels = picture.pixels.as_flattened();
        let mut frame = gif::Frame::from_rgb_speed(width, height, pixels, PALETTE_SAMPLING);
        frame.delay = self.delay;
        frame.make_lzw_pre_encoded();
        self.frames.push(frame);
    }

    /// Writes the frames so far. With none, it writes nothing.
    pub fn save(&self) -> Result<(), io::Error> {
        let Some(width) = self.frames.iter().map(|frame| frame.width).max() else { return Ok(()) };
        let height = self.frames.iter().map(|frame| frame.height).fold(0, u16::max);
        let encode = |out: &mut dyn std::io::Write| {
            let mut encoder = gif::Encoder::new(out, width, height, &[])?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            for frame in &self.frames {
                encoder.write_lzw_pre_encoded_frame(frame)?;
            }
            encoder.into_inner().map(drop)
        };
        io::write_atomically(&self.path, |out| encode(out).map_err(std::io::Error::other))
    }
}

fn check_name(path: &Path) -> std::io::Result<()> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gif")) {
        let cause = "a movie is written as .gif";
        return Err(std::io::Error::new(std::io::ErrorKind::InvalidInput, cause));
    }
    std::fs::metadata(path.with_file_name(".")).map(drop)
}
