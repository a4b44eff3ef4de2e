//! Gmsh's `.msh`, versions 2, 4.0 and 4.1, as text or binary.

mod data;
mod elements;
mod entities;
mod header;
mod nodes;
mod scheme;
mod sections;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::codec::{Codec, Reader};
use super::content::Content;
use super::cursor::Cursor;
use super::error::{Error, Result, ensure};
use super::piece::{FileNumbers, Piece, PieceGeometry, TagName};
use super::progress::Progress;
use super::reading::Reading;
use super::{foreign, text};
use crate::grid::Role;
use crate::mesh::Region;
use sections::GmshSection;

pub(super) const CODEC: Codec = Codec {
    name: "gmsh",
    extensions: &["msh"],
    recognise: |file| recognise(file.head()),
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

fn recognise(bytes: &[u8]) -> bool {
    let mut cursor = Cursor::new(bytes, Progress::NONE);
    ["$MeshFormat", "$Comments", "$NOD"].iter().any(|keyword| cursor.accept(keyword))
}

/// What a file holds, or the files of all its partitions.
#[derive(Default)]
struct GmshModel {
    entities: entities::Entities,
    names: Vec<TagName>,
    nodes: nodes::NodeTable,
    elements: elements::GmshElements,
    views: data::Views,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let mut model = GmshModel::default();
    let sections = model.read_mesh(bytes, reading)?;
    let mut others = Vec::new();
    for path in other_partitions(reading.path(), model.elements.only_partition()) {
        let bytes = reading.bytes(&path)?;
        let sections = reading.in_file(&path, |reading| model.read_mesh(&bytes, reading))?;
        others.push((path, bytes, sections));
    }
    model.elements.merge_repeats();
    model.read_views(bytes, &sections, reading)?;
    let mut size = bytes.len();
    for (path, bytes, sections) in others {
        reading.in_file(&path, |reading| model.read_views(&bytes, &sections, reading))?;
        size += bytes.len();
    }
    let views = std::mem::take(&mut model.views);
    let piece = model.into_piece(reading)?;
    views.attach(piece, size, reading)
}

/// The files of the other partitions, if `path` holds only that one and is named as Gmsh names
/// it: `NAME_1.msh`, `NAME_2.msh` and so on.
fn other_partitions(path: &Path, partition: Option<i32>) -> Vec<PathBuf> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let Some(own) = partition else { return Vec::new() };
    let Some(stem) = name.strip_suffix(&format!("_{own}.msh")) else { return Vec::new() };
    let others = (1..).filter(|&number| number != own);
    let paths = others.map(|number| path.with_file_name(format!("{stem}_{number}.msh")));
    paths.take_while(|path| path.is_file()).collect()
}

impl GmshModel {
    /// Reads all sections but the views, and returns those.
    fn read_mesh(&mut self, bytes: &[u8], reading: &mut Reading) -> Result<Vec<GmshSection>> {
        reading.cursor(bytes).run(|cursor| {
            foreign::refuse(bytes)?;
            let mut sections = sections::find(cursor)?;
            let is_view = |section: &mut GmshSection| data::site(&section.keyword()).is_some();
            let views = sections.extract_if(.., is_view).collect();
            let is_elements = |section: &GmshSection| section.keyword() == "elements";
            // Elements name nodes and entities.
            sections.sort_by_key(is_elements);
            for section in &sections {
                self.read_section(section, cursor, reading)?;
            }
            ensure!(sections.iter().any(is_elements), "the file ends without $Elements");
            Ok(views)
        })
    }

