//! The parts that all written XML files share: their opening, and compressed inline arrays.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

use crate::io::number::with_numbers;
use crate::io::piece::{Array, Site};
use crate::io::vtk::stored::UNIT_KEY;

/// The bytes of one compressed block: enough for zlib's window to fill, twice VTK's own.
const BLOCK_SIZE: usize = 1 << 16;

/// How many blocks are gathered before they are compressed, in parallel.
const BLOCKS_AT_ONCE: usize = 64;

/// Higher levels take several times as long on a mesh's numbers, for a few per cent.
const COMPRESSION_LEVEL: u32 = 3;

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
    i8 = "Int8",
    u8 = "UInt8",
    i16 = "Int16",
    u16 = "UInt16",
    i32 = "Int32",
    u32 = "UInt32",
    i64 = "Int64",
    f32 = "Float32",
    f64 = "Float64"
);

/// The version that a file claims. meshio opens none above 1.0.
#[derive(Clone, Copy)]
pub(super) enum FileVersion {
    Usual,
    /// For Lagrange hexahedra, whose nodes VTK renumbers in a file that claims to be older.
    Renumbered,
}

/// Opens `<VTKFile>` for a data set such as `PolyData`, announcing how arrays are stored.
pub(super) fn begin_vtk_file(
    out: &mut dyn Write,
    data_set: &str,
    version: FileVersion,
) -> io::Result<()> {
    let version = match version {
        FileVersion::Usual => "1.0",
        FileVersion::Renumbered => "2.2",
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(out, r#"<VTKFile type="{data_set}" version="{version}" byte_order="LittleEndian" "#)?;
    writeln!(out, r#"header_type="UInt64" compressor="vtkZLibDataCompressor">"#)
}

/// An array that is compressed while it is being made.
#[derive(Default)]
pub(super) struct Compressed<T> {
    /// The values that are in no block yet.
    pending: Vec<T>,
    blocks: Vec<Vec<u8>>,
    length: usize,
}

impl<T: Storable> Compressed<T> {
    const BLOCK_LENGTH: usize = BLOCK_SIZE / size_of::<T>();

    fn of(values: impl IntoIterator<Item = T>) -> Self {
        let mut array = Self { pending: Vec::new(), blocks: Vec::new(), length: 0 };
        array.extend(values);
        array
    }

    pub(super) fn len(&self) -> usize {
        self.length
    }

    pub(super) fn extend(&mut self, values: impl IntoIterator<Item = T>) {
        for value in values {
            self.pending.push(value);
            self.length += 1;
            if self.pending.len() == BLOCKS_AT_ONCE * Self::BLOCK_LENGTH {
                self.compress();
            }
        }
    }

    fn compress(&mut self) {
        let compress = |block: &[T]| {
            let mut bytes = Vec::with_capacity(BLOCK_SIZE);
            block.iter().for_each(|value| value.append_to(&mut bytes));
            deflate(&bytes)
        };
        self.blocks.par_extend(self.pending.par_chunks(Self::BLOCK_LENGTH).map(compress));
        self.pending.clear();
    }

    /// Writes a whole `<DataArray>`. The name may be any text.
    pub(super) fn write(
        self,
        out: &mut dyn Write,
        name: &str,
        components: usize,
    ) -> io::Result<()> {
        self.write_with(out, &attributes(name, components), "")
    }

    fn write_with(mut self, out: &mut dyn Write, attributes: &str, keys: &str) -> io::Result<()> {
        self.compress();
        writeln!(out, r#"<DataArray type="{}" {attributes} format="binary">"#, T::NAME)?;
        write_blocks(out, &self.blocks, self.length * size_of::<T>())?;
        writeln!(out, "\n{keys}</DataArray>")
    }
}

fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(COMPRESSION_LEVEL));
    let written = encoder.write_all(bytes).and_then(|()| encoder.finish());
    let mut block = written.expect("writing to memory does not fail");
    block.shrink_to_fit();
    block
}

/// The sizes of the blocks and then the blocks, each part in base64 of its own.
fn write_blocks(out: &mut dyn Write, blocks: &[Vec<u8>], bytes: usize) -> io::Result<()> {
    let sizes = [blocks.len(), BLOCK_SIZE, bytes % BLOCK_SIZE];
    let sizes = sizes.into_iter().chain(blocks.iter().map(Vec::len));
    let header: Vec<u8> = sizes.flat_map(|size| (size as u64).to_le_bytes()).collect();
    out.write_all(STANDARD.encode(header).as_bytes())?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    blocks.iter().try_for_each(|block| encoder.write_all(block))?;
    encoder.finish().map(drop)
}

/// meshio gives a scalar the shape of a column if its one component is stated.
fn attributes(name: &str, components: usize) -> String {
    match components {
        1 => format!(r#"Name="{}""#, escape(name)),
        _ => format!(r#"Name="{}" NumberOfComponents="{components}""#, escape(name)),
    }
}

/// Writes a whole `<DataArray>` of plain numbers.
pub(super) fn write_data_array<T: Storable>(
    out: &mut dyn Write,
    name: &str,
    components: usize,
    values: &[T],
) -> io::Result<()> {
    Compressed::of(values.iter().copied()).write(out, name, components)
}

/// Writes a field in its own number type, with its component names and its unit.
pub(super) fn write_array(out: &mut dyn Write, array: &Array) -> io::Result<()> {
    let values = &array.values;
    let mut attributes = attributes(&array.name, array.components);
    for (component, name) in array.component_names.iter().enumerate() {
        attributes += &format!(r#" ComponentName{component}="{}""#, escape(name));
    }
    if array.site == Site::Whole {
        attributes += &format!(r#" NumberOfTuples="{}""#, values.len() / array.components);
    }
    let keys = array.unit.as_deref().map_or_else(String::new, |unit| {
        let opening = format!(r#"<InformationKey name="{UNIT_KEY}" location="vtkDataArray">"#);
        format!("{opening}{}</InformationKey>\n", escape(unit))
    });
    if array.is_wide_integer {
        let integers = (0..values.len()).map(|index| values.get(index) as i64);
        return Compressed::of(integers).write_with(out, &attributes, &keys);
    }
    with_numbers!(values, numbers => {
        Compressed::of(numbers.iter().copied()).write_with(out, &attributes, &keys)
    })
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
