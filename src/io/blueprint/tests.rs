//! Each form of Blueprint, against the volumes and areas that it must have.

use serde_json::{Value, json};

use super::*;
use crate::grid::ArrayView;
use crate::index::Indexed;
use crate::pipeline::{Over, Pipeline, Snapshot};

/// A node from JSON. Whole numbers become 32-bit integers.
fn node(name: &str, value: &Value) -> Node<'static> {
    let numbers = |all: &[Value]| {
        let whole: Option<Vec<i32>> = all.iter().map(|n| Some(n.as_i64()? as i32)).collect();
        let view = match whole {
            Some(whole) => ArrayView::from_slice(whole.leak(), 1),
            None => {
                ArrayView::from_slice(Vec::from_iter(all.iter().flat_map(Value::as_f64)).leak(), 1)
            }
        };
        Content::Numbers(view.unwrap())
    };
    let content = match value {
        Value::Object(members) => {
            Content::Children(members.iter().map(|(name, value)| node(name, value)).collect())
        }
        Value::Array(all) => numbers(all),
        Value::String(text) => Content::Text(text.clone()),
        one => numbers(std::slice::from_ref(one)),
    };
    Node::new(name, content)
}

fn domain(coordset: Value, mut topology: Value, fields: Value) -> Value {
    topology["coordset"] = json!("coords");
    json!({"coordsets": {"coords": coordset}, "topologies": {"mesh": topology}, "fields": fields})
}

fn field(association: &str, values: Value) -> Value {
    json!({"topology": "mesh", "association": association, "values": values})
}

fn channel(data: Value) -> Value {
    json!({"grid": {"type": "mesh", "data": data}})
}

fn with_mesh<R>(channels: &Value, work: impl FnOnce(&Indexed) -> R) -> Result<R> {
    let channels = node("channels", channels);
    Channels::read(&channels, None)?.lend(|mesh| Ok(work(&Indexed::new(mesh?))))
}

#[track_caller]
fn assert_integral(channels: &Value, formula: &str, over: Over, expected: f64) {
    let measure = |mesh: &Indexed| {
        Pipeline::new().measure(Snapshot::of(mesh), &Default::default(), formula, &over).unwrap()
    };
    let found = with_mesh(channels, measure).unwrap().integral[0];
    assert!((found - expected).abs() < 1e-12, "{formula}: {found}, not {expected}, in {channels}");
}

/// Two unit cubes along x, in each kind of coordinate set.
fn coordsets() -> [Value; 3] {
    let axis = |value: fn(i32) -> i32| Vec::from_iter((0..12).map(value));
    let values = json!({"x": axis(|v| v % 3), "y": axis(|v| v / 3 % 2), "z": axis(|v| v / 6)});
    [
        json!({"type": "uniform", "dims": {"i": 3, "j": 2, "k": 2}}),
        json!({"type": "rectilinear", "values": {"x": [0, 1, 2], "y": [0.0, 1.0], "z": [0, 1]}}),
        json!({"type": "explicit", "values": values}),
    ]
}

const LEFT: [i32; 8] = [0, 1, 4, 3, 6, 7, 10, 9];
const RIGHT: [i32; 8] = [1, 2, 5, 4, 7, 8, 11, 10];

fn unstructured(elements: Value) -> Value {
    json!({"type": "unstructured", "elements": elements})
}

/// The faces of those cubes. The one between them comes first, and the last two halve a square.
fn faces() -> Value {
    let squares = [
        [1, 4, 10, 7],
        [0, 3, 9, 6],
        [0, 1, 7, 6],
        [3, 4, 10, 9],
        [0, 1, 4, 3],
        [6, 7, 10, 9],
        [1, 2, 8, 7],
        [4, 5, 11, 10],
        [1, 2, 5, 4],
        [7, 8, 11, 10],
    ];
    let connectivity = [squares.as_flattened(), &[2, 5, 11, 2, 11, 8]].concat();
    let sizes = [&[4; 10][..], &[3, 3]].concat();
    json!({"shape": "polygonal", "connectivity": connectivity, "sizes": sizes})
}

