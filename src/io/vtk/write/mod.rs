//! Writes any mesh as an unstructured grid, in XML or in the legacy format.
//!
//! A description is matched to a cell type by where its nodes lie, so it need not be one of ours.
//! A curved shape that VTK lacks is sampled into the Lagrange cell that contains it.

mod markup;
pub(super) mod polydata;

use std::io::{self, Write};

use super::markers::{DUPLICATE, GHOST_TYPE};
use super::types::{self, FAMILIES, POLYGON, POLYHEDRON, SPECIAL};
use crate::io::atomic::Output;
use crate::io::error::Result;
use crate::io::listed::{self, Capacity, Cell, Listed, Node};
use crate::io::number::Values;
use crate::io::piece::{Array, Shape, Site};
use crate::mesh::{ElementDescription, Mesh3d, Reference};
use crate::shape::{Curved, Family, NodeOrder, prism_faces};
use markup::{Version, begin_vtk_file, write_data_array};

/// The field that holds the original element indices of a view with gaps.
const ORIGINAL_INDICES: &str = "vtkOriginalCellIds";

const TRIQUADRATIC_PYRAMID: u8 = 37;

/// Each cell type with the reference polyhedron that it was chosen for.
type Grid<'m> = Listed<(u8, &'m Reference)>;

fn plan(description: &dyn ElementDescription) -> (u8, Vec<Node>) {
    let (reference, count) = (description.reference(), description.node_count());
    let vertices = reference.vertex_count();
    let Some(&(family, [linear, quadratic, lagrange])) =
        FAMILIES.iter().find(|(f, _)| Some(*f) == Family::of(description))
    else {
        let cell_type = match (reference.dimension(), vertices) {
            (0, _) => 1,
            (1, _) => 3,
            (2, _) => POLYGON,
            (_, 10 | 12) if reference.faces().eq(&prism_faces(vertices / 2)) => {
                10 + vertices as u8 / 2
            }
            _ => POLYHEDRON,
        };
        return (cell_type, listed::vertices(description));
    };
    let degree = description.parametric_degree().min(Curved::MAX_DEGREE);
    if count == vertices && degree <= 1 {
        return (linear, listed::vertices(description));
    }
    let sources =
        |cell_type: u8, count: usize| match types::shape(cell_type, count, None, NodeOrder::Vtk)? {
            Shape::Curved(target) if target.family() == family => {
                let source = |coord: &[f64]| {
                    let same = |&own: &usize| {
                        description
                            .node_coord(own)
                            .iter()
                            .zip(coord)
                            .all(|(a, b)| (a - b).abs() < 1e-9)
                    };
                    (0..description.node_count())
                        .find(same)
                        .map_or_else(|| Node::At(coord.into()), Node::Own)
                };
                Some((
                    cell_type,
                    (0..target.node_count())
                        .map(|node| source(target.node_coord(node)))
                        .collect::<Vec<_>>(),
                ))
            }
            _ => None,
        };
    let exact = |(_, nodes): &(u8, Vec<Node>)| {
        nodes.len() == count && nodes.iter().all(|node| matches!(node, Node::Own(_)))
    };
    let mut candidates =
        [quadratic].into_iter().chain(SPECIAL).chain([lagrange]).filter_map(|t| sources(t, count));
    let sampled = || match family {
        Family::Pyramid => sources(TRIQUADRATIC_PYRAMID, 0),
        _ => sources(lagrange, Curved::lagrange(family, degree, NodeOrder::Vtk).ok()?.node_count()),
    };
    candidates
        .find(exact)
        .or_else(sampled)
        .unwrap_or_else(|| (linear, listed::vertices(description)))
}

