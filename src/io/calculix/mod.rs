//! CalculiX's `.frd` results, as text or binary.
//!
//! A file is a row of blocks: the nodes, the elements, and then one block for each field at each
//! step. Opening reads the mesh and notes where the others begin.

mod records;
mod results;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::budget::check_growth;
use super::codec::{Codec, FileHead, Reader};
use super::content::{Content, TimeStep};
use super::cursor::{self, Cursor};
use super::domain::Domain;
use super::error::{Error, Result, ensure};
use super::lines::{self, next_number, words};
use super::number::{NumberType, Values};
use super::numbered::{CombinedMesh, NumberIndex, NumberedMesh, put_rising_edges_last};
use super::piece::{Array, Site, Variable};
use super::reading::Reading;
use super::text::{quote, to_str};
use crate::mesh::Region;
use crate::shape::Family;
use records::BlockForm;
use results::ResultBlock;

pub(super) const CODEC: Codec = Codec {
    name: "frd",
    extensions: &["frd"],
    recognise,
    read: Some(Reader::Path(read)),
    ..Codec::BLANK
};

/// The family and the number of nodes of each element type, by its number.
const TYPES: [(i64, Family, usize); 14] = [
    (1, Family::Hexahedron, 8),
    (2, Family::Prism, 6),
    (3, Family::Tetrahedron, 4),
    (4, Family::Hexahedron, 20),
    (5, Family::Prism, 15),
    (6, Family::Tetrahedron, 10),
    (7, Family::Triangle, 3),
    (8, Family::Triangle, 6),
    (9, Family::Quadrilateral, 4),
    (10, Family::Quadrilateral, 8),
    (11, Family::Segment, 2),
    (12, Family::Segment, 3),
    (15, Family::Pyramid, 5),
    (16, Family::Pyramid, 13),
];

fn recognise(file: &FileHead) -> bool {
    let mut lines = lines::trimmed(file.head());
    let mut next_begins =
        |keys: &[&str]| lines.next().is_some_and(|line| lines::begins_with_any(line, keys));
    next_begins(&["1C"]) && next_begins(&["1U", "1P", "2C"])
}

#[derive(Default)]
struct Outline {
    mesh: NumberedMesh,
    /// The positions of the elements, by the number of their material.
    materials: BTreeMap<i64, Vec<usize>>,
    material_names: BTreeMap<i64, String>,
    blocks: Vec<ResultBlock>,
}

/// What the steps share.
struct FrdFile {
    path: PathBuf,
    bytes: Vec<u8>,
    nodes: NumberIndex,
}

fn read(path: &Path, reading: &mut Reading) -> Result<Content> {
    let bytes = reading.bytes(path)?;
    let mut outline = Outline::default();
    reading.cursor(&bytes).run(|cursor| outline.read(cursor, reading))?;
    let mut assembly = CombinedMesh::default();
    assembly.add(&outline.mesh)?;
    let mut piece = assembly.into_piece()?;
    if outline.materials.len() > 1 {
        for (number, elements) in outline.materials {
            let name = outline.material_names.remove(&number);
            let name = name.unwrap_or_else(|| format!("material {number}"));
            piece.regions.push(Region::new(name, elements));
        }
    }
    if outline.blocks.is_empty() {
        return Ok(Content::Piece(piece));
    }
    let domain = Domain::new(vec![piece], reading)?;
    let results = Arc::new(FrdFile { path: path.into(), bytes, nodes: outline.mesh.nodes });
    let groups: Vec<_> = outline.blocks.chunk_by(ResultBlock::is_simultaneous).collect();
    // Frequencies and buckling factors stand where the time does, and may repeat or fall.
    let has_times = groups.is_sorted_by(|a, b| a[0].value < b[0].value);
    if !has_times {
        reading.warn(
            "the steps' times or frequencies do not ascend, so the steps are counted, \
             and \"step value\" holds the file's figure",
        );
    }
    let mut steps = Vec::new();
    for (index, blocks) in groups.into_iter().enumerate() {
        let components: usize = blocks.iter().map(|block| block.components.len()).sum();
        check_growth(components.saturating_mul(results.nodes.numbers.len()), results.bytes.len())?;
        let value = blocks[0].value;
        let blocks = blocks.to_vec();
        let domain = domain.clone();
        let results = results.clone();
        let build = move |_: &mut Reading| {
            let mut variables: Vec<_> = blocks.iter().map(|b| variable(b, &results)).collect();
            if !has_times {
                let value = Array::new("step value", Site::Whole, 1, Values::F64(vec![value]));
                variables.push(value.into());
            }
            Ok(Content::Domain(domain.clone(), vec![variables]))
        };
        steps.push(if has_times {
            TimeStep::new(value, build)
        } else {
            TimeStep::counted(index, build)
        });
    }
    Ok(Content::Series(steps))
}

