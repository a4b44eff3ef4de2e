//! The conformance check passes the stock meshes and explains broken ones.

use vinea::grid::{ArrayField, GridError, Role, Structured, Subset, Unstructured};
use vinea::mesh::{Across, Neighbour, Region, check};
use vinea::shape::Tetrahedron;
use vinea::{Element, Field, Mesh3d};

use crate::meshes::{Cube, KINDS, Kind};

#[track_caller]
pub fn assert_conforms(mesh: &dyn Mesh3d) {
    let report = check(mesh);
    assert!(report.is_ok() && report.elements > 0, "{report}");
}

fn rules(mesh: &dyn Mesh3d) -> Vec<&'static str> {
    check(mesh).faults.iter().map(|fault| fault.rule).collect()
}

#[test]
fn stock_meshes_conform() {
    for kind in KINDS {
        assert_conforms(&Cube::new(kind, 3).warped().inverted(3).with(|p| p));
    }
    for size in [[3, 4, 2], [3, 1, 4], [1, 4, 3], [1, 5, 1], [1, 1, 1]] {
        assert_conforms(&Structured::uniform(size, [1e7; 3], [1.0, -2.0, 0.5]).unwrap());
    }
    let axes = [vec![0.0, 1.0, 5.0], vec![3.0, 1.0], vec![0.0, 1e-4, 1.0]];
    assert_conforms(&Structured::rectilinear(axes).unwrap());
    let bent =
        Structured::curvilinear([4; 3], Cube::new(Kind::Hexahedra, 3).warped().points).unwrap();
    assert_conforms(&bent);
    assert_conforms(&Subset::new(&bent, |i| [Role::Kept, Role::Ghost, Role::Removed][i % 3]));
}

#[test]
fn borrowed_arrays_keep_their_number_types() {
    let points = [[0f32, 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
    let mesh = Unstructured::uniform(&points[..], Tetrahedron, &[0i64, 1, 2, 3][..]).unwrap();
    assert_conforms(&mesh.with_array(ArrayField::on_elements("part", 1, &[7u8][..])).unwrap());
}

#[test]
fn arrays_that_make_no_mesh_are_refused() {
    let points = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
    let error =
        |cells: &[i32]| Unstructured::uniform(&points[..], Tetrahedron, cells).err().unwrap();
    assert_eq!(
        error(&[0, 1, 2, -1]).to_string(),
        "element 0 names vertex -1, but there are only 4 points"
    );
    assert!(matches!(error(&[0, 1, 2]), GridError::Length { found: 3, needed: 4, .. }));
    let short =
        Cube::new(Kind::Prisms, 1).mesh().with_array(ArrayField::on_vertices("p", 1, vec![0.0; 7]));
    assert_eq!(short.err().unwrap().to_string(), "field \"p\" has 7 entries, but the mesh needs 8");
    assert!(matches!(
        Structured::uniform([usize::MAX; 3], [0.; 3], [1.; 3]),
        Err(GridError::TooLarge(_))
    ));
}

#[test]
fn vertices_in_the_wrong_order_are_named() {
    let mut cube = Cube::new(Kind::Hexahedra, 2);
    cube.cells[5].swap(2, 3);
    cube.cells[5].swap(6, 7);
    let report = check(&cube.mesh());
    let fault = report.faults.iter().find(|fault| fault.rule == "face orientation").unwrap();
    assert_eq!((fault.element, fault.count), (5, 1));
    assert!(report.to_string().contains("are the vertices in the hexahedron's order?"), "{report}");
}

enum Flaw {
    OneSidedNeighbour,
    FacesSwapped,
    EndlessNeighbours,
    EndlessTraversal,
}

struct Flawed(Structured<'static>, Flaw);

impl Mesh3d for Flawed {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.0.first_element(element)
    }
    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.0.next_element(element)
            || (matches!(self.1, Flaw::EndlessTraversal) && self.0.first_element(element))
    }
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        Vec::new()
    }
    /// Between materials the same rules hold as within one.
    fn regions(&self) -> Vec<Region> {
        (0..8).map(|element| Region::new(format!("{element}"), [element])).collect()
    }
    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        out: &mut Element<'m>,
    ) -> Across {
        match self.1 {
            Flaw::OneSidedNeighbour if face == 0 => Across::Nothing,
            Flaw::FacesSwapped => self.0.neighbour(element, 5 - face, which, out),
            Flaw::EndlessNeighbours => self.0.neighbour(element, face, Neighbour::First, out),
            _ => self.0.neighbour(element, face, which, out),
        }
    }
}

#[test]
fn each_flaw_breaks_its_own_rule() {
    let flawed = |flaw| Flawed(Structured::uniform([3; 3], [0.0; 3], [1.0; 3]).unwrap(), flaw);
    assert_eq!(rules(&flawed(Flaw::OneSidedNeighbour)), ["mutual neighbours"]);
    assert_eq!(rules(&flawed(Flaw::FacesSwapped)), ["touching neighbours"]);
    assert_eq!(rules(&flawed(Flaw::EndlessNeighbours)), ["next neighbour"]);
    assert_eq!(rules(&flawed(Flaw::EndlessTraversal)), ["traversal"]);
}
