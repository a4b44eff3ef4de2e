//! Reads PLY, as text or binary.
//!
//! The header describes tables, which PLY calls elements. All are read alike, column by column,
//! and then the vertices, faces, strips and edges are picked out by name.

use crate::io::budget::check_growth;
use crate::io::codec::FileHead;
use crate::io::content::Content;
use crate::io::cursor::{self, Cursor, Encoding};
use crate::io::error::{Error, Result};
use crate::io::lines::{self, next_number, words};
use crate::io::number::{ByteOrder, Number, NumberType, Values};
use crate::io::piece::{Array, Cells, Piece, PieceGeometry, Shape, Site};
use crate::io::reading::Reading;
use crate::io::text::{quote, to_str};
use crate::mesh::Point;
use crate::shape::Family;

/// The properties that are by custom the components of one field. Longer groups come first.
const GROUPS: [(&str, &[&str]); 5] = [
    ("Normals", &["nx", "ny", "nz"]),
    ("RGBA", &["red", "green", "blue", "alpha"]),
    ("RGB", &["red", "green", "blue"]),
    ("TCoords", &["s", "t"]),
    ("TCoords", &["texture_u", "texture_v"]),
];

/// The most properties of a table. Gaussian splats, the widest in use, have about sixty.
const MAX_PROPERTIES: usize = 4096;

pub(super) fn recognise(file: &FileHead) -> bool {
    lines::trimmed(file.head()).next().is_some_and(|line| line.eq_ignore_ascii_case(b"ply"))
}

struct Table {
    name: String,
    rows: usize,
    properties: Vec<Property>,
}

struct Property {
    name: String,
    scalar: NumberType,
    /// The type of a list's length, if each row has a list.
    length: Option<NumberType>,
    numbers: Vec<f64>,
    /// Where each row's list ends in `numbers`.
    ends: Vec<usize>,
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let mut tables = reading.cursor(bytes).run(|cursor| {
        let mut tables = read_header(cursor)?;
        let rows: usize = tables.iter().map(|table| table.rows).sum();
        let rows_are_lines =
            cursor.encoding == Encoding::Text && lines::trimmed(cursor.rest()).count() >= rows;
        for table in &mut tables {
            table.read_rows(cursor, rows_are_lines, reading)?;
        }
        if cursor.encoding == Encoding::Text {
            cursor.expect_end()?;
        }
        Ok(tables)
    })?;
    let vertices = tables.iter().position(|table| table.name == "vertex");
    let mut vertices =
        tables.remove(vertices.ok_or_else(|| Error::malformed("no vertex element"))?);
    let points = vertices.take_points()?;
    let mut arrays = vertices.into_arrays(Site::Point, reading);

    // Faces come first, so that their arrays need only be filled out at the end.
    tables.sort_by_key(|table| table.name != "face");
    let mut cells = Cells::default();
    for mut table in tables.into_iter().filter(|table| table.rows > 0) {
        match table.name.as_str() {
            "face" if cells.len() == 0 => {
                let kept = table.take_faces(&mut cells, reading)?;
                let mut on_faces = table.into_arrays(Site::Cell, reading);
                on_faces.iter_mut().for_each(|array| array.gather(&kept));
                arrays.extend(on_faces);
            }
            "tristrips" => table.take_strips(&mut cells)?,
            "edge" => table.take_edges(&mut cells)?,
            name => reading.tally(format!("entries of the element {name:?}, left out"), table.rows),
        }
    }
    if cells.len() == 0 {
        arrays.retain(|array| array.site == Site::Point);
        cells = Cells::uniform(Shape::Vertex, (0..points.len() as u32).collect())?;
    }
    check_growth(cells.len().saturating_mul(arrays.len()), bytes.len())?;
    for array in arrays.iter_mut().filter(|array| array.site == Site::Cell) {
        let needed = cells.len() * array.components;
        if array.values.len() < needed {
            let mut numbers = array.values.clone().into_f64();
            numbers.resize(needed, f64::NAN);
            array.values = Values::compact(numbers);
        }
    }
    Piece::new(PieceGeometry::Cells(points, cells), arrays).map(Content::Piece)
}

