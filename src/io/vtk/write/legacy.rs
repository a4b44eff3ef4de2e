//! A mesh as a binary legacy VTK file of version 5.1.

use std::io::{self, Write};

use super::grid::VtkGrid;
use crate::io::codec::Output;
use crate::io::error::Result;
use crate::io::listed::WrittenCell;
use crate::io::number::{NumberType, with_numbers};
use crate::io::piece::{Array, Site};
use crate::io::vtk::markers::GHOST_TYPE;
use crate::io::vtk::stored::UNIT_KEY;
use crate::mesh::Mesh3d;

/// The one integer type of this version that both VTK and meshio know.
const WIDE_INTEGER: &str = "vtktypeint64";

pub(in crate::io::vtk) fn prepare<'m>(
    mesh: &'m dyn Mesh3d,
    notes: &mut Vec<String>,
) -> Result<Output<'m>> {
    let grid = VtkGrid::new(mesh, notes)?;
    Ok(Box::new(move |out| write(out, &grid)))
}

fn write(out: &mut dyn Write, grid: &VtkGrid) -> io::Result<()> {
    writeln!(out, "# vtk DataFile Version 5.1\nWritten by Vinea\nBINARY")?;
    writeln!(out, "DATASET UNSTRUCTURED_GRID")?;
    let globals = grid.globals();
    write_field(out, globals.len(), globals.into_iter())?;
    write!(out, "POINTS {}", grid.written.point_count)?;
    write_values(out, &grid.coordinates())?;
    write_cells(out, grid)?;
    let mut arrays = grid.arrays();
    for (keyword, site, tuples) in [
        ("POINT_DATA", Site::Point, grid.written.point_count),
        ("CELL_DATA", Site::Cell, grid.written.cell_count),
    ] {
        let count = grid.array_count(site);
        if count > 0 && tuples > 0 {
            writeln!(out, "{keyword} {tuples}")?;
            write_field(out, count, arrays.by_ref().take(count))?;
        }
    }
    Ok(())
}

fn write_cells(out: &mut dyn Write, grid: &VtkGrid) -> io::Result<()> {
    // A polyhedron has its faces in place of its points.
    let entries = |cell: &WrittenCell| match grid.face_stream(cell) {
        stream if stream.is_empty() => cell.points.iter().map(|&point| point.into()).collect(),
        stream => stream,
    };
    let cells = grid.written.cell_count;
    let mut total = 0;
    grid.written.for_each_cell(|cell| total += entries(cell).len());
    writeln!(out, "CELLS {} {total}\nOFFSETS {WIDE_INTEGER}", cells + 1)?;
    let mut end = 0i64;
    out.write_all(&end.to_be_bytes())?;
    for_each_cell(out, grid, |out, cell| {
        end += entries(cell).len() as i64;
        out.write_all(&end.to_be_bytes())
    })?;
    writeln!(out, "CONNECTIVITY {WIDE_INTEGER}")?;
    for_each_cell(out, grid, |out, cell| {
        entries(cell).iter().try_for_each(|entry| out.write_all(&entry.to_be_bytes()))
    })?;
    writeln!(out, "CELL_TYPES {cells}")?;
    for_each_cell(out, grid, |out, cell| {
        out.write_all(&i32::from(grid.cell_type(cell)).to_be_bytes())
    })
}

/// Writes some bytes for each cell, and ends the line.
fn for_each_cell(
    out: &mut dyn Write,
    grid: &VtkGrid,
    mut write: impl FnMut(&mut dyn Write, &WrittenCell) -> io::Result<()>,
) -> io::Result<()> {
    let mut outcome = Ok(());
    grid.written.for_each_cell(|cell| {
        if outcome.is_ok() {
            outcome = write(out, cell);
        }
    });
    outcome?;
    writeln!(out)
}

fn write_field(
    out: &mut dyn Write,
    count: usize,
    arrays: impl Iterator<Item = Array>,
) -> io::Result<()> {
    if count > 0 {
        writeln!(out, "FIELD FieldData {count}")?;
    }
    for array in arrays {
        let tuples = array.values.len() / array.components.max(1);
        write!(out, "{} {} {tuples}", escape(&array.name), array.components)?;
        write_values(out, &array)?;
        write_metadata(out, &array)?;
    }
    Ok(())
}

/// Ends an array's heading with its type, and writes its values.
fn write_values(out: &mut dyn Write, array: &Array) -> io::Result<()> {
    let values = &array.values;
    let name = match values.number_type() {
        NumberType::F32 => "float",
        NumberType::F64 if !array.is_wide_integer => "double",
        // VTK takes ghosts in no other type.
        NumberType::U8 if array.name == GHOST_TYPE => "unsigned_char",
        _ => {
            writeln!(out, " {WIDE_INTEGER}")?;
            for index in 0..values.len() {
                out.write_all(&(values.get(index) as i64).to_be_bytes())?;
            }
            return writeln!(out);
        }
    };
    writeln!(out, " {name}")?;
    with_numbers!(values, numbers => {
        numbers.iter().try_for_each(|number| out.write_all(&number.to_be_bytes()))?;
    });
    writeln!(out)
}

fn write_metadata(out: &mut dyn Write, array: &Array) -> io::Result<()> {
    if array.component_names.is_empty() && array.unit.is_none() {
        return Ok(());
    }
    writeln!(out, "METADATA")?;
    if !array.component_names.is_empty() {
        writeln!(out, "COMPONENT_NAMES")?;
        array.component_names.iter().try_for_each(|name| writeln!(out, "{}", escape(name)))?;
    }
    if let Some(unit) = &array.unit {
        writeln!(out, "INFORMATION 1\nNAME {UNIT_KEY} LOCATION vtkDataArray")?;
        writeln!(out, "DATA {}", escape(unit))?;
    }
    writeln!(out)
}

/// A name as one word of ASCII. One that a reader would take for a keyword has a letter escaped.
fn escape(name: &str) -> String {
    if name.is_empty() {
        return "unnamed".into();
    }
    let upper = name.to_ascii_uppercase();
    let is_reserved = ["METADATA", "NULL_ARRAY"].iter().any(|word| upper.starts_with(word));
    let mut word = String::new();
    for (position, byte) in name.bytes().enumerate() {
        if byte.is_ascii_graphic() && !b"%\"".contains(&byte) && !(is_reserved && position == 0) {
            word.push(char::from(byte));
        } else {
            word += &format!("%{byte:02X}");
        }
    }
    word
}
