//! Plot3D grids with their solution or function files, in any of the usual layouts.

mod layout;
mod solution;
mod stream;

use super::codec::{Codec, Evidence, OptionName, Reader};
use super::content::Content;
use super::error::{Error, Result};
use super::piece::{Lattice, Piece, PieceGeometry, Spacing};
use super::progress::Progress;
use super::reading::Reading;
use stream::Plot3dStream;

pub(super) const CODEC: Codec = Codec {
    name: "plot3d",
    extensions: &["xyz", "x", "g", "p3d"],
    recognise: |file| recognise(file.bytes()),
    evidence: Evidence::Length,
    hint: Some("A Plot3D solution is read only beside its grid"),
    read: Some(Reader::Bytes(read)),
    options: &[OptionName::Solution],
    ..Codec::BLANK
};

fn recognise(bytes: &[u8]) -> bool {
    open_grid(bytes, Progress::NONE).is_ok_and(|stream| layout::find(&stream).is_some())
}

fn open_grid<'a>(bytes: &'a [u8], progress: Progress) -> Result<Plot3dStream<'a>> {
    Plot3dStream::new(bytes, progress, |bare| layout::find(bare).is_some())
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let stream = open_grid(bytes, reading.progress)?;
    let layout = layout::find(&stream).ok_or_else(|| misfit(&stream))?;
    let mut position = layout.header.end;
    let mut blocks = Vec::new();
    for size in &layout.header.blocks {
        blocks
            .push(layout.read_block(&stream, &mut position, size).ok_or_else(|| misfit(&stream))?);
    }
    let mut solutions = Vec::new();
    if let Some(path) = reading.options.solution.clone() {
        let slabs: Vec<_> = blocks.iter().map(|block| block.slabs).collect();
        let bytes = reading.bytes(&path)?;
        solutions = reading.in_file(&path, |reading| {
            let stream = Plot3dStream::new(&bytes, Progress::NONE, |_| false)?;
            solution::read(&stream, &layout, &slabs, reading)
        })?;
    }
    solutions.resize_with(blocks.len(), Default::default);

    let has_blocks = blocks.len() > 1;
    let mut pieces = Vec::new();
    for ((size, block), solution) in layout.header.blocks.iter().zip(blocks).zip(solutions) {
        let size = [size[0], size[1], size.get(2).copied().unwrap_or(1)];
        let lattice = Lattice::new(size, Spacing::Curvilinear(block.points));
        let mut piece = Piece::new(PieceGeometry::Lattice(lattice), solution.arrays)?;
        piece.time = solution.time;
        piece.blank_around(|point| block.blanking.get(point) == Some(&0));
        if has_blocks {
            piece = piece.into_block(&format!("block {}", pieces.len() + 1));
        }
        pieces.push(piece);
    }
    Ok(Content::Pieces(pieces))
}

fn misfit(stream: &Plot3dStream) -> Error {
    let first = stream.headers(&[3, 2]).next();
    let sizes = first.map(|header| format!(" (such as {:?})", header.blocks[0]));
    Error::malformed(format_args!(
        "no Plot3D layout fits the grid sizes{} to the {}: the file is cut off, or is no grid",
        sizes.unwrap_or_default(),
        stream.describe()
    ))
    .within("the header")
}
