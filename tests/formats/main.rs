//! Tests of the readers and writers. `scripts/make_fixtures.py` has VTK and Gmsh write `files/`.

mod blocks;
mod collections;
mod convert;
mod copies;
mod damage;
mod gmsh;
mod hdf;
mod large_xml;
mod leniency;
mod plain;
mod plot3d;
mod shares;
mod solvers;
mod step;
mod time;
mod variants;
mod vtk;
mod writers;

use std::path::{Path, PathBuf};

use tempfile::TempDir;
use vinea::io::{self, Options};
use vinea::mesh::{Location, SharedMesh, for_each_element};
use vinea::shape::Family;
use vinea::{Element, Field, Mesh3d, Point};

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1995);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/files").join(name)
}

/// The fixtures whose names begin with `prefix`, of which there must be `count`.
fn fixtures(prefix: &str, count: usize) -> Vec<PathBuf> {
    let all = std::fs::read_dir(fixture("")).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = all.filter(|path| name(path).starts_with(prefix)).collect();
    paths.sort();
    assert_eq!(paths.len(), count);
    paths
}

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("Strömung 流 ").tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

fn try_read(path: &Path) -> Result<(SharedMesh<'static>, Vec<String>), io::Error> {
    let source = io::open(path, &Options::default())?;
    Ok((source.mesh(0)?, source.take_warnings()))
}

#[track_caller]
fn read(path: impl AsRef<Path>) -> SharedMesh<'static> {
    try_read(path.as_ref()).unwrap_or_else(|error| panic!("{error}")).0
}

/// Asserts that a file is refused with a message that has all these parts.
#[track_caller]
fn assert_refused(path: &Path, parts: &[&str]) {
    let message = try_read(path).err().expect("the file should be refused").to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}

fn elements(mesh: &dyn Mesh3d) -> Vec<Element<'_>> {
    let mut elements = Vec::new();
    for_each_element(mesh, |element| elements.push(element.clone()));
    elements
}

/// The number and the total measure of the elements of one dimension, ghosts aside.
#[track_caller]
fn assert_size(mesh: &dyn Mesh3d, dimension: usize, count: usize, measure: f64) {
    let mut all = elements(mesh);
    all.retain(|element| element.reference().dimension() == dimension && !element.is_ghost());
    assert_eq!(all.len(), count);
    assert_near(all.iter().map(Element::measure).sum(), measure);
}

#[track_caller]
fn field<'m>(mesh: &'m dyn Mesh3d, name: &str) -> Box<dyn Field + 'm> {
    mesh.fields().into_iter().find(|field| field.info().name == name).expect(name)
}

fn at_node(field: &dyn Field, element: &Element, node: usize) -> Vec<f64> {
    let mut value = vec![0.0; field.info().components];
    field.at_vertex(element, node, &mut value);
    value
}

/// The value of a scalar field on each element.
#[track_caller]
fn on_elements(mesh: &dyn Mesh3d, name: &str) -> Vec<f64> {
    let field = field(mesh, name);
    assert_eq!(field.info().location, Location::Element);
    elements(mesh).iter().map(|element| at_node(&*field, element, 0)[0]).collect()
}

/// Asserts that a field is this function of position at every node.
#[track_caller]
fn assert_field<const N: usize>(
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

fn heat([x, y, z]: Point) -> [f64; 1] {
    [x + 2.0 * y + 4.0 * z]
}

/// Asserts that each node of a straight element lies where its description expects it.
#[track_caller]
fn assert_straight(element: &Element) {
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
fn tagged_faces(mesh: &dyn Mesh3d, dimension: usize) -> Vec<(i32, Vec<Point>)> {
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
fn open_faces(mesh: &dyn Mesh3d) -> usize {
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
fn describe(mesh: &dyn Mesh3d) -> Vec<String> {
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
