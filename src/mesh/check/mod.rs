//! A conformance check for users' own meshes, shapes and fields.
//!
//! A wrong face list or a one-sided neighbour shows up as a hole or a lost particle, far from its
//! cause. This names the element and the rule instead.

mod grid;
mod neighbours;
mod report;
mod shape;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bounds, Bulk, Element, Field, FieldInfo, Location, Mesh3d};
pub use report::{Fault, Report};

/// Checks that a mesh keeps the interface's rules, and explains those that it breaks.
///
/// It covers traversal, access by index and in bulk, face orientation, shape functions, coordinate
/// round trips, neighbours and fields. It visits every element and is meant for a test, on a small
/// mesh. See [`Mesh3d`] for an example.
pub fn check(mesh: &dyn Mesh3d) -> Report {
    let fields = mesh.fields();
    let mut checker = Checker {
        mesh,
        fields: fields.iter().map(|field| (&**field, field.info())).collect(),
        regions: mesh.regions(),
        vertices: FxHashMap::default(),
        report: Report::default(),
    };
    let mut seen = FxHashSet::default();
    let mut element = Element::new();
    let mut more = mesh.first_element(&mut element);
    while more {
        let report = &mut checker.report;
        let unset = || "first_element returned true without calling Element::set".into();
        let twice = || "its index comes twice; indices are unique, and next_element ends".into();
        if !report.require(element.is_set(), "traversal", &element, unset)
            || !report.require(seen.insert(element.index()), "traversal", &element, twice)
        {
            break;
        }
        report.elements += 1;
        if checker.nodes(&element) && checker.arrays(&element) {
            checker.access(&element);
            checker.shape(&element);
            checker.neighbours(&element);
            checker.fields(&element);
        }
        more = mesh.next_element(&mut element);
    }
    if let Some(error) = mesh.error() {
        checker.report.require(false, "the mesh's own error", &element, || error.to_string());
    }
    checker.report
}

struct Checker<'m> {
    mesh: &'m dyn Mesh3d,
    fields: Vec<(&'m dyn Field, FieldInfo)>,
    regions: Vec<super::Region>,
    /// For each vertex index, its position followed by the continuous fields' values.
    vertices: FxHashMap<usize, Vec<f64>>,
    report: Report,
}

impl<'m> Checker<'m> {
    fn nodes(&mut self, element: &Element) -> bool {
        let description = element.description();
        let given = element.points().len();
        let needed = description.node_count();
        let finite = element.points().as_flattened().iter().all(|x| x.is_finite());
        self.report.require(given == needed, "node count", element, || {
            format!("it has {given} nodes, but a {} needs {needed}", description.name())
        }) && self.report.require(finite, "finite positions", element, || {
            format!("its nodes are at {:?}", element.points())
        })
    }

    /// Whether every field that is an array has values for the element.
    fn arrays(&mut self, element: &Element) -> bool {
        self.fields.iter().all(|(field, info)| {
            let Some(tuples) = field.tuple_count() else { return true };
            let own = [element.index()];
            let is_on_elements = info.location == Location::Element;
            let indices = if is_on_elements { &own } else { element.vertex_indices() };
            let fits = !indices.is_empty() && indices.iter().all(|&index| index < tuples);
            self.report.require(fits, "array length", element, || {
                format!(
                    "{:?} has {tuples} tuples, and is read at the indices {indices:?}",
                    info.name
                )
            })
        })
    }

    fn access(&mut self, element: &Element<'m>) {
        let same = |a: &Element, b: &Element| (a.index(), a.points()) == (b.index(), b.points());
        let mut next = element.clone();
        let mut resumed = Element::new();
        self.mesh.first_element(&mut resumed);
        resumed.resume(element.index(), element.position);
        let more = self.mesh.next_element(&mut next);
        let more_resumed = self.mesh.next_element(&mut resumed);
        let agrees = more == more_resumed && (!more || same(&next, &resumed));
        self.report.require(agrees, "resumable traversal", element, || {
            "next_element depends on more than the cursor's index and position".into()
        });
        if let Some(bound) = self.mesh.element_bound() {
            let index = element.index();
            let found =
                index < bound && self.mesh.element(index, &mut next) && same(element, &next);
            self.report.require(found, "access by index", element, || {
                format!("element_bound is {bound}, but element({index}) does not give this element")
            });
            if found && let Some(bulk) = self.mesh.bulk() {
                self.bulk(bulk, element);
                grid::check(bulk, element, &mut self.report);
            }
        }
    }

