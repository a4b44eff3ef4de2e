//! A geometry file: its header, and its parts as the blocks of one domain.

use super::files::{FileSeries, StepLocation};
use super::part::{ElementSection, EnsightPart, Identifiers};
use super::stream::{EnsightStream, unexpected};
use crate::io::cursor::Encoding;
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{Piece, Site};
use crate::io::reading::Reading;

pub(super) struct GeometryFile {
    parts: Vec<EnsightPart>,
    encoding: Encoding,
    size: usize,
}

/// What must be known of the geometry to read a variable's file.
pub(super) struct PartIndex {
    pub(super) encoding: Encoding,
    /// The bytes of the geometry, which bound what its variables may take.
    pub(super) size: usize,
    pub(super) parts: Vec<PartCounts>,
}

pub(super) struct PartCounts {
    pub(super) number: i64,
    pub(super) points: usize,
    pub(super) cells: usize,
    pub(super) sections: Vec<ElementSection>,
}

impl GeometryFile {
    pub(super) fn read(
        files: &FileSeries,
        location: &StepLocation,
        reading: &mut Reading,
    ) -> Result<Self> {
        files.parse(location, None, reading, |stream, _| {
            let size = stream.cursor.rest().len();
            let identifiers = read_header(stream)?;
            let mut parts = Vec::new();
            let mut keyword = stream.keyword()?;
            if keyword == "extents" {
                stream.reals(6)?;
                keyword = stream.keyword()?;
            }
            if keyword == "coordinates" {
                return Err(Error::unsupported("this is EnSight 6; only EnSight Gold is read"));
            }
            while !keyword.is_empty() {
                if keyword != "part" {
                    return Err(unexpected(&keyword, "a part or a type of element"));
                }
                let (part, next) = EnsightPart::read(stream, identifiers)?;
                parts.push(part);
                keyword = next;
            }
            ensure!(!parts.is_empty(), "the geometry has no parts");
            Ok(Self { parts, encoding: stream.cursor.encoding, size })
        })
    }

    /// Gives the parts that have only coordinates the elements of another step.
    pub(super) fn borrow_elements(&mut self, whole: &Self) {
        for (part, other) in self.parts.iter_mut().zip(&whole.parts) {
            part.borrow_elements(other);
        }
    }

    pub(super) fn into_pieces(self, reading: &mut Reading) -> Result<(Vec<Piece>, PartIndex)> {
        let mut pieces = Vec::new();
        let mut parts = Vec::new();
        for mut part in self.parts {
            let number = part.number;
            let sections = std::mem::take(&mut part.sections);
            let piece = part.into_piece(&sections, reading);
            let piece = piece.map_err(|error| error.within(&format!("part {number}")))?;
            let points = piece.geometry.count(Site::Point);
            let cells = piece.geometry.count(Site::Cell);
            parts.push(PartCounts { number, points, cells, sections });
            pieces.push(piece);
        }
        ensure!(parts.iter().any(|part| part.cells > 0), "the geometry has no elements");
        Ok((pieces, PartIndex { encoding: self.encoding, size: self.size, parts }))
    }
}

fn read_header(stream: &mut EnsightStream) -> Result<Identifiers> {
    // Two descriptions come first, which text may leave blank.
    let mut keyword = stream.keyword()?;
    for _ in 0..2 {
        if !keyword.starts_with("node id") {
            keyword = stream.keyword()?;
        }
    }
    let are_listed = |keyword: &str, start: &str| match keyword.strip_prefix(start) {
        Some(mode) => Ok(matches!(mode.trim(), "given" | "ignore")),
        None => Err(unexpected(keyword, start)),
    };
    let of_nodes = are_listed(&keyword, "node id")?;
    let of_elements = are_listed(&stream.keyword()?, "element id")?;
    Ok(Identifiers { of_nodes, of_elements })
}
