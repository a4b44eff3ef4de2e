//! What tests ask of a mesh that was read.

use vinea::mesh::{Location, Region, for_each_element};
use vinea::shape::Family;
use vinea::{Element, Field, Mesh3d, Point};

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}

pub fn elements(mesh: &dyn Mesh3d) -> Vec<Element<'_>> {
    let mut elements = Vec::new();
    for_each_element(mesh, |element| elements.push(element.clone()));
    elements
}

/// The number and the total measure of the elements of one dimension, ghosts aside.
#[track_caller]
pub fn assert_size(mesh: &dyn Mesh3d, dimension: usize, count: usize, measure: f64) {
    let mut all = elements(mesh);
    all.retain(|element| element.reference().dimension() == dimension && !element.is_ghost());
    assert_eq!(all.len(), count);
    assert_near(all.iter().map(Element::measure).sum(), measure);
}

#[track_caller]
pub fn field<'m>(mesh: &'m dyn Mesh3d, name: &str) -> Box<dyn Field + 'm> {
    mesh.fields().into_iter().find(|field| field.info().name == name).expect(name)
}

pub fn at_node(field: &dyn Field, element: &Element, node: usize) -> Vec<f64> {
    let mut value = vec![0.0; field.info().components];
    field.at_vertex(element, node, &mut value);
    value
}

/// The value of a scalar field on each element.
#[track_caller]
pub fn on_elements(mesh: &dyn Mesh3d, name: &str) -> Vec<f64> {
    let field = field(mesh, name);
    assert_eq!(field.info().location, Location::Element);
    elements(mesh).iter().map(|element| at_node(&*field, element, 0)[0]).collect()
}

/// Asserts that a field is this function of position at every node.
#[track_caller]
pub fn assert_field<const N: usize>(
    mesh: &dyn Mesh3d,
    name: &str,
    function: impl Fn(Point) -> [f64; N],
) {
    let field = field(mesh, name);
    assert_eq!(field.info().components, N);
    for element in elements(mesh) {
        for (node, &point) in element.points().iter().enumerate() {
            at_node(&*field, &element, node)
                .iter()
                .zip(function(point))
                .for_each(|(a, b)| assert_near(*a, b));
        }
    }
}

/// The linear field that most fixtures hold.
pub fn heat([x, y, z]: Point) -> [f64; 1] {
    [x + 2.0 * y + 4.0 * z]
}

/// Asserts that each node of a straight element lies where its description expects it.
#[track_caller]
pub fn assert_straight(element: &Element) {
    let (description, mut linear) = (element.description(), Element::new());
    let vertices = &element.points()[..element.reference().vertex_count()];
    linear.set_points(0, Family::of(description).unwrap().linear(), vertices);
    for (node, point) in element.points().iter().enumerate() {
        let expected = linear.coord_to_world(description.node_coord(node));
        let near = (0..3).all(|k| (point[k] - expected[k]).abs() < 1e-6);
        assert!(
            near,
            "node {node} of the {} is at {point:?}, not {expected:?}",
            description.name()
        );
    }
}

/// The tag and the vertices of each tagged face of the elements of one dimension.
pub fn tagged_faces(mesh: &dyn Mesh3d, dimension: usize) -> Vec<(i32, Vec<Point>)> {
    let mut faces = Vec::new();
    for element in
        elements(mesh).iter().filter(|element| element.reference().dimension() == dimension)
    {
        for (face, vertices) in element.reference().faces().enumerate() {
            let points = || vertices.iter().map(|&v| element.points()[v]).collect();
            faces.extend(mesh.boundary_tag(element, face).map(|tag| (tag, points())));
        }
    }
    faces
}

/// How many faces of solids have no other face with the same vertex indices.
pub fn open_faces(mesh: &dyn Mesh3d) -> usize {
    let mut faces = Vec::new();
    for element in elements(mesh).iter().filter(|element| element.reference().dimension() == 3) {
        for face in element.reference().faces() {
            let mut indices: Vec<usize> =
                face.iter().map(|&v| element.vertex_indices()[v]).collect();
            indices.sort_unstable();
            faces.push(indices);
        }
    }
    faces.sort();
    assert!(faces.chunk_by(|a, b| a == b).all(|same| same.len() <= 2), "a face has three elements");
    faces.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).count()
}

/// Everything that the interface tells of a mesh, whatever the order of nodes and fields.
pub fn describe(mesh: &dyn Mesh3d) -> Vec<String> {
    let mut fields = mesh.fields();
    fields.sort_by_key(|field| field.info().name.to_lowercase());
    let describe = |element: &Element| {
        let values = |node| {
            fields.iter().map(|f| (f.info().name, at_node(&**f, element, node))).collect::<Vec<_>>()
        };
        let nodes = element.points().iter().enumerate();
        let mut nodes: Vec<_> =
            nodes.map(|(node, point)| format!("{point:?} {:?}", values(node))).collect();
        nodes.sort();
        format!(
            "{} {} {:.9e} {nodes:?}",
            element.description().name(),
            element.is_ghost(),
            element.measure() as f32
        )
    };
    elements(mesh).iter().map(describe).collect()
}

/// The corners of the faces that bear a name, on the elements of one dimension.
#[track_caller]
fn named_faces(mesh: &dyn Mesh3d, dimension: usize, name: &str) -> Vec<Vec<Point>> {
    let names = mesh.boundary_names();
    let (tag, _) = names.iter().find(|(_, known)| known == name).expect(name);
    let faces = tagged_faces(mesh, dimension).into_iter().filter(|(other, _)| other == tag);
    faces.map(|(_, corners)| corners).collect()
}

/// Asserts that `count` faces bear a name, and that coordinate `axis` is `value` all over them.
#[track_caller]
pub fn assert_side(mesh: &dyn Mesh3d, name: &str, count: usize, axis: usize, value: f64) {
    let top = elements(mesh).iter().map(|element| element.reference().dimension()).max().unwrap();
    let faces = named_faces(mesh, top, name);
    assert_eq!(faces.len(), count);
    faces.iter().flatten().for_each(|corner| assert_near(corner[axis], value));
}

pub fn field_names(mesh: &dyn Mesh3d) -> Vec<String> {
    mesh.fields().iter().map(|field| field.info().name).collect()
}

pub fn region_names(mesh: &dyn Mesh3d) -> Vec<String> {
    mesh.regions().iter().map(|region| region.name().into()).collect()
}

/// Asserts the name of each region, and its number of elements.
#[track_caller]
pub fn assert_regions(mesh: &dyn Mesh3d, expected: &[(&str, usize)]) {
    let all = elements(mesh);
    let size = |region: &Region| all.iter().filter(|e| region.contains(e.index())).count();
    let regions = mesh.regions();
    let found: Vec<_> = regions.iter().map(|region| (region.name(), size(region))).collect();
    assert_eq!(found, expected);
}