fn read_header(cursor: &mut Cursor) -> Result<Vec<Table>> {
    cursor.expect("ply")?;
    let mut tables: Vec<Table> = Vec::new();
    let mut encoding = None;
    loop {
        let line = cursor.expect_line("end_header")?;
        let mut words = words(line);
        let mut lowercase = || to_str(words.next().unwrap_or_default()).to_ascii_lowercase();
        match lowercase().as_str() {
            "format" => {
                encoding = Some(match lowercase().as_str() {
                    "ascii" => Encoding::Text,
                    "binary_little_endian" => Encoding::Binary(ByteOrder::Little),
                    "binary_big_endian" => Encoding::Binary(ByteOrder::Big),
                    _ => return Err(Error::malformed(format!("{} is no format", quote(line)))),
                });
            }
            "element" => {
                let name = lowercase();
                let rows = cursor::count(next_number(&mut words)?)?;
                tables.push(Table { name, rows, properties: Vec::new() });
            }
            "property" => {
                let mut length = None;
                let mut type_name = lowercase();
                if type_name == "list" {
                    length = Some(number_type(&lowercase())?);
                    type_name = lowercase();
                }
                let scalar = number_type(&type_name)?;
                let name = words.map(to_str).collect::<Vec<_>>().join(" ");
                let table = tables
                    .last_mut()
                    .ok_or_else(|| Error::malformed("a property comes before the first element"))?;
                if table.properties.len() == MAX_PROPERTIES {
                    let cause = format!("an element has over {MAX_PROPERTIES} properties");
                    return Err(Error::unsupported(cause));
                }
                let property = Property { name, scalar, length, numbers: vec![], ends: vec![] };
                table.properties.push(property);
            }
            "end_header" => {
                cursor.encoding =
                    encoding.ok_or_else(|| Error::malformed("the header names no format"))?;
                return Ok(tables);
            }
            // Besides `comment` and `obj_info`, some programs write remarks with no keyword.
            _ => {}
        }
    }
}

fn number_type(name: &str) -> Result<NumberType> {
    Ok(match name {
        "char" | "int8" => NumberType::I8,
        "uchar" | "uint8" => NumberType::U8,
        "short" | "int16" => NumberType::I16,
        "ushort" | "uint16" => NumberType::U16,
        "int" | "int32" => NumberType::I32,
        "uint" | "uint32" => NumberType::U32,
        "int64" => NumberType::I64,
        "uint64" => NumberType::U64,
        "float" | "float32" => NumberType::F32,
        "double" | "float64" => NumberType::F64,
        _ => return Err(Error::malformed(format!("{} is no type", quote(name.as_bytes())))),
    })
}

/// A vertex index. What is none becomes the largest, which is out of every range.
fn index(number: f64) -> u32 {
    u32::from_float(number)
}

impl Property {
    fn lists(&self) -> impl Iterator<Item = &[f64]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.numbers[start..end])
    }
}

impl Table {
    fn read_rows(
        &mut self,
        cursor: &mut Cursor,
        rows_are_lines: bool,
        reading: &mut Reading,
    ) -> Result<()> {
        cursor.section = format!("element {}", self.name);
        if self.properties.is_empty() {
            return Ok(());
        }
        cursor.require(self.rows.saturating_mul(self.properties.len()), NumberType::U8)?;
        for _ in 0..self.rows {
            for property in &mut self.properties {
                let count = property.length.map_or(Ok(1), |length| cursor.count(length))?;
                for _ in 0..count {
                    property.numbers.push(cursor.number(property.scalar)?);
                }
                if property.length.is_some() {
                    property.ends.push(property.numbers.len());
                }
            }
            // What the header does not name must not shift the next row.
            if rows_are_lines && cursor.line_goes_on() {
                cursor.line();
                reading.tally("rows with more numbers than properties, cut short".into(), 1);
            }
        }
        Ok(())
    }

    fn position(&self, name: &str, is_list: bool) -> Option<usize> {
        self.properties.iter().position(|property| {
            property.name.eq_ignore_ascii_case(name) && property.length.is_some() == is_list
        })
    }

    /// Removes the property that has one of these names.
    fn take(&mut self, names: &[&str], is_list: bool) -> Result<Property> {
        match names.iter().find_map(|name| self.position(name, is_list)) {
            Some(position) => Ok(self.properties.remove(position)),
            None => {
                let cause = format!("the element {} has no property {}", self.name, names[0]);
                Err(Error::malformed(cause))
            }
        }
    }