fn gather<'m>(mesh: &'m dyn Mesh3d, notes: &mut Vec<String>) -> Result<Grid<'m>> {
    let capacity =
        Capacity { vertex_fields: true, element_fields: true, jumps: true, ghosts: true };
    let plan = |description: &'m dyn ElementDescription| {
        let (cell_type, nodes) = plan(description);
        Some(((cell_type, description.reference()), nodes))
    };
    let mut grid = Listed::gather(mesh, capacity, notes, plan, |_| ())?;
    listed::note_names(mesh, notes);
    if grid.gaps && grid.arrays.iter().all(|array| array.name != ORIGINAL_INDICES) {
        let indices = Values::F64(grid.cells.iter().map(|cell| cell.index as f64).collect());
        grid.arrays.push(Array::new(ORIGINAL_INDICES, Site::Cell, 1, indices));
    }
    if grid.cells.iter().any(|cell| cell.ghost) {
        let flags =
            Values::U8(grid.cells.iter().map(|cell| DUPLICATE * u8::from(cell.ghost)).collect());
        grid.arrays.push(Array::new(GHOST_TYPE, Site::Cell, 1, flags));
    }
    Ok(grid)
}

/// A polyhedron's number of faces, and then each with its length. Empty for other cells.
fn face_stream(grid: &Grid, cell: &Cell) -> Vec<i32> {
    let (POLYHEDRON, reference) = grid.kinds[cell.kind] else { return Vec::new() };
    let nodes = grid.nodes(cell);
    let counted = |face: &[usize]| {
        [vec![face.len() as i32], face.iter().map(|&v| nodes[v] as i32).collect()].concat()
    };
    [reference.face_count() as i32].into_iter().chain(reference.faces().flat_map(counted)).collect()
}

fn coordinates(grid: &Grid) -> Values {
    Values::compact(grid.points.as_flattened().into())
}

pub(in crate::io) fn xml<'m>(mesh: &'m dyn Mesh3d, notes: &mut Vec<String>) -> Result<Output<'m>> {
    let grid = gather(mesh, notes)?;
    let array = |out: &mut dyn Write, name: &str, components, values: &Values| match values {
        Values::U8(values) => write_data_array(out, name, components, values),
        Values::F32(values) => write_data_array(out, name, components, values),
        Values::F64(values) => write_data_array(out, name, components, values),
        other => write_data_array(out, name, components, &other.clone().into_f64()),
    };
    Ok(Box::new(move |out| {
        let is_renumbered = grid.kinds.iter().any(|kind| kind.0 == 72);
        let version = if is_renumbered { Version::Renumbered } else { Version::Usual };
        begin_vtk_file(out, "UnstructuredGrid", version)?;
        let (points, cells) = (grid.points.len(), grid.cells.len());
        writeln!(
            out,
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">"
        )?;
        for (tag, site) in [("PointData", Site::Point), ("CellData", Site::Cell)] {
            writeln!(out, "<{tag}>")?;
            let mut arrays = grid.arrays.iter().filter(|array| array.site == site);
            arrays.try_for_each(|a| array(out, &a.name, a.components, &a.values))?;
            writeln!(out, "</{tag}>")?;
        }
        writeln!(out, "<Points>")?;
        array(out, "Points", 3, &coordinates(&grid))?;
        writeln!(out, "</Points>\n<Cells>")?;
        let each = |value: &dyn Fn(&Cell) -> i32| grid.cells.iter().map(value).collect::<Vec<_>>();
        write_data_array(
            out,
            "connectivity",
            1,
            &grid.nodes.iter().map(|&v| v as i32).collect::<Vec<_>>(),
        )?;
        write_data_array(out, "offsets", 1, &each(&|cell| cell.nodes.end as i32))?;
        write_data_array(
            out,
            "types",
            1,
            &grid.cells.iter().map(|cell| grid.kinds[cell.kind].0).collect::<Vec<_>>(),
        )?;
        if grid.kinds.iter().any(|kind| kind.0 == POLYHEDRON) {
            let (mut faces, mut ends) = (Vec::new(), Vec::new());
            for stream in grid.cells.iter().map(|cell| face_stream(&grid, cell)) {
                faces.extend(stream.iter().map(|&n| i64::from(n)));
                ends.push(if stream.is_empty() { -1 } else { faces.len() as i64 });
            }
            write_data_array(out, "faces", 1, &faces)?;
            write_data_array(out, "faceoffsets", 1, &ends)?;
        }
        writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
    }))
}