#[test]
fn every_coordinate_set_and_topology_gives_the_same_two_cubes() {
    let [uniform, rectilinear, explicit] = coordsets();
    let both = [LEFT, RIGHT].concat();
    let hexahedra = unstructured(json!({"shape": "hex", "connectivity": both}));
    let with_faces =
        |elements| json!({"type": "unstructured", "elements": elements, "subelements": faces()});
    let topologies = [
        json!({"type": "structured", "elements": {"dims": {"i": 2, "j": 1, "k": 1}}}),
        hexahedra.clone(),
        unstructured(json!({
            "shape": "hex", "offsets": [9, 0], "connectivity": ([&RIGHT[..], &[-1], &LEFT].concat()),
        })),
        unstructured(json!({
            "a": {"shape": "hex", "connectivity": LEFT}, "b": {"shape": "hex", "connectivity": RIGHT},
        })),
        unstructured(json!({
            "shape": "mixed", "shape_map": {"hex": 77, "tet": 12}, "shapes": [77, 77],
            "sizes": [8, 8], "offsets": [0, 8], "connectivity": both,
        })),
        with_faces(json!({
            "shape": "polyhedral", "sizes": [6, 7],
            "connectivity": [0, 1, 2, 3, 4, 5, 0, 6, 7, 8, 9, 10, 11],
        })),
        with_faces(json!({
            "shape": "mixed", "shape_map": {"hex": 12, "polyhedral": 42}, "shapes": [12, 42],
            "sizes": [8, 7], "connectivity": ([&LEFT[..], &[0, 6, 7, 8, 9, 10, 11]].concat()),
        })),
    ];
    let mut forms = vec![
        (uniform.clone(), json!({"type": "uniform"})),
        (rectilinear, json!({"type": "rectilinear"})),
        (uniform, hexahedra),
    ];
    forms.extend(topologies.map(|topology| (explicit.clone(), topology)));
    for (coordset, topology) in forms {
        let fields = json!({
            "u": field("vertex", explicit["values"].clone()),
            "rho": field("element", json!([1.5, 4.0])),
        });
        let channels = channel(domain(coordset, topology, fields));
        assert_integral(&channels, "u[0] + 10 * u[2]", Over::Mesh, 12.0);
        assert_integral(&channels, "rho * x", Over::Mesh, 6.75);
        assert_integral(&channels, "1", Over::Boundary, 10.0);
    }
}

#[test]
fn elements_of_every_dimension_are_read() {
    let [.., explicit] = coordsets();
    let measured = [
        ("line", json!([0, 2]), 2.0),
        ("tri", json!([0, 2, 3]), 1.0),
        ("quad", json!([0, 2, 5, 3]), 2.0),
        ("tet", json!([0, 1, 3, 6]), 1.0 / 6.0),
        ("pyramid", json!([0, 1, 4, 3, 6]), 1.0 / 3.0),
        ("wedge", json!([0, 3, 1, 6, 9, 7]), 0.5),
    ];
    for (shape, connectivity, measure) in measured {
        let topology = unstructured(json!({"shape": shape, "connectivity": connectivity}));
        let channels = channel(domain(explicit.clone(), topology, json!({})));
        assert_integral(&channels, "1", Over::Mesh, measure);
    }

    let flat = json!({"type": "explicit", "values": {"x": [0, 2, 2, 1, 0], "z": [0, 0, 1, 2, 1]}});
    let house = json!({"shape": "polygonal", "sizes": [5], "connectivity": [0, 1, 2, 3, 4]});
    let channels = channel(domain(flat, unstructured(house), json!({})));
    assert_integral(&channels, "1 + y", Over::Mesh, 3.0);

    for coordset in coordsets() {
        let channels = channel(domain(coordset, json!({"type": "points"}), json!({})));
        let found = with_mesh(&channels, |mesh| (mesh.mesh().element_bound(), mesh.bounds().max()));
        assert_eq!(found.unwrap(), (Some(12), [2.0, 1.0, 1.0]));
    }
}

