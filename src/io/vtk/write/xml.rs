//! A mesh as a `.vtu` file.

use std::io::{self, Write};

use super::cell_types::LAGRANGE_HEXAHEDRON;
use super::grid::VtkGrid;
use super::markup::{self, Compressed, FileVersion};
use crate::io::codec::Output;
use crate::io::error::Result;
use crate::io::piece::Site;
use crate::io::vtk::types::POLYHEDRON;
use crate::mesh::Mesh3d;

pub(in crate::io::vtk) fn prepare<'m>(
    mesh: &'m dyn Mesh3d,
    notes: &mut Vec<String>,
) -> Result<Output<'m>> {
    let grid = VtkGrid::new(mesh, notes)?;
    Ok(Box::new(move |out| write(out, &grid)))
}

fn write(out: &mut dyn Write, grid: &VtkGrid) -> io::Result<()> {
    let is_renumbered = grid.has_type(LAGRANGE_HEXAHEDRON);
    let version = if is_renumbered { FileVersion::Renumbered } else { FileVersion::Usual };
    markup::begin_vtk_file(out, "UnstructuredGrid", version)?;
    writeln!(out, "<UnstructuredGrid>")?;
    let globals = grid.globals();
    if !globals.is_empty() {
        writeln!(out, "<FieldData>")?;
        globals.iter().try_for_each(|array| markup::write_array(out, array))?;
        writeln!(out, "</FieldData>")?;
    }
    let points = grid.written.point_count;
    let cells = grid.written.cell_count;
    writeln!(out, "<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">")?;
    let mut arrays = grid.arrays();
    for (tag, site) in [("PointData", Site::Point), ("CellData", Site::Cell)] {
        writeln!(out, "<{tag}>")?;
        for array in arrays.by_ref().take(grid.array_count(site)) {
            markup::write_array(out, &array)?;
        }
        writeln!(out, "</{tag}>")?;
    }
    writeln!(out, "<Points>")?;
    markup::write_array(out, &grid.coordinates())?;
    writeln!(out, "</Points>\n<Cells>")?;
    write_cells(out, grid)?;
    writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

fn write_cells(out: &mut dyn Write, grid: &VtkGrid) -> io::Result<()> {
    let has_polyhedra = grid.has_type(POLYHEDRON);
    let mut connectivity = Compressed::<i32>::default();
    let mut offsets = Compressed::<i32>::default();
    let mut types = Compressed::<u8>::default();
    let mut faces = Compressed::<i64>::default();
    let mut face_offsets = Compressed::<i64>::default();
    grid.written.for_each_cell(|cell| {
        connectivity.extend(cell.points.iter().map(|&point| point as i32));
        offsets.extend([connectivity.len() as i32]);
        types.extend([grid.cell_type(cell)]);
        if has_polyhedra {
            let stream = grid.face_stream(cell);
            let end = if stream.is_empty() { -1 } else { (faces.len() + stream.len()) as i64 };
            faces.extend(stream);
            face_offsets.extend([end]);
        }
    });
    connectivity.write(out, "connectivity", 1)?;
    offsets.write(out, "offsets", 1)?;
    types.write(out, "types", 1)?;
    if has_polyhedra {
        faces.write(out, "faces", 1)?;
        face_offsets.write(out, "faceoffsets", 1)?;
    }
    Ok(())
}
