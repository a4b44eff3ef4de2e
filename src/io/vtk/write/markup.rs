//! The parts that all written XML files share: their opening, and compressed inline arrays.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

const BLOCK_SIZE: usize = 1 << 16;

/// A number type that VTK has a name for.
pub(super) trait Storable: Copy + Sync {
    const NAME: &str;
    fn append_to(self, bytes: &mut Vec<u8>);
}

macro_rules! storable {
    ($($type:ty = $name:literal),*) => {$(
        impl Storable for $type {
            const NAME: &str = $name;
            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }
        }
    )*};
}
storable!(
    u8 = "UInt8",
    i32 = "Int32",
    u32 = "UInt32",
    i64 = "Int64",
    f32 = "Float32",
    f64 = "Float64"
);

/// The version that a file claims. meshio opens none above 1.0.
#[derive(Clone, Copy)]
pub(super) enum Version {
    Usual,
    /// For Lagrange hexahedra, whose nodes VTK renumbers in a file that claims to be older.
    Renumbered,
}

/// Opens `<VTKFile>` for a data set such as `PolyData`, announcing how [`write_data_array`] stores.
pub(super) fn begin_vtk_file(
    out: &mut dyn Write,
    data_set: &str,
    version: Version,
) -> io::Result<()> {
    let version = match version {
        Version::Usual => "1.0",
        Version::Renumbered => "2.2",
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(out, r#"<VTKFile type="{data_set}" version="{version}" byte_order="LittleEndian" "#)?;
    writeln!(out, r#"header_type="UInt64" compressor="vtkZLibDataCompressor">"#)
}

/// Writes a whole `<DataArray>`. The name may be any text.
pub(super) fn write_data_array<T: Storable>(
    out: &mut dyn Write,
    name: &str,
    components: usize,
    values: &[T],
) -> io::Result<()> {
    let compress = |block: &[T]| {
        let mut bytes = Vec::with_capacity(BLOCK_SIZE);
        block.iter().for_each(|value| value.append_to(&mut bytes));
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(3));
        encoder.write_all(&bytes)?;
        encoder.finish()
    };
    let blocks = values.par_chunks(BLOCK_SIZE / size_of::<T>()).map(compress);
    let blocks = blocks.collect::<io::Result<Vec<_>>>()?;
    let sizes = [blocks.len(), BLOCK_SIZE, size_of_val(values) % BLOCK_SIZE];
    let sizes = sizes.into_iter().chain(blocks.iter().map(Vec::len));
    let header: Vec<u8> = sizes.flat_map(|size| (size as u64).to_le_bytes()).collect();

    write!(out, r#"<DataArray type="{}" Name="{}" "#, T::NAME, escape(name))?;
    writeln!(out, r#"NumberOfComponents="{components}" format="binary">"#)?;
    out.write_all(STANDARD.encode(header).as_bytes())?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    blocks.iter().try_for_each(|block| encoder.write_all(block))?;
    writeln!(encoder.finish()?, "\n</DataArray>")
}

/// Text for an attribute. XML has no way to write most control codes.
pub(super) fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '<' | '>' | '&' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}