/// A row of unit cubes from some x on.
fn row(start: i32, cubes: i32, fields: Value) -> Value {
    let dims = json!({"i": cubes + 1, "j": 2, "k": 2});
    let coordset = json!({"type": "uniform", "dims": dims, "origin": {"x": start}});
    domain(coordset, json!({"type": "uniform"}), fields)
}

#[test]
fn ghosts_close_the_mesh_and_hidden_cells_do_not() {
    let marked =
        |name: &str, association, values| row(0, 2, json!({name: field(association, values)}));
    let mut declared = marked("owner", "element", json!([5, 7]));
    declared["state"] = json!({"metadata": {"vtk_fields": {"owner": {
        "attribute_type": "Ghosts", "values_to_replace": [5, 7], "replacement_values": [0, 1],
    }}}});
    let cases = [
        (marked("vtkGhostType", "element", json!([0, 1])), 5.0),
        (marked("ascent_ghosts", "element", json!([0, 2])), 5.0),
        (declared, 5.0),
        (marked("vtkGhostType", "element", json!([0, 32])), 6.0),
        (marked("vtkGhostType", "vertex", json!([1, 1, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0])), 6.0),
    ];
    for (data, area) in cases {
        let channels = channel(data);
        assert_integral(&channels, "x", Over::Mesh, 0.5);
        assert_integral(&channels, "1", Over::Boundary, area);
        assert!(with_mesh(&channels, |mesh| mesh.mesh().fields().is_empty()).unwrap());
    }
}

#[test]
fn global_ids_number_the_vertices() {
    let mut data = row(0, 1, json!({"id": field("vertex", json!([9, 8, 7, 6, 5, 4, 3, 2]))}));
    data["state"] = json!({"metadata": {"vtk_fields": {"id": {"attribute_type": "GlobalIds"}}}});
    assert_eq!(with_mesh(&channel(data), |mesh| mesh.mesh().node_number(2)).unwrap(), Some(7));
}

#[test]
fn domains_are_joined_with_ghosts_or_without_and_particles_within_them_stay() {
    let ghosts = |flags| json!({"vtkGhostType": field("element", flags)});
    let plain = json!({"left": row(0, 2, json!({})), "right": row(2, 1, json!({}))});
    let overlapping = json!({
        "left": row(0, 3, ghosts(json!([0, 0, 1]))), "right": row(1, 2, ghosts(json!([1, 0]))),
    });
    for (kind, data) in [("mesh", &plain), ("multimesh", &plain), ("multimesh", &overlapping)] {
        let channels = json!({"grid": {"type": kind, "data": data}});
        assert_integral(&channels, "x", Over::Mesh, 4.5);
        assert_integral(&channels, "1", Over::Boundary, 14.0);
    }

    let speck = json!({"type": "explicit", "values": {"x": [0.5], "y": [0.5], "z": [0.5]}});
    let dust = domain(speck, json!({"type": "points"}), json!({}));
    let together = json!({"dust": dust, "flow": row(0, 1, json!({}))});
    let apart = json!({
        "dust": {"type": "mesh", "data": dust}, "flow": {"type": "multimesh", "data": plain},
    });
    let found = |channels: &Value| {
        let summary = |mesh: &Indexed| {
            let names = mesh.mesh().regions().into_iter().map(|region| region.name().to_owned());
            (crate::mesh::check(mesh.mesh()).elements, Vec::from_iter(names).join(" "))
        };
        with_mesh(channels, summary).unwrap()
    };
    assert_eq!(found(&channel(together)), (2, "flow dust".into()));
    assert_eq!(found(&apart), (4, "dust flow left right".into()));
}

#[test]
fn a_rank_may_have_nothing_in_any_of_several_ways() {
    let none = json!({"type": "explicit", "values": {"x": [], "y": [], "z": []}});
    let fields = json!({"u": field("vertex", json!([]))});
    let empty = |topology| channel(domain(none.clone(), topology, fields.clone()));
    let cases = [
        json!({}),
        json!({"grid": {"type": "multimesh"}}),
        channel(json!({"state": {"cycle": 3}})),
        empty(json!({"type": "points"})),
        empty(json!({"type": "structured", "elements": {"dims": {"i": 0, "j": 0, "k": 0}}})),
        empty(unstructured(json!({"shape": "tet", "connectivity": {}}))),
        empty(unstructured(json!({"shape": "mixed", "connectivity": []}))),
    ];
    for channels in cases {
        assert_eq!(with_mesh(&channels, |mesh| mesh.mesh().element_bound()).unwrap(), Some(0));
    }
}

