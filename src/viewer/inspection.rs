//! All about one element, gathered where the mesh is for the window to show.

use glam::DVec3;

use crate::index::{Indexed, Quantity, Sampler};
use crate::mesh::{Element, Point};
use crate::parallel::wire;
use crate::scene::Scene;

/// An edge is drawn in so many straight pieces, which makes a curved one look smooth.
const EDGE_PIECES: u8 = 12;

/// The place that the user has clicked on.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Picked {
    pub element: usize,
    pub point: Point,
    /// Whether the layer that was hit obeys the scene's warp.
    pub is_warped: bool,
    /// The number of the data set that the element is of.
    pub data_set: usize,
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

wire!(struct Inspection { index, number, shape, dimension, point, coord, measure, vertices, faces, values, edges });
wire!(struct InspectedVertex { number, point });
wire!(struct InspectedFace { neighbours, tag });

impl Inspection {
    /// `None` if the mesh has no such element any more. The rank that has it tells the others.
    ///
    /// The click was on the mesh as it is `shown`, but what is said is true of that without its warp.
    pub fn new(shown: &Indexed, scene: &Scene, picked: Picked) -> Option<Self> {
        let mesh = shown.at_rest();
        let quantities = quantities(mesh, scene);
        let samplers: Vec<_> =
            quantities.iter().filter_map(|quantity| mesh.sampler(quantity).ok()).collect();
        let element = mesh.global_element(picked.element);
        let drawn = if picked.is_warped { shown } else { mesh }.global_element(picked.element);
        let both = element.as_ref().zip(drawn.as_ref());
        let own = both.map(|(element, drawn)| Self::of(mesh, element, drawn, picked, &samplers));
        let mut inspection = mesh.ranks().reduce(own, Option::or)?;
        for (face, number) in numbers_across_seams(mesh, element.as_ref()) {
            inspection.faces[face].neighbours.push(number);
        }
        Some(inspection)
    }

    fn of<'m>(
        mesh: &Indexed<'m>,
        element: &Element<'m>,
        drawn: &Element,
        picked: Picked,
        samplers: &[Sampler],
    ) -> Self {
        let reference = element.reference();
        let mut coord = element.new_coord();
        drawn.world_to_coord(picked.point, &mut coord);
        let value = |sampler: &Sampler| {
            let mut value = vec![0.0; sampler.components];
            sampler.at(element, &coord, &mut value);
            (sampler.name.clone(), value)
        };
        Self {
            index: picked.element,
            number: element_number(mesh, element),
            shape: element.description().name().into(),
            dimension: reference.dimension(),
            point: element.coord_to_world(&coord),
            measure: element.measure(),
            vertices: (0..reference.vertex_count()).map(|v| vertex(mesh, element, v)).collect(),
            faces: (0..reference.face_count()).map(|f| face(mesh, element, f)).collect(),
            values: samplers.iter().map(value).collect(),
            edges: reference.edges().iter().map(|&ends| edge(drawn, ends)).collect(),
            coord: coord.to_vec(),
        }
    }
}

/// The formulas that colour the picture, and then the mesh's own fields.
fn quantities(mesh: &Indexed, scene: &Scene) -> Vec<Quantity> {
    let mut quantities = Vec::new();
    for colour in scene.layers.iter().filter_map(|layer| layer.colour.quantity()) {
        if colour.find(mesh.fields()).is_none() && !quantities.contains(colour) {
            quantities.push(colour.clone());
        }
    }
    quantities.extend(mesh.fields().iter().filter(|info| !info.is_compared).map(Quantity::from));
    quantities
}

fn element_number(mesh: &Indexed, element: &Element) -> i64 {
    mesh.mesh().element_number(element.index()).unwrap_or(mesh.global_index(element.index()) as i64)
}

/// For an element of one rank, each face in a seam with the number of an element across it.
fn numbers_across_seams(mesh: &Indexed, element: Option<&Element>) -> Vec<(usize, i64)> {
    let Some(seams) = mesh.seams() else { return Vec::new() };
    let mut questions = Vec::new();
    if let Some(element) = element {
        for face in 0..element.reference().face_count() {
            for link in seams.across(element, face).iter() {
                questions.push((link.address.rank, (face, link.address)));
            }
        }
    }
    let answer =
        |(_, (face, address))| Some((face, element_number(mesh, &mesh.at_address(address)?)));
    let answers = mesh.ranks().exchange(questions).into_iter().filter_map(answer).collect();
    mesh.ranks().concatenate(answers)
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
        mesh.each_neighbour(element, face, |other| {
            // Among ranks, a ghost is named by its owner.
            if !mesh.is_foreign(other) {
                neighbours.push(element_number(mesh, other));
            }
        });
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