fn variable(block: &ResultBlock, results: &Arc<FrdFile>) -> Variable {
    let results = results.clone();
    let own = block.clone();
    let variable =
        Variable::new(&block.name, Site::Point, block.components.len(), move |reading| {
            let cursor = reading.cursor(&results.bytes);
            let values = cursor.run(|cursor| own.read_values(cursor, &results.nodes));
            values.map_err(|error| error.in_file(&results.path))
        });
    if block.has_component_names() {
        return variable.with_component_names(block.components.clone());
    }
    variable
}

impl Outline {
    fn read(&mut self, cursor: &mut Cursor, reading: &mut Reading) -> Result<()> {
        while let Some(line) = cursor.next_line()? {
            let line = line.trim_ascii();
            if let Some(header) = lines::after(line, "2C") {
                cursor.section = "the nodes".into();
                self.read_nodes(header, cursor)?;
            } else if let Some(header) = lines::after(line, "3C") {
                cursor.section = "the elements".into();
                self.read_elements(header, cursor)?;
            } else if let Some(header) = lines::after(line, "100C") {
                self.blocks.extend(ResultBlock::skim(header, cursor, reading)?);
            } else if let Some(material) = lines::after(line, "1UMAT") {
                let material = material.trim_ascii();
                let digits = material.iter().take_while(|byte| byte.is_ascii_digit()).count();
                let (number, name) = material.split_at(digits);
                if let Ok(number) = lines::number(number) {
                    self.material_names.insert(number, to_str(name.trim_ascii()).into_owned());
                }
            } else if line == b"9999" {
                return Ok(());
            } else {
                let is_remark = lines::begins_with_any(line, &["1C", "1U", "1P"]);
                ensure!(is_remark || line == b"-3", "expected a block, found {}", quote(line));
            }
            cursor.section.clear();
        }
        reading.warn("the file lacks its closing 9999, and may be cut off");
        Ok(())
    }

    fn read_nodes(&mut self, header: &[u8], cursor: &mut Cursor) -> Result<()> {
        let (count, form) = count_and_form(header)?;
        if let BlockForm::Binary(real) = form {
            return records::in_binary(cursor, |cursor| {
                for _ in 0..count {
                    let number = cursor.number(NumberType::I32)?;
                    self.mesh.add_node(number, cursor.point(real, 3)?)?;
                }
                Ok(())
            });
        }
        let mut values = Vec::new();
        while let Some(number) = records::next_record(cursor, 3, &mut values)? {
            self.mesh.add_node(number, [values[0], values[1], values[2]])?;
        }
        Ok(())
    }

    fn read_elements(&mut self, header: &[u8], cursor: &mut Cursor) -> Result<()> {
        let (count, form) = count_and_form(header)?;
        let BlockForm::Text { mut width } = form else {
            return records::in_binary(cursor, |cursor| {
                for _ in 0..count {
                    let [number, code, _group, material] = cursor.array(NumberType::I32)?;
                    let (family, node_count) = element_type(code)?;
                    let nodes = cursor.numbers(NumberType::I32, node_count)?;
                    self.add_element(number, family, material, nodes)?;
                }
                Ok(())
            });
        };
        // Converters leave out the flag for wide columns, even where their numbers need those.
        if self.mesh.nodes.numbers.iter().any(|&number| number >= 10_i64.pow(width as u32)) {
            width = records::WIDE_COLUMNS;
        }
        while let Some(line) = records::next_line(cursor, "-1")? {
            let mut words = words(line);
            let number = next_number(&mut words)?;
            let (family, node_count) = element_type(next_number(&mut words)?)?;
            let material = words.nth(1).map_or(Ok(0), lines::number)?;
            let nodes = records::read_node_numbers(cursor, node_count, width)?;
            self.add_element(number, family, material, nodes)?;
        }
        Ok(())
    }

    fn add_element(
        &mut self,
        number: i64,
        family: Family,
        material: i64,
        mut nodes: Vec<i64>,
    ) -> Result<()> {
        put_rising_edges_last(family, &mut nodes);
        self.materials.entry(material).or_default().push(self.mesh.elements.numbers.len());
        self.mesh.add_element(number, family, &nodes)
    }
}

/// What the first line of the nodes or the elements says. Old files of text give neither.
fn count_and_form(header: &[u8]) -> Result<(usize, BlockForm)> {
    let mut numbers = words(header).map(lines::number::<i64>);
    let count = cursor::count(numbers.next().unwrap_or(Ok(0))?)?;
    Ok((count, BlockForm::numbered(numbers.next().unwrap_or(Ok(0))?)?))
}

fn element_type(code: i64) -> Result<(Family, usize)> {
    match TYPES.iter().find(|(known, ..)| *known == code) {
        Some(&(_, family, node_count)) => Ok((family, node_count)),
        None => Err(Error::unsupported(format_args!("element type {code} is not supported"))),
    }
}
