//! Writes a mesh as array-based unstructured meshes with their vertex points, one for each region.

use std::io::{self, Write};

use super::cell::{CellForm, FORMS};
use super::{CELL, MESH_AND_VERTICES, string};
use crate::io::codec::Output;
use crate::io::error::{Error, Result};
use crate::io::listed::{self, Capacity, ListedMesh, NodeSource};
use crate::mesh::{ElementDescription, Mesh3d, node_at};
use crate::shape::Family;

const HEADER: &str = "ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('Mesh-based topology, ISO 10303-52'),'2;1');
FILE_NAME('','',(''),(''),'Vinea','','');
FILE_SCHEMA(('AP209_MULTIDISCIPLINARY_ANALYSIS_AND_DESIGN_MIM_LF'));
ENDSEC;
DATA;";

#[derive(Clone, Copy)]
struct CellEntity {
    form: &'static CellForm,
    is_quadratic: bool,
}

pub(in crate::io) fn write<'m>(
    mesh: &'m dyn Mesh3d,
    notes: &mut Vec<String>,
) -> Result<Output<'m>> {
    let capacity = Capacity { regions: true, ..Capacity::GEOMETRY };
    let listed = ListedMesh::gather(mesh, capacity, notes, plan, |_| {})?;
    if listed.cells.is_empty() {
        return Err(Error::unsupported("the mesh has no element that STEP can hold"));
    }
    let mut by_index: Vec<_> = (0..listed.cells.len()).collect();
    by_index.sort_by_key(|&cell| listed.cells[cell].index);
    let place = |index| by_index.partition_point(|&cell| listed.cells[cell].index < index);
    let mut meshes = Vec::new();
    let mut named = vec![false; by_index.len()];
    for region in mesh.regions() {
        let runs = region.runs.iter().map(|run| &by_index[place(run.start)..place(run.end)]);
        let cells: Vec<_> = runs.flatten().copied().collect();
        cells.iter().for_each(|&cell| named[cell] = true);
        meshes.push((region.name, cells));
    }
    meshes.push((String::new(), (0..named.len()).filter(|&cell| !named[cell]).collect()));
    meshes.retain(|(_, cells)| !cells.is_empty());
    Ok(Box::new(move |out| print(&listed, &meshes, out)))
}

fn plan(description: &dyn ElementDescription) -> Option<(CellEntity, Vec<NodeSource>)> {
    let family = Family::of(description);
    if family.is_none() && description.reference().dimension() > 0 {
        return None;
    }
    let form = FORMS.iter().find(|form| form.family == family)?;
    let curved = description.parametric_degree() > 1;
    let mut nodes = listed::vertices(description);
    if curved {
        nodes.extend(form.midpoints().map(|at| match node_at(description, &at) {
            Some(node) if !description.has_control_points() => NodeSource::Own(node),
            _ => NodeSource::At(at.to_vec()),
        }));
    }
    Some((CellEntity { form, is_quadratic: curved }, nodes))
}

/// Point n is instance 2n + 1 and its vertex 2n + 2. The cells follow, and then the meshes.
fn print(
    listed: &ListedMesh<CellEntity>,
    meshes: &[(String, Vec<usize>)],
    out: &mut dyn Write,
) -> io::Result<()> {
    let vertex = |point: &u32| 2 * *point as usize + 2;
    let first_cell = 2 * listed.points.len() + 1;
    writeln!(out, "{HEADER}")?;
    for (number, point) in (1..).step_by(2).zip(&listed.points) {
        let [x, y, z] = point.map(real);
        writeln!(out, "#{number}=CARTESIAN_POINT('',({x},{y},{z}));")?;
        writeln!(out, "#{}=VERTEX_POINT('',#{number});", number + 1_usize)?;
    }
    for (number, cell) in (first_cell..).zip(&listed.cells) {
        let CellEntity { form, is_quadratic } = listed.kinds[cell.kind];
        let order = if is_quadratic { "QUADRATIC" } else { "LINEAR" };
        let unset = if is_quadratic { form.optional[0] } else { 0 };
        let name = form.name;
        let dimension = form.linear().dimension();
        let nodes = references(listed.nodes(cell).iter().map(vertex));
        let unset = ",$".repeat(unset);
        writeln!(
            out,
            "#{number}={CELL}('','',{dimension},CELL_SHAPE_{dimension}D(.{name}.),.{order}_ORDER.,({nodes}{unset}));"
        )?;
    }
    for (number, (name, cells)) in (first_cell + listed.cells.len()..).zip(meshes) {
        let nodes = cells.iter().flat_map(|&cell| listed.nodes(&listed.cells[cell]));
        let mut vertices: Vec<_> = nodes.map(vertex).collect();
        vertices.sort_unstable();
        vertices.dedup();
        writeln!(
            out,
            "#{number}={MESH_AND_VERTICES}({},'',1,\n{},({}),\n{},({}));",
            string::encode(name),
            cells.len(),
            references(cells.iter().map(|cell| first_cell + cell)),
            vertices.len(),
            references(vertices.iter().copied()),
        )?;
    }
    writeln!(out, "ENDSEC;\nEND-ISO-10303-21;")
}

/// The shortest spelling that reads back exactly, with the point that the standard demands.
fn real(x: f64) -> String {
    let text = format!("{x:?}").to_uppercase();
    if text.contains('.') { text } else { text.replace('E', ".E") }
}

fn references(numbers: impl Iterator<Item = usize>) -> String {
    let separator = |place| match place {
        0 => "",
        _ if place % 10 == 0 => ",\n",
        _ => ",",
    };
    numbers.enumerate().map(|(place, number)| format!("{}#{number}", separator(place))).collect()
}
