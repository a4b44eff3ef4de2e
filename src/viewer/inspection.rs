//! All about one element, gathered where the mesh is for the window to show.

use glam::DVec3;

use crate::index::Indexed;
use crate::mesh::{Element, FieldInfo, Point};

/// An edge is drawn in so many straight pieces, which makes a curved one look smooth.
const EDGE_PIECES: u8 = 12;

/// The place that the user has clicked on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Picked {
    pub element: usize,
    pub point: Point,
}

pub(crate) struct Inspection {
    pub index: usize,
    /// The element's number in its file, or else its index.
    pub number: i64,
    pub shape: String,
    pub dimension: usize,
    pub point: Point,
    /// The local coordinates of the point.
    pub coord: Vec<f64>,
    pub measure: f64,
    pub vertices: Vec<InspectedVertex>,
    pub faces: Vec<InspectedFace>,
    /// Each field's name, and its components at the point.
    pub values: Vec<(String, Vec<f64>)>,
    /// The element's edges, as lines to draw.
    pub edges: Vec<Vec<DVec3>>,
}

pub(crate) struct InspectedVertex {
    /// The node's number in its file, or else its index, or else its place in the element.
    pub number: i64,
    pub point: Point,
}

pub(crate) struct InspectedFace {
    /// The numbers of the elements across the face.
    pub neighbours: Vec<i64>,
    pub tag: Option<i32>,
}

impl Inspection {
    /// `None` if the mesh has no such element any more.
    pub fn new(mesh: &Indexed, picked: Picked) -> Option<Self> {
        let element = &mesh.element(picked.element)?;
        let reference = element.reference();
        let mut coord = element.new_coord();
        element.world_to_coord(picked.point, &mut coord);
        let value = |info: &FieldInfo| {
            let sampler = mesh.sampler(&info.into()).ok()?;
            let mut value = vec![0.0; sampler.components];
            sampler.at(element, &coord, &mut value);
            Some((info.name.clone(), value))
        };
        Some(Self {
            index: element.index(),
            number: element_number(mesh, element),
            shape: element.description().name().into(),
            dimension: reference.dimension(),
            point: picked.point,
            measure: element.measure(),
            vertices: (0..reference.vertex_count()).map(|v| vertex(mesh, element, v)).collect(),
            faces: (0..reference.face_count()).map(|f| face(mesh, element, f)).collect(),
            values: mesh.fields().iter().filter_map(value).collect(),
            edges: reference.edges().iter().map(|&ends| edge(element, ends)).collect(),
            coord: coord.to_vec(),
        })
    }
}

fn element_number(mesh: &Indexed, element: &Element) -> i64 {
    mesh.mesh().element_number(element.index()).unwrap_or(element.index() as i64)
}

fn vertex(mesh: &Indexed, element: &Element, local: usize) -> InspectedVertex {
    let number = match element.vertex_indices().get(local) {
        Some(&index) => mesh.mesh().node_number(index).unwrap_or(index as i64),
        None => local as i64,
    };
    InspectedVertex { number, point: element.points()[local] }
}

fn face<'m>(mesh: &Indexed<'m>, element: &Element<'m>, face: usize) -> InspectedFace {
    let mut neighbours = Vec::new();
    if element.reference().dimension() == mesh.dimension() {
        mesh.each_neighbour(element, face, |other| neighbours.push(element_number(mesh, other)));
    }
    InspectedFace { neighbours, tag: mesh.mesh().boundary_tag(element, face) }
}

fn edge(element: &Element, ends: [usize; 2]) -> Vec<DVec3> {
    let [from, to] = ends.map(|vertex| element.reference().vertex(vertex));
    let point = |piece: u8| {
        let share = f64::from(piece) / f64::from(EDGE_PIECES);
        let coord: Vec<f64> = from.iter().zip(to).map(|(a, b)| a + (b - a) * share).collect();
        element.coord_to_world(&coord).into()
    };
    (0..=EDGE_PIECES).map(point).collect()
}
