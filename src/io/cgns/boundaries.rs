//! Boundary conditions, periodic connections and sections of faces, which all become tags.

use rustc_hash::FxHashMap;

use super::elements::ZoneElements;
use super::indices::{FaceVertices, PointSet};
use super::tree::CgnsNode;
use super::zone::CgnsZone;
use crate::io::error::Result;
use crate::io::piece::{Cells, Shape};
use crate::io::reading::Reading;
use crate::mesh::{Region, VertexKey, vertex_key};

/// The named faces and cells of one zone.
#[derive(Default)]
pub(super) struct ZoneMarks {
    pub(super) patches: Vec<(String, Vec<FaceVertices>)>,
    pub(super) regions: Vec<Region>,
}

/// The conditions of a zone, each under the name that the user knows it by.
fn conditions(zone: &CgnsZone) -> Result<Vec<(String, PointSet)>> {
    let mut nodes = Vec::new();
    if let Some(conditions) = zone.node.first("ZoneBC_t")? {
        nodes.extend(conditions.all("BC_t")?);
    }
    if let Some(connections) = zone.node.first("ZoneGridConnectivity_t")? {
        for connection in connections.children()? {
            if is_periodic(connection)? {
                nodes.push(connection);
            }
        }
    }
    let condition = |node: &CgnsNode| {
        // A family gathers the conditions that one surface has in many zones. Some mesh
        // generators put all that the user has not sorted into one of this name.
        let family = node.text_of("FamilyName_t")?;
        let family = family.filter(|name| !name.is_empty() && name != "Unspecified");
        Ok((family.unwrap_or_else(|| node.name().into()), PointSet::read(node, zone)?))
    };
    nodes.into_iter().map(condition).collect()
}

pub(super) fn is_periodic(connection: &CgnsNode) -> Result<bool> {
    let Some(property) = connection.first("GridConnectivityProperty_t")? else { return Ok(false) };
    Ok(property.first("Periodic_t")?.is_some())
}

fn report_empty(name: &str, reading: &mut Reading) {
    reading.warn(format!("the boundary condition {name:?} covers no face, and is left out"));
}

pub(super) fn of_structured(zone: &CgnsZone, reading: &mut Reading) -> Result<ZoneMarks> {
    let mut marks = ZoneMarks::default();
    for (name, set) in conditions(zone)? {
        let faces = set.outer_faces(zone.size());
        if faces.is_empty() {
            report_empty(&name, reading);
        } else {
            marks.patches.push((name, faces));
        }
    }
    Ok(marks)
}

pub(super) fn of_unstructured(
    zone: &CgnsZone,
    elements: &ZoneElements,
    reading: &mut Reading,
) -> Result<ZoneMarks> {
    let conditions = conditions(zone)?;
    let size = zone.size();
    let of_vertices = conditions.iter().map(|(_, set)| set).filter(|set| set.is_of_vertices());
    let candidates = outer_faces_among(&elements.cells, &members(of_vertices, size));

    let mut marks = ZoneMarks::default();
    let mut is_named = vec![false; elements.faces.len()];
    for (name, set) in conditions {
        let mut faces = Vec::new();
        let mut cells = Vec::new();
        if set.is_of_vertices() {
            let members = members([&set], size);
            let is_covered = |face: &&FaceVertices| face.iter().all(|&v| is_member(&members, v));
            faces.extend(candidates.iter().filter(is_covered).cloned());
        } else {
            for face in set.positions_in(&elements.face_numbers) {
                is_named[face] = true;
                faces.push(elements.faces.get(face).into());
            }
            cells.extend(set.positions_in(&elements.cell_numbers));
        }
        if !faces.is_empty() {
            marks.patches.push((name, faces));
        } else if !cells.is_empty() {
            marks.regions.push(Region::new(name, cells));
        } else {
            report_empty(&name, reading);
        }
    }

    let solid_sections =
        elements.sections.iter().filter(|section| !section.cells.is_empty()).count();
    for section in &elements.sections {
        if solid_sections > 1 && !section.cells.is_empty() {
            marks.regions.push(Region::block(&section.name, section.cells.clone(), None));
        }
        // A section of faces names them itself where no condition does.
        if !section.is_polygonal && marks.patches.iter().all(|(name, _)| *name != section.name) {
            let unnamed = section.faces.clone().filter(|&face| !is_named[face]);
            let faces: Vec<_> = unnamed.map(|face| elements.faces.get(face).into()).collect();
            if !faces.is_empty() {
                marks.patches.push((section.name.clone(), faces));
            }
        }
    }
    Ok(marks)
}

/// Which vertices are in any of these sets. It ends after the last that is.
fn members<'a>(sets: impl IntoIterator<Item = &'a PointSet>, size: [usize; 3]) -> Vec<bool> {
    let mut members = Vec::new();
    for vertex in sets.into_iter().flat_map(|set| set.positions(size)) {
        members.resize(members.len().max(vertex + 1), false);
        members[vertex] = true;
    }
    members
}

fn is_member(members: &[bool], vertex: u32) -> bool {
    members.get(vertex as usize) == Some(&true)
}

/// The faces that belong to one cell only, and have none but these vertices.
fn outer_faces_among(cells: &Cells, members: &[bool]) -> Vec<FaceVertices> {
    if members.is_empty() {
        return Vec::new();
    }
    let mut owners: FxHashMap<VertexKey<u32>, u32> = FxHashMap::default();
    for cell in 0..cells.len() {
        let nodes = cells.get(cell);
        if !nodes.iter().any(|&node| is_member(members, node)) {
            continue;
        }
        for face in local_faces(cells.shape(cell)) {
            if face.iter().all(|&vertex| is_member(members, nodes[vertex])) {
                *owners.entry(vertex_key(face.iter().map(|&vertex| nodes[vertex]))).or_default() +=
                    1;
            }
        }
    }
    owners.into_iter().filter(|&(_, count)| count == 1).map(|(face, _)| face[..].into()).collect()
}

fn local_faces(shape: &Shape) -> Vec<Vec<usize>> {
    match shape {
        Shape::Polygon(count) => (0..*count).map(|v| vec![v, (v + 1) % count]).collect(),
        Shape::Polyhedron(_, faces) => {
            faces.iter().map(|face| face.iter().map(|&v| v.into()).collect()).collect()
        }
        _ => {
            let faces = shape.family().into_iter().flat_map(|family| family.reference().faces());
            faces.map(<[usize]>::to_vec).collect()
        }
    }
}
