//! Finished pictures.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use crate::io;

/// A picture in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub(super) size: [u32; 2],
    pub(super) pixels: Vec<[u8; 3]>,
    /// Empty if the background is opaque.
    pub(super) opacities: Vec<u8>,
}

impl Picture {
    /// The most pixels on either side.
    pub const MAX_SIDE: u32 = crate::gpu::MAX_SIDE;

    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Red, green and blue in sRGB, row by row from the top.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// The opacity of each pixel, if the background is transparent. The colours are not
    /// premultiplied.
    pub fn opacities(&self) -> Option<&[u8]> {
        (!self.opacities.is_empty()).then_some(&self.opacities)
    }

    /// The bytes of the pixels, each followed by its opacity if the background is transparent.
    pub(super) fn interleaved(&self) -> Cow<'_, [u8]> {
        let Some(opacities) = self.opacities() else { return self.pixels.as_flattened().into() };
        self.pixels.iter().zip(opacities).flat_map(|(&[r, g, b], &a)| [r, g, b, a]).collect()
    }

    /// Writes a PNG file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), io::Error> {
        io::write_atomically(path, |out| self.write_png(out))
    }

    /// Writes the bytes of a PNG file.
    pub fn write_png(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let mut encoder = png::Encoder::new(out, self.size[0], self.size[1]);
        let is_opaque = self.opacities.is_empty();
        encoder.set_color(if is_opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.interleaved())?;
        Ok(writer.finish()?)
    }
}
