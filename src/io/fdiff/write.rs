//! Writes one whole structured grid as a finite-difference file.

use super::header::{FdiffHeader, NAME_LENGTH, file_order};
use crate::io::codec::Output;
use crate::io::error::{Error, Result};
use crate::io::listed::{self, Capacity, ListedMesh};
use crate::io::number::fits_f32;
use crate::io::piece::{Array, Lattice, Spacing};
use crate::mesh::{ElementDescription, Mesh3d};
use crate::shape::Family;

pub(super) fn text<'m>(mesh: &'m dyn Mesh3d, notes: &mut Vec<String>) -> Result<Output<'m>> {
    let (header, rows) = tabulate(mesh, notes)?;
    Ok(Box::new(move |out| {
        let FdiffHeader { time, width, parts, size: [ni, nj, nk], .. } = header;
        writeln!(out, "{time:?}\n1\n{width}\n{}", parts.len())?;
        parts.iter().try_for_each(|(start, name)| writeln!(out, "{start} {name}"))?;
        writeln!(out, "{ni} {nj} {nk}")?;
        for row in rows.chunks(3 + width) {
            let words: Vec<String> = row.iter().map(|x| format!("{x:?}")).collect();
            writeln!(out, "{}", words.join(" "))?;
        }
        Ok(())
    }))
}

pub(super) fn binary<'m>(mesh: &'m dyn Mesh3d, notes: &mut Vec<String>) -> Result<Output<'m>> {
    let (FdiffHeader { time, width, parts, size, .. }, rows) = tabulate(mesh, notes)?;
    if !fits_f32(&rows) {
        notes.push("coordinates and values are rounded to single precision".into());
    }
    let long = parts.iter().filter(|(_, name)| name.len() >= NAME_LENGTH);
    notes.extend(
        long.map(|(_, name)| format!("the name {name:?} is cut to {} bytes", NAME_LENGTH - 1)),
    );
    Ok(Box::new(move |out| {
        let integers = |numbers: &[usize]| {
            numbers.iter().flat_map(|&n| (n as u32).to_le_bytes()).collect::<Vec<_>>()
        };
        out.write_all(&(time as f32).to_le_bytes())?;
        out.write_all(&integers(&[1, width, parts.len()]))?;
        for (start, name) in parts {
            let name = &name.as_bytes()[..name.floor_char_boundary(NAME_LENGTH - 1)];
            out.write_all(&integers(&[start]))?;
            out.write_all(name)?;
            out.write_all(&[0; NAME_LENGTH][name.len()..])?;
        }
        out.write_all(&integers(&size))?;
        let columns = |range: std::ops::Range<usize>| {
            rows.chunks(3 + width).flat_map(move |row| &row[range.clone()])
        };
        columns(0..3)
            .chain(columns(3..3 + width))
            .try_for_each(|&x| out.write_all(&(x as f32).to_le_bytes()))
    }))
}

/// The header, and for each point in the file's order its coordinates and values.
fn tabulate(mesh: &dyn Mesh3d, notes: &mut Vec<String>) -> Result<(FdiffHeader, Vec<f64>)> {
    let time = mesh.time().unwrap_or(0.0);
    let top = listed::dimension(mesh);
    let plan = |shape: &dyn ElementDescription| {
        (shape.reference().dimension() == top).then(|| (Family::of(shape), listed::vertices(shape)))
    };
    // A grid that is read gets the names of its sides anew.
    let is_side = |name: &str| matches!(name.get(1..), Some("min" | "max"));
    let boundary_names = mesh.boundary_names().iter().all(|(_, name)| is_side(name));
    let capacity =
        Capacity { vertex_fields: true, time: true, boundary_names, ..Capacity::GEOMETRY };
    let mesh = ListedMesh::gather(mesh, capacity, notes, plan, |_| ())?;
    let size = grid_size(&mesh).ok_or_else(|| {
        Error::unsupported(
            "the finite-difference format needs one whole structured grid, which this mesh is not",
        )
    })?;
    let mut width = 0;
    let mut parts = Vec::new();
    for array in &mesh.arrays {
        let name = array.name.replace(char::is_control, " ");
        parts.push((width, if name.trim().is_empty() { "unnamed".into() } else { name }));
        width += array.components;
    }
    let [ni, nj, nk] = size;
    let mut rows = Vec::new();
    for point in file_order(&[nk, nj, ni].map(|n| (0..n).collect()), [nk, nj, ni]) {
        rows.extend(mesh.points[point]);
        for Array { components, values, .. } in &mesh.arrays {
            rows.extend((0..*components).map(|k| values.get(point * components + k)));
        }
    }
    Ok((FdiffHeader { time, has_coordinates: true, width, parts, size }, rows))
}

/// The size of the grid whose numbering the mesh has, if there is one.
fn grid_size(mesh: &ListedMesh<Option<Family>>) -> Option<[usize; 3]> {
    let count = mesh.points.len();
    let size = match (&mesh.kinds[..], mesh.nodes(mesh.cells.first()?)) {
        ([Some(Family::Segment)], _) => [count, 1, 1],
        ([Some(Family::Quadrilateral)], &[.., row]) => {
            [row as usize, count.checked_div(row as usize)?, 1]
        }
        ([Some(Family::Hexahedron)], &[_, _, _, row, plane, ..]) => {
            [row as usize, plane.checked_div(row)? as usize, count.checked_div(plane as usize)?]
        }
        _ => return None,
    };
    let lattice = Lattice::new(size, Spacing::Curvilinear(Vec::new()));
    let whole = size.iter().product::<usize>() == count
        && lattice.cells().iter().product::<usize>() == mesh.cells.len();
    let agrees =
        |(index, cell)| lattice.corners(index).eq(mesh.nodes(cell).iter().map(|&v| v as usize));
    (whole && mesh.cells.iter().enumerate().all(agrees)).then_some(size)
}