pub(in crate::io) fn legacy<'m>(
    mesh: &'m dyn Mesh3d,
    notes: &mut Vec<String>,
) -> Result<Output<'m>> {
    let grid = gather(mesh, notes)?;
    Ok(Box::new(move |out| {
        writeln!(
            out,
            "# vtk DataFile Version 5.1\nWritten by Vinea\nBINARY\nDATASET UNSTRUCTURED_GRID"
        )?;
        legacy_array(out, &format!("POINTS {}", grid.points.len()), &coordinates(&grid))?;
        let (mut offsets, mut nodes) = (vec![0], Vec::new());
        for cell in &grid.cells {
            match face_stream(&grid, cell) {
                stream if stream.is_empty() => {
                    nodes.extend(grid.nodes(cell).iter().map(|&v| v as i32))
                }
                stream => nodes.extend(stream),
            }
            offsets.push(
                i32::try_from(nodes.len())
                    .map_err(|_| io::Error::other("the cells have over 2³¹ entries"))?,
            );
        }
        writeln!(out, "CELLS {} {}", offsets.len(), nodes.len())?;
        legacy_array(out, "OFFSETS", &Values::I32(offsets))?;
        legacy_array(out, "CONNECTIVITY", &Values::I32(nodes))?;
        writeln!(out, "CELL_TYPES {}", grid.cells.len())?;
        grid.cells.iter().try_for_each(|cell| {
            out.write_all(&i32::from(grid.kinds[cell.kind].0).to_be_bytes())
        })?;
        writeln!(out)?;
        for (keyword, site, tuples) in [
            ("CELL_DATA", Site::Cell, grid.cells.len()),
            ("POINT_DATA", Site::Point, grid.points.len()),
        ] {
            let arrays = grid.arrays.iter().filter(|array| array.site == site && tuples > 0);
            if let count @ 1.. = arrays.clone().count() {
                writeln!(out, "{keyword} {tuples}\nFIELD FieldData {count}")?;
            }
            for Array { name, components, values, .. } in arrays {
                legacy_array(out, &format!("{} {components} {tuples}", legacy_name(name)), values)?;
            }
        }
        Ok(())
    }))
}

/// A name as one word of ASCII. One that a reader would take for a keyword has a letter escaped.
fn legacy_name(name: &str) -> String {
    let reserved =
        ["METADATA", "NULL_ARRAY"].iter().any(|word| name.to_ascii_uppercase().starts_with(word));
    let escape = |(i, byte): (usize, u8)| match byte.is_ascii_graphic()
        && !b"%\"".contains(&byte)
        && !(reserved && i == 0)
    {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    if name.is_empty() { "unnamed".into() } else { name.bytes().enumerate().map(escape).collect() }
}

fn legacy_array(out: &mut dyn Write, heading: &str, values: &Values) -> io::Result<()> {
    let (name, bytes): (_, Vec<u8>) = match values {
        Values::U8(values) => ("unsigned_char", values.clone()),
        // The one name for indices that both VTK and meshio know.
        Values::I32(values) => {
            ("vtktypeint64", values.iter().flat_map(|&n| i64::from(n).to_be_bytes()).collect())
        }
        Values::F32(values) => ("float", values.iter().flat_map(|x| x.to_be_bytes()).collect()),
        other => ("double", (0..other.len()).flat_map(|i| other.get(i).to_be_bytes()).collect()),
    };
    writeln!(out, "{heading} {name}")?;
    out.write_all(&bytes)?;
    writeln!(out)
}
