//! Medit's `.mesh` and `.meshb` files and their solutions, as Gmsh, Mmg, FreeFEM and CGAL write them.

mod cells;
mod sections;
mod solution;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::codec::{Codec, OptionName, Reader};
use super::content::Content;
use super::cursor::Cursor;
use super::error::{Error, Result, ensure};
use super::foreign;
use super::number::Values;
use super::piece::{Array, Cells, FileNumbers, Piece, PieceGeometry, Site};
use super::progress::Progress;
use super::reading::Reading;
use crate::mesh::Point;
use crate::shape::Family;
use cells::CellSection;
use sections::{KeywordReader, MeditKeyword};
use solution::Solution;

pub(super) const CODEC: Codec = Codec {
    name: "medit",
    extensions: &["mesh", "meshb", "sol", "solb"],
    recognise: |file| sections::recognise(file.head()),
    read: Some(Reader::Bytes(read)),
    options: &[OptionName::Solution],
    ..Codec::BLANK
};

/// What a mesh file and its solution file hold together.
#[derive(Default)]
struct MeditFile {
    points: Vec<Point>,
    point_references: Vec<i32>,
    cells: Vec<CellSection>,
    orderings: FxHashMap<Family, Vec<usize>>,
    solutions: Vec<Solution>,
    time: Option<f64>,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let mut file = MeditFile::default();
    reading.cursor(bytes).run(|cursor| {
        foreign::refuse(bytes)?;
        file.read(cursor, reading)?;
        ensure!(!file.points.is_empty() || !file.solutions.is_empty(), "the file has no Vertices");
        Ok(())
    })?;
    if file.points.is_empty() {
        let Some(mesh) = sibling(reading.path(), ["mesh", "meshb"]) else {
            let cause = "this is a solution, and there is no mesh of its name beside it";
            return Err(Error::malformed(cause));
        };
        file.read_other(&mesh, reading)?;
    } else if let Some(solution) = reading.options.solution.clone() {
        file.read_other(&solution, reading)?;
    } else if let Some(solution) = sibling(reading.path(), ["sol", "solb"]) {
        // The user did not ask for it, and it may be left over from an earlier mesh.
        let own = file.solutions.len();
        if let Err(error) = file.read_solution(&solution, reading) {
            file.solutions.truncate(own);
            reading.warn(format!("{error}; the solution is left out"));
        }
    }
    file.into_piece().map(Content::Piece)
}

/// The file of the same name with one of these extensions, if there is one.
fn sibling(path: &Path, extensions: [&str; 2]) -> Option<PathBuf> {
    extensions.map(|extension| path.with_extension(extension)).into_iter().find(|p| p.is_file())
}

impl MeditFile {
    fn read_other(&mut self, path: &Path, reading: &mut Reading) -> Result<()> {
        let bytes = reading.bytes(path)?;
        let outcome = Cursor::new(&bytes, Progress::NONE).run(|cursor| self.read(cursor, reading));
        outcome.map_err(|error| error.in_file(path))
    }

    /// Reads a solution file, and checks that it fits the mesh.
    fn read_solution(&mut self, path: &Path, reading: &mut Reading) -> Result<()> {
        self.read_other(path, reading)?;
        let arrays = solution::arrays(&self.solutions, self.points.len(), &self.families());
        arrays.map(drop).map_err(|error| error.in_file(path))
    }

    fn read(&mut self, cursor: &mut Cursor, reading: &mut Reading) -> Result<()> {
        let mut sections = KeywordReader::open(cursor)?;
        while let Some(section) = sections.next(cursor, reading)? {
            match section {
                MeditKeyword::Vertices => {
                    for _ in 0..cursor.count(sections.integer)? {
                        self.points.push(cursor.point(sections.real, sections.dimension)?);
                        self.point_references.push(cursor.number(sections.integer)?);
                    }
                }
                MeditKeyword::Cells(family, order) => {
                    let known = self.points.len();
                    let points = if known == 0 { u32::MAX as usize } else { known };
                    self.cells.push(CellSection::read(family, order, points, &sections, cursor)?);
                }
                MeditKeyword::Ordering(family, order) => {
                    let ordering = cells::read_ordering(family, order, &sections, cursor)?;
                    self.orderings.insert(family, ordering);
                }
                MeditKeyword::Solution(family) => {
                    self.solutions.push(Solution::read(family, &sections, cursor)?);
                }
                MeditKeyword::Time => self.time = Some(cursor.number(sections.real)?),
            }
        }
        Ok(())
    }

    /// The family of each cell.
    fn families(&self) -> Vec<Family> {
        let each = |cells: &CellSection| std::iter::repeat_n(cells.family, cells.references.len());
        self.cells.iter().flat_map(each).collect()
    }

    fn into_piece(self) -> Result<Piece> {
        let mut arrays = solution::arrays(&self.solutions, self.points.len(), &self.families())?;
        let mut cells = Cells::default();
        let mut references = Vec::new();
        let mut numbers = Vec::new();
        for mut section in self.cells.into_iter().filter(|section| !section.nodes.is_empty()) {
            section.reorder(self.orderings.get(&section.family), &self.points)?;
            let kind = cells.kind(&section.shape);
            for nodes in section.nodes.chunks(section.shape.node_count()) {
                cells.push(kind, nodes.iter().copied());
            }
            // Each section counts its cells from one.
            numbers.extend(1..=section.references.len() as i64);
            references.extend(section.references);
        }
        for (name, site, values) in [
            ("reference", Site::Cell, references.clone()),
            ("vertex reference", Site::Point, self.point_references),
        ] {
            if values.iter().any(|&reference| reference != 0) {
                arrays.push(Array::new(name, site, 1, Values::I32(values)));
            }
        }
        Ok(Piece {
            time: self.time,
            tags: references,
            element_numbers: FileNumbers::listed(numbers),
            node_numbers: FileNumbers::counted_from(1),
            ..Piece::new(PieceGeometry::Cells(self.points, cells), arrays)?
        })
    }
}