    fn take_points(&mut self) -> Result<Vec<Point>> {
        let x = self.take(&["x"], false)?.numbers;
        let y = self.take(&["y"], false)?.numbers;
        let z = self.take(&["z"], false).map_or_else(|_| vec![0.0; x.len()], |z| z.numbers);
        let point = |i: usize| {
            cursor::finite([x[i], y[i], z[i]]).map_err(|error| error.within(&format!("vertex {i}")))
        };
        (0..x.len()).map(point).collect()
    }

    /// Adds the polygons, and returns the rows that they come from.
    fn take_faces(&mut self, cells: &mut Cells, reading: &mut Reading) -> Result<Vec<u32>> {
        let mut kept = Vec::new();
        let indices = self.take(&["vertex_indices", "vertex_index"], true)?;
        for (row, face) in (0..).zip(indices.lists()) {
            let Some(shape) = Shape::polygon(face.len()) else {
                reading.tally("faces with under 3 or over 1024 vertices, left out".into(), 1);
                continue;
            };
            let kind = cells.kind(&shape);
            cells.push(kind, face.iter().copied().map(index));
            kept.push(row);
        }
        Ok(kept)
    }

    fn take_strips(&mut self, cells: &mut Cells) -> Result<()> {
        let indices = self.take(&["vertex_indices", "vertex_index"], true)?;
        for strip in indices.lists().flat_map(|list| list.split(|&vertex| vertex == -1.0)) {
            cells.add_strip(&Vec::from_iter(strip.iter().copied().map(index)));
        }
        Ok(())
    }

    fn take_edges(&mut self, cells: &mut Cells) -> Result<()> {
        let starts = self.take(&["vertex1"], false)?.numbers;
        let ends = self.take(&["vertex2"], false)?.numbers;
        for (start, end) in starts.into_iter().zip(ends) {
            cells.add(&Family::Segment.into(), &[index(start), index(end)]);
        }
        Ok(())
    }

    /// The name of the field that the first property belongs to, and the positions of its
    /// components.
    fn first_field(&self) -> (String, Vec<usize>) {
        let name = &self.properties[0].name;
        for (field, members) in GROUPS {
            let positions: Option<Vec<_>> =
                members.iter().map(|member| self.position(member, false)).collect();
            if let Some(positions) = positions.filter(|positions| positions.contains(&0)) {
                return (field.into(), positions);
            }
        }
        // Vinea and CloudCompare write this prefix, and Vinea numbers the components.
        let bare = |name: &str| name.strip_prefix("scalar_").unwrap_or(name).to_owned();
        if let Some(stem) = name.strip_suffix("_0") {
            let is_next = |&k: &usize| self.properties[k].name == format!("{stem}_{k}");
            let positions: Vec<_> = (0..self.properties.len()).take_while(is_next).collect();
            if positions.len() > 1 {
                return (bare(stem), positions);
            }
        }
        (bare(name), vec![0])
    }

    fn into_arrays(mut self, site: Site, reading: &mut Reading) -> Vec<Array> {
        for list in self.properties.extract_if(.., |property| property.length.is_some()) {
            reading.warn(format!("the list property {:?} is left out", list.name));
        }
        let mut arrays = Vec::new();
        while !self.properties.is_empty() {
            let (name, mut positions) = self.first_field();
            let columns: Vec<&Property> = positions.iter().map(|&p| &self.properties[p]).collect();
            let tuple = |row: usize| columns.iter().map(move |column| column.numbers[row]);
            let alike = columns.iter().all(|column| column.scalar == columns[0].scalar);
            let scalar = if alike { columns[0].scalar } else { NumberType::F64 };
            let values = Values::narrowed((0..self.rows).flat_map(tuple).collect(), scalar);
            let mut array = Array::new(name, site, columns.len(), values);
            // With no names, four components would pass for a tensor.
            if array.name == "RGBA" {
                array = array.with_component_names(["R", "G", "B", "A"].map(String::from).into());
            }
            arrays.push(array);
            positions.sort_unstable();
            for &position in positions.iter().rev() {
                self.properties.remove(position);
            }
        }
        arrays
    }
}
