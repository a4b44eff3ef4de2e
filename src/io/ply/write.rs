//! A surface's triangles and segments as binary PLY, with its fields as properties.

use std::io::{self, Write};

use crate::extract::{DataArray, Surface};
use crate::io::codec::{Output, note_left_out};
use crate::io::error::{Error, Result};
use crate::io::names::UniqueNames;

pub(super) fn prepare<'a>(surface: &'a Surface, notes: &mut Vec<String>) -> Result<Output<'a>> {
    if i32::try_from(surface.points.len()).is_err() {
        return Err(Error::unsupported("PLY holds at most 2³¹ − 1 points"));
    }
    note_left_out("dots", surface.dots.len(), notes);
    let on_points = Properties::new(surface.point_data().collect(), notes);
    let on_cells = Properties::new(surface.cell_data().collect(), notes);
    Ok(Box::new(move |out| {
        write_header(out, surface, &on_points, &on_cells)?;
        for (number, point) in surface.points.iter().enumerate() {
            out.write_all(point.map(f64::to_le_bytes).as_flattened())?;
            if let Some(normal) = surface.normals.get(number) {
                out.write_all(normal.map(f32::to_le_bytes).as_flattened())?;
            }
            on_points.write_values(out, number)?;
        }
        for (cell, triangle) in surface.triangles.iter().enumerate() {
            out.write_all(&[3])?;
            out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
            on_cells.write_values(out, cell)?;
        }
        for (cell, segment) in (surface.triangles.len()..).zip(&surface.segments) {
            out.write_all(segment.map(u32::to_le_bytes).as_flattened())?;
            on_cells.write_values(out, cell)?;
        }
        Ok(())
    }))
}

fn write_header(
    out: &mut dyn Write,
    surface: &Surface,
    on_points: &Properties,
    on_cells: &Properties,
) -> io::Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0")?;
    writeln!(out, "element vertex {}", surface.points.len())?;
    writeln!(out, "property double x\nproperty double y\nproperty double z")?;
    if !surface.normals.is_empty() {
        writeln!(out, "property float nx\nproperty float ny\nproperty float nz")?;
    }
    on_points.declare(out)?;
    writeln!(out, "element face {}", surface.triangles.len())?;
    writeln!(out, "property list uchar int vertex_indices")?;
    on_cells.declare(out)?;
    if !surface.segments.is_empty() {
        writeln!(out, "element edge {}", surface.segments.len())?;
        writeln!(out, "property int vertex1\nproperty int vertex2")?;
        on_cells.declare(out)?;
    }
    writeln!(out, "end_header")
}

/// Arrays, and a name for each component of each.
struct Properties<'a> {
    arrays: Vec<DataArray<'a>>,
    names: Vec<String>,
}

impl<'a> Properties<'a> {
    /// A property's name is one word of ASCII, and must not be taken for a coordinate.
    fn new(arrays: Vec<DataArray<'a>>, notes: &mut Vec<String>) -> Self {
        let mut taken = UniqueNames::default();
        let mut names = Vec::new();
        for array in &arrays {
            let word = array.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let mut is_recognisable = array.name.is_ascii();
            for component in 0..array.components {
                let name = match array.components {
                    1 => format!("scalar_{word}"),
                    _ => format!("scalar_{word}_{component}"),
                };
                let unique = taken.claim_as(&name, |number| format!("{name}_{number}"));
                is_recognisable &= unique == name;
                names.push(unique);
            }
            if !is_recognisable {
                let properties = names[names.len() - array.components..].join(", ");
                notes.push(format!("field {:?} is written as {properties}", array.name));
            }
        }
        Self { arrays, names }
    }

    fn declare(&self, out: &mut dyn Write) -> io::Result<()> {
        self.names.iter().try_for_each(|name| writeln!(out, "property double {name}"))
    }

    fn write_values(&self, out: &mut dyn Write, tuple: usize) -> io::Result<()> {
        for array in &self.arrays {
            for value in &array.values[tuple * array.components..][..array.components] {
                out.write_all(&value.to_le_bytes())?;
            }
        }
        Ok(())
    }
}