    fn bulk(&mut self, bulk: &dyn Bulk, element: &Element) {
        let index = element.index();
        let own = element.vertex_indices();
        let report = &mut self.report;
        let mut listed = Vec::new();
        let shape = bulk.vertex_indices(&[index], &mut listed);
        let stored = bulk.connectivity();
        let stored: Option<Vec<usize>> = stored.map(|all| {
            all.iter().skip(index * own.len()).take(own.len()).map(|&v| v as usize).collect()
        });
        let answers = [
            ("vertex_indices", shape, &listed[..]),
            ("shape, with connectivity,", bulk.shape(), stored.as_deref().unwrap_or(own)),
        ];
        for (method, shape, indices) in answers {
            let Some(shape) = shape else { continue };
            let same = shape.name() == element.description().name() && indices == own;
            report.require(same && !element.is_ghost(), "bulk elements", element, || {
                format!("{method} makes it a {} of {indices:?} that is no ghost", shape.name())
            });
        }
        report.require(
            stored.is_none() || bulk.shape().is_some(),
            "bulk elements",
            element,
            || "connectivity is of no use without shape".into(),
        );
        let bound = bulk.vertex_bound();
        let beyond = || format!("vertex_bound is {bound}, but its vertices are {own:?}");
        if report.require(own.iter().all(|&v| v < bound), "bulk vertices", element, beyond) {
            let mut points = vec![[0.0; 3]; own.len()];
            bulk.points(own, &mut points);
            report.require(points == element.points(), "bulk vertices", element, || {
                format!("points gives {points:?}")
            });
        }
    }

    fn fields(&mut self, element: &Element) {
        for vertex in 0..element.reference().vertex_count() {
            let mut shared = element.points()[vertex].to_vec();
            let mut owners = vec!["its position"; 3];
            for (field, info) in &self.fields {
                let mut nodal = vec![0.0; info.components];
                let mut evaluated = nodal.clone();
                field.at_vertex(element, vertex, &mut nodal);
                field.at(element, element.reference().vertex(vertex), &mut evaluated);
                let agree = nodal.iter().zip(&evaluated).all(|(a, b)| !differ(*a, *b));
                self.report.require(agree, "field values", element, || {
                    let name = &info.name;
                    format!("at vertex {vertex} of {name:?}, at_vertex gives {nodal:?}, at {evaluated:?}")
                });
                if let Some(&index) = element.vertex_indices().get(vertex)
                    && field.at_indices(&[index], &mut evaluated)
                {
                    let agree = nodal.iter().zip(&evaluated).all(|(a, b)| !differ(*a, *b));
                    self.report.require(agree, "bulk values", element, || {
                        let name = &info.name;
                        format!("at vertex {vertex} of {name:?}, at_vertex gives {nodal:?}, at_indices {evaluated:?}")
                    });
                }
                if info.continuous {
                    owners.extend(nodal.iter().map(|_| info.name.as_str()));
                    shared.extend(nodal);
                }
            }
            let Some(&index) = element.vertex_indices().get(vertex) else { continue };
            let before = self.vertices.entry(index).or_insert_with(|| shared.clone());
            let jump = (0..shared.len()).find(|&k| differ(shared[k], before[k]));
            self.report.require(jump.is_none(), "shared vertices", element, || {
                let k = jump.unwrap_or(0);
                format!(
                    "at vertex {index}, {} is {} here but {} in an earlier element; \
                     a field with jumps must be marked discontinuous",
                    owners[k], shared[k], before[k]
                )
            });
        }
    }
}

/// Whether two values differ by more than the rounding of an interpolation.
fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > 1e-9 * a.abs().max(b.abs()) + 1e-12
}

/// A distance that is only rounding on this element.
fn tolerance(element: &Element) -> f64 {
    1e-6 * Bounds::around(element.vertices()).diagonal() + 1e-14 * element.point(0).length()
}