#[test]
fn what_is_left_out_is_noted_and_a_channel_can_be_chosen() {
    let fields = json!({"p": {"topology": "mesh", "basis": "H1_3D_P2", "values": [1.0]}});
    let channels = json!({"a": {"type": "ioss"}, "b": {"type": "mesh", "data": row(0, 1, fields)}});
    let channels = node("channels", &channels);
    let notes = Channels::read(&channels, None).unwrap().notes;
    assert!(notes.len() == 2 && notes[0].contains("\"ioss\"") && notes[1].contains("\"p\""));
    assert_eq!(Channels::read(&channels, Some("b")).unwrap().notes, notes[1..]);
    let error = Channels::read(&channels, Some("c")).unwrap_err().to_string();
    assert_eq!(error, "in channels: there is no \"c\", only a, b");
}

#[test]
fn a_fault_is_named_with_its_node() {
    let [uniform, _, explicit] = coordsets();
    let cells = |elements| domain(explicit.clone(), unstructured(elements), json!({}));
    let grid = |coordset| domain(coordset, json!({"type": "uniform"}), json!({}));
    let mut open = cells(json!({"shape": "polyhedral", "sizes": [3], "connectivity": [0, 1, 2]}));
    open["topologies"]["mesh"]["subelements"] = faces();
    let mut stray = open.clone();
    stray["topologies"]["mesh"]["elements"]["connectivity"][2] = json!(12);
    let dims = json!({"dims": {"i": 2, "j": 2}});
    let cases = [
        (json!({"x": [1]}), "data/x: this is no mesh"),
        (json!({"coordsets": {}}), "data: `topologies` is missing"),
        (grid(explicit.clone()), "mesh: a uniform grid needs uniform coordinates"),
        (grid(json!({"type": "uniform", "dims": {"i": -2}})), "dims/i: -2 is no count"),
        (
            grid(json!({"type": "rectilinear", "values": {"r": [0, 1]}})),
            "values/r: Vinea reads only",
        ),
        (grid(json!({"type": 3})), "coords/type: this must be a string"),
        (
            domain(explicit.clone(), json!({"type": "structured", "elements": dims}), json!({})),
            "[2, 2, 0] cells do not fit the 12 points",
        ),
        (
            domain(uniform, json!({"type": "uniform"}), json!({"u": field("vertex", json!([1]))})),
            "u/values: there are 1 values, but the topology has 12 vertices",
        ),
        (cells(json!({"shape": "tet", "connectivity": [0, 1, 2]})), "no multiple of 4"),
        (
            cells(json!({"shape": "tri", "connectivity": [0, 1, 12]})),
            "mesh: element 0 names vertex 12",
        ),
        (cells(json!({"shape": "tri", "connectivity": [0.5, 1, 2]})), "must be integers"),
        (cells(json!({"shape": "ball", "connectivity": [0]})), "\"ball\" is no shape"),
        (cells(json!({"shape": "polygonal", "connectivity": [0, 1, 2]})), "`sizes` is missing"),
        (cells(json!({"shape": "polygonal", "sizes": [4], "connectivity": [0, 1, 2]})), "beyond"),
        (cells(json!({"shape": "tet", "sizes": [3], "connectivity": [0, 1, 2]})), "has 3 nodes"),
        (
            cells(json!({
                "shape": "mixed", "shape_map": {"tri": 5}, "shapes": [9], "sizes": [3],
                "connectivity": [0, 1, 2],
            })),
            "shapes: 9 is not in the `shape_map`",
        ),
        (open, "element 0 is not closed"),
        (stray, "subelements: an element names face 12"),
    ];
    for (data, expected) in cases {
        let error = with_mesh(&channel(data), |_| ()).unwrap_err().to_string();
        assert!(error.starts_with("in channels/grid/data") && error.contains(expected), "{error}");
    }
}
