//! Surfaces and traces as VTK's polygonal data, `.vtp`.

use std::io::{self, Write};

use super::markup::{FileVersion, begin_vtk_file, escape, write_data_array};
use crate::extract::Surface;
use crate::io::codec::Output;
use crate::io::error::Result;
use crate::io::names::UniqueNames;
use crate::mesh::Point;
use crate::trace::Trace;

pub(in crate::io::vtk) fn surface<'a>(
    surface: &'a Surface,
    _: &mut Vec<String>,
) -> Result<Output<'a>> {
    let cells = [
        CellList::uniform("Verts", &surface.dots, 1),
        CellList::uniform("Lines", surface.segments.as_flattened(), 2),
        CellList::uniform("Polys", surface.triangles.as_flattened(), 3),
    ];
    Ok(Box::new(move |out| {
        write_poly_data(out, &surface.points, &cells, |out| {
            write_point_data(out, surface)?;
            write_cell_data(out, surface)
        })
    }))
}

/// Readers keep only one of several arrays with the same name, so later ones get a number.
fn write_point_data(out: &mut dyn Write, surface: &Surface) -> io::Result<()> {
    let mut taken = UniqueNames::default();
    let names: Vec<_> = surface.point_data().map(|array| taken.claim(array.name)).collect();
    if surface.normals.is_empty() {
        writeln!(out, "<PointData>")?;
    } else {
        let name = taken.claim("Normals");
        writeln!(out, "<PointData Normals=\"{}\">", escape(&name))?;
        write_data_array(out, &name, 3, surface.normals.as_flattened())?;
    }
    for (name, array) in names.iter().zip(surface.point_data()) {
        write_data_array(out, name, array.components, &array.values)?;
    }
    writeln!(out, "</PointData>")
}

fn write_cell_data(out: &mut dyn Write, surface: &Surface) -> io::Result<()> {
    let mut taken = UniqueNames::default();
    writeln!(out, "<CellData>")?;
    for array in surface.cell_data() {
        let values = in_vtk_order(surface, &array.values, array.components);
        write_data_array(out, &taken.claim(array.name), array.components, &values)?;
    }
    // `Surface::NO_ELEMENT` becomes −1.
    let elements: Vec<i64> = surface.cell_elements().map(|index| index as i64).collect();
    write_data_array(out, &taken.claim("element index"), 1, &in_vtk_order(surface, &elements, 1))?;
    writeln!(out, "</CellData>")
}

/// A surface counts triangles, segments and dots, and VTK the other way round.
fn in_vtk_order<T: Copy>(surface: &Surface, values: &[T], components: usize) -> Vec<T> {
    let (triangles, rest) = values.split_at(surface.triangles.len() * components);
    let (segments, dots) = rest.split_at(surface.segments.len() * components);
    [dots, segments, triangles].concat()
}

pub(in crate::io::vtk) fn traces<'a>(
    traces: &'a [Trace],
    notes: &mut Vec<String>,
) -> Result<Output<'a>> {
    let moved = (0i64..).zip(traces).filter(|(_, trace)| trace.samples.len() > 1);
    let (seeds, lines): (Vec<i64>, Vec<&Trace>) = moved.unzip();
    if lines.len() < traces.len() {
        notes.push(format!("seeds that did not move, left out: {}", traces.len() - lines.len()));
    }
    Ok(Box::new(move |out| {
        let samples = || lines.iter().flat_map(|trace| &trace.samples);
        let points: Vec<_> = samples().map(|sample| sample.point).collect();
        let times: Vec<_> = samples().map(|sample| sample.time).collect();
        let speeds: Vec<_> = samples().map(|sample| sample.speed).collect();
        let mut cells = CellList::uniform("Lines", &[], 1);
        for line in &lines {
            let start = cells.connectivity.len() as i64;
            cells.connectivity.extend((start..).take(line.samples.len()));
            cells.ends.push(cells.connectivity.len() as i64);
        }
        let cells = [CellList::uniform("Verts", &[], 1), cells, CellList::uniform("Polys", &[], 3)];
        write_poly_data(out, &points, &cells, |out| {
            writeln!(out, "<PointData>")?;
            write_data_array(out, "time", 1, &times)?;
            write_data_array(out, "speed", 1, &speeds)?;
            writeln!(out, "</PointData>\n<CellData>")?;
            write_data_array(out, "seed", 1, &seeds)?;
            writeln!(out, "</CellData>")
        })
    }))
}

/// The cells of one kind.
struct CellList {
    tag: &'static str,
    connectivity: Vec<i64>,
    /// Where each cell ends in the connectivity.
    ends: Vec<i64>,
}

impl CellList {
    fn uniform(tag: &'static str, connectivity: &[u32], width: usize) -> Self {
        Self {
            tag,
            connectivity: connectivity.iter().map(|&point| point.into()).collect(),
            ends: (width..=connectivity.len()).step_by(width).map(|end| end as i64).collect(),
        }
    }
}

fn write_poly_data(
    out: &mut dyn Write,
    points: &[Point],
    cells: &[CellList],
    write_data: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    begin_vtk_file(out, "PolyData", FileVersion::Usual)?;
    write!(out, "<PolyData>\n<Piece NumberOfPoints=\"{}\"", points.len())?;
    for list in cells {
        write!(out, " NumberOf{}=\"{}\"", list.tag, list.ends.len())?;
    }
    writeln!(out, ">")?;
    write_data(out)?;
    writeln!(out, "<Points>")?;
    write_data_array(out, "Points", 3, points.as_flattened())?;
    writeln!(out, "</Points>")?;
    for list in cells.iter().filter(|list| !list.ends.is_empty()) {
        writeln!(out, "<{}>", list.tag)?;
        write_data_array(out, "connectivity", 1, &list.connectivity)?;
        write_data_array(out, "offsets", 1, &list.ends)?;
        writeln!(out, "</{}>", list.tag)?;
    }
    writeln!(out, "</Piece>\n</PolyData>\n</VTKFile>")
}
