//! Pictures in sequence, as one file.

use std::io::{Error, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Picture, ffmpeg};
use crate::io;

/// The palette of a frame is learnt from one pixel in so many, which its authors advise as the best
/// trade of time for quality.
const PALETTE_SAMPLING: i32 = 10;

/// A GIF counts time in hundredths of a second, and browsers slow down frames shorter than two.
const SHORTEST_DELAY: u16 = 2;

/// An animated GIF or PNG that loops, or an MP4 video. Frames are compressed as they come, and the
/// file appears whole.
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
    interval: Duration,
    frames: EncodedFrames,
    /// The size of each frame.
    sizes: Vec<[u32; 2]>,
}

enum EncodedFrames {
    Gif(Vec<gif::Frame<'static>>),
    /// Each frame as a PNG file.
    Apng(Vec<Vec<u8>>),
    Mp4(Vec<Vec<u8>>),
}

crate::debug::debug_by!(Movie { path });

impl Movie {
    /// The extensions that a movie's name may have.
    #[doc(hidden)]
    pub const EXTENSIONS: &[&str] = &["gif", "apng", "mp4"];

    /// A movie whose frames last `interval` each. Its name ends in `.gif`, `.apng` or `.mp4`.
    ///
    /// Any other name, a folder that is not there, or an MP4 without the program `ffmpeg` is refused
    /// now, and not after all frames have been drawn.
    pub fn new(path: impl Into<PathBuf>, interval: Duration) -> Result<Self, io::Error> {
        let path = path.into();
        let frames = EncodedFrames::for_name(&path)
            .map_err(|cause| Error::new(cause.kind(), format!("{}: {cause}", path.display())))?;
        Ok(Self { path, interval, frames, sizes: Vec::new() })
    }

    /// Whether a name has one of the [extensions](Self::EXTENSIONS).
    pub(crate) fn is_named_by(path: &Path) -> bool {
        let own = path.extension().unwrap_or_default();
        Self::EXTENSIONS.iter().any(|extension| own.eq_ignore_ascii_case(extension))
    }

    /// Appends a frame. All must have one size.
    pub fn add(&mut self, picture: &Picture) {
        self.sizes.push(picture.size);
        match &mut self.frames {
            EncodedFrames::Gif(frames) => frames.push(gif_frame(picture, self.interval)),
            EncodedFrames::Apng(files) | EncodedFrames::Mp4(files) => {
                let mut file = Vec::new();
                picture.write_png(&mut file).expect("a picture can be written to memory");
                files.push(file);
            }
        }
    }

    /// Writes the frames so far. With none, it writes nothing.
    pub fn save(&self) -> Result<(), io::Error> {
        let Some(&size) = self.sizes.first() else { return Ok(()) };
        io::write_atomically(&self.path, |out| {
            if let Some(number) = self.sizes.iter().position(|&own| own != size) {
                return Err(Error::other(format!(
                    "frame {number} has another size than the first"
                )));
            }
            match &self.frames {
                EncodedFrames::Gif(frames) => write_gif(out, size, frames).map_err(Error::other),
                EncodedFrames::Apng(files) => write_apng(out, files, self.interval),
                EncodedFrames::Mp4(files) => ffmpeg::write_mp4(out, files, self.interval),
            }
        })
    }
}

impl EncodedFrames {
    fn for_name(path: &Path) -> std::io::Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let frames = match extension.to_str() {
            Some("gif") => Self::Gif(Vec::new()),
            Some("apng") => Self::Apng(Vec::new()),
            Some("mp4") => {
                ffmpeg::version()?;
                Self::Mp4(Vec::new())
            }
            _ => {
                let cause = "a movie is written as .gif, .apng or .mp4";
                return Err(Error::new(ErrorKind::InvalidInput, cause));
            }
        };
        std::fs::metadata(path.with_file_name("."))?;
        Ok(frames)
    }
}

fn gif_frame(picture: &Picture, interval: Duration) -> gif::Frame<'static> {
    // A side has at most `Picture::MAX_SIDE` pixels, which fits.
    let [width, height] = picture.size.map(|side| side as u16);
    let mut frame = if picture.opacities().is_some() {
        // A GIF's pixel is there or not, and what is not must not show the frame before.
        let mut bytes = picture.interleaved().into_owned();
        for [.., opacity] in bytes.as_chunks_mut::<4>().0 {
            *opacity = if *opacity < 128 { 0 } else { 255 };
        }
        let frame = gif::Frame::from_rgba_speed(width, height, &mut bytes, PALETTE_SAMPLING);
        gif::Frame { dispose: gif::DisposalMethod::Background, ..frame }
    } else {
        gif::Frame::from_rgb_speed(width, height, &picture.interleaved(), PALETTE_SAMPLING)
    };
    frame.delay = ((100.0 * interval.as_secs_f64()).round() as u16).max(SHORTEST_DELAY);
    frame.make_lzw_pre_encoded();
    frame
}

fn write_gif(
    out: &mut dyn Write,
    [width, height]: [u32; 2],
    frames: &[gif::Frame],
) -> Result<(), gif::EncodingError> {
    let mut encoder = gif::Encoder::new(out, width as u16, height as u16, &[])?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    for frame in frames {
        encoder.write_lzw_pre_encoded_frame(frame)?;
    }
    encoder.into_inner().map(drop)
}

fn write_apng(out: &mut dyn Write, files: &[Vec<u8>], interval: Duration) -> std::io::Result<()> {
    let open = |file| png::Decoder::new(std::io::Cursor::new(file)).read_info();
    let first = open(&files[0])?;
    let mut encoder = png::Encoder::new(out, first.info().width, first.info().height);
    encoder.set_color(first.info().color_type);
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_animated(files.len() as u32, 0)?;
    encoder.set_frame_delay((1e3 * interval.as_secs_f64()).round() as u16, 1000)?;
    let mut writer = encoder.write_header()?;
    for file in files {
        let mut reader = open(file)?;
        let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
        reader.next_frame(&mut bytes)?;
        writer.write_image_data(&bytes)?;
    }
    Ok(writer.finish()?)
}