    fn read_section(
        &mut self,
        section: &GmshSection,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<()> {
        let keyword = section.keyword();
        match keyword.as_str() {
            "physicalnames" => section.read(cursor, |_, cursor| self.read_names(cursor)),
            "entities" | "partitionedentities" => section.read(cursor, |header, cursor| {
                self.entities.read(keyword != "entities", header, cursor)
            }),
            "nodes" | "parametricnodes" => section
                .read(cursor, |header, cursor| self.nodes.read(keyword != "nodes", header, cursor)),
            "elements" => section.read(cursor, |header, cursor| {
                self.elements.read(header, &self.entities, &self.nodes.numbering, cursor, reading)
            }),
            "interpolationscheme" => section.read(cursor, |_, c| self.views.read_scheme(c)),
            _ => section.skip(cursor),
        }
    }

    fn read_names(&mut self, cursor: &mut Cursor) -> Result<()> {
        for _ in 0..cursor.parse_count()? {
            let line = header::string(cursor)?;
            // The name is quoted, or else is the last word.
            let split = line.split_once('"').or_else(|| line.rsplit_once(char::is_whitespace));
            let (numbers, name) = split.unwrap_or_default();
            let numbers = numbers.split_whitespace().map(|w| text::parse_integer(w.as_bytes()));
            let (dimensions, tag) = match Vec::from_iter(numbers)[..] {
                [Some(dimension @ 0..=3), Some(tag)] => (dimension..=dimension, tag),
                // Version 2.0 gives no dimension.
                [Some(tag)] => (0..=3, tag),
                _ => return Err(Error::malformed("expected a dimension, a tag and a name")),
            };
            for dimension in dimensions {
                self.names.push(TagName {
                    dimension: dimension as usize,
                    tag: tag as i32,
                    name: name.into(),
                });
            }
        }
        Ok(())
    }

    fn read_views(
        &mut self,
        bytes: &[u8],
        sections: &[GmshSection],
        reading: &mut Reading,
    ) -> Result<()> {
        reading.cursor(bytes).run(|cursor| {
            for section in sections {
                let Some(site) = data::site(&section.keyword()) else { continue };
                section.read(cursor, |header, cursor| {
                    let nodes = &self.nodes.numbering;
                    self.views.read(site, header, nodes, &self.elements, cursor, reading)
                })?;
            }
            Ok(())
        })
    }

    fn into_piece(self, reading: &mut Reading) -> Result<Piece> {
        let Self { names, nodes, elements, .. } = self;
        if nodes.moved > 0 {
            let message = "nodes that are listed again elsewhere, where the first place holds";
            reading.tally(message.into(), nodes.moved);
        }
        let regions = further_groups(&elements, &names);
        let arrays = elements.arrays();
        let has_groups = elements.physical.iter().any(|&tag| tag != 0);
        let role = |&is_ghost: &bool| if is_ghost { Role::Ghost } else { Role::Kept };
        Ok(Piece {
            tags: if has_groups { elements.physical } else { elements.entity },
            names,
            regions,
            roles: elements.ghost.iter().map(role).collect(),
            element_numbers: FileNumbers::listed(elements.numbers),
            node_numbers: FileNumbers::listed(nodes.numbers),
            ..Piece::new(PieceGeometry::Cells(nodes.points, elements.cells), arrays)?
        })
    }
}

/// The groups that elements of the highest dimension are in besides their first, and then the named
/// groups of lower dimensions, such as an inlet.
fn further_groups(elements: &elements::GmshElements, names: &[TagName]) -> Vec<Region> {
    let top = elements.cells.dimension();
    let dimension = |cell: usize| elements.cells.shape(cell).dimension();
    let firsts = elements.physical.iter().copied().enumerate();
    let lower_firsts = firsts.filter(|&(cell, tag)| tag != 0 && dimension(cell) < top);
    let mut groups: BTreeMap<(Reverse<usize>, i32), Vec<usize>> = BTreeMap::new();
    for (cell, tag) in lower_firsts.chain(elements.further_groups.iter().copied()) {
        if tag != 0 {
            groups.entry((Reverse(dimension(cell)), tag)).or_default().push(cell);
        }
    }
    let mut regions = Vec::new();
    for ((Reverse(dimension), tag), cells) in groups {
        match names.iter().find(|named| named.dimension == dimension && named.tag == tag) {
            Some(named) => regions.push(Region::new(&named.name, cells)),
            None if dimension == top => regions.push(Region::new(format!("tag {tag}"), cells)),
            None => {}
        }
    }
    regions
}
