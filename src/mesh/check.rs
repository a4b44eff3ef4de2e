//! A conformance check for users' own meshes, shapes and fields.
//!
//! A wrong face list or a one-sided neighbour shows up as a hole or a lost particle, far from its
//! cause. This names the element and the rule instead.

use std::fmt;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Across, Bounds, Bulk, Containment, Coord, Element, Field, FieldInfo, Mesh3d, Neighbour,
};

/// More neighbours than this across one face mean that `Neighbour::Next` never ends.
const MAX_NEIGHBOURS: usize = 4096;

/// One rule that a mesh breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// The rule, such as "mutual neighbours".
    pub rule: &'static str,
    /// The index of the first element that breaks it.
    pub element: usize,
    /// What is wrong there.
    pub explanation: String,
    /// How often the rule is broken in all.
    pub count: usize,
}

/// What [`check`] found. Its `Display` is meant for the mesh's author.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The number of elements visited.
    pub elements: usize,
    /// The rules broken.
    pub faults: Vec<Fault>,
}

impl Report {
    /// Whether the mesh keeps every rule.
    pub fn is_ok(&self) -> bool {
        self.faults.is_empty()
    }

    /// Records a fault unless the rule `holds`, and returns whether it does.
    fn require(
        &mut self,
        holds: bool,
        rule: &'static str,
        element: &Element,
        explain: impl FnOnce() -> String,
    ) -> bool {
        if !holds {
            match self.faults.iter_mut().find(|fault| fault.rule == rule) {
                Some(fault) => fault.count += 1,
                None => {
                    let (element, explanation) = (element.index(), explain());
                    self.faults.push(Fault { rule, element, explanation, count: 1 });
                }
            }
        }
        holds
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} elements checked, {} rules broken", self.elements, self.faults.len())?;
        for Fault { rule, element, explanation, count } in &self.faults {
            write!(f, "\n- {rule} ({count}×), first at element {element}: {explanation}")?;
        }
        Ok(())
    }
}

/// Checks that a mesh keeps the interface's rules, and explains those that it breaks.
///
/// It covers traversal, access by index, face orientation, shape functions, coordinate round
/// trips, neighbours and fields. It visits every element and is meant for a test, on a small mesh.
/// See [`Mesh3d`] for an example.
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
        if checker.nodes(&element) {
            checker.access(&element);
            checker.shape(&element);
            checker.neighbours(&element);
            checker.fields(&element);
        }
        more = mesh.next_element(&mut element);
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
        let (given, needed) = (element.points().len(), description.node_count());
        let finite = element.points().as_flattened().iter().all(|x| x.is_finite());
        self.report.require(given == needed, "node count", element, || {
            format!("it has {given} nodes, but a {} needs {needed}", description.name())
        }) && self.report.require(finite, "finite positions", element, || {
            format!("its nodes are at {:?}", element.points())
        })
    }

    fn access(&mut self, element: &Element<'m>) {
        let same = |a: &Element, b: &Element| (a.index(), a.points()) == (b.index(), b.points());
        let (mut next, mut resumed) = (element.clone(), Element::new());
        self.mesh.first_element(&mut resumed);
        resumed.resume(element.index(), element.position);
        let more = (self.mesh.next_element(&mut next), self.mesh.next_element(&mut resumed));
        let agrees = more.0 == more.1 && (!more.0 || same(&next, &resumed));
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
            if let Some(bulk) = self.mesh.bulk().filter(|_| found) {
                self.bulk(bulk, element);
            }
        }
    }

    fn bulk(&mut self, bulk: &dyn Bulk, element: &Element) {
        let (index, own, report) = (element.index(), element.vertex_indices(), &mut self.report);
        let mut listed = Vec::new();
        let (shape, stored) = (bulk.vertex_indices(&[index], &mut listed), bulk.connectivity());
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

    fn shape(&mut self, element: &Element) {
        let (description, reference) = (element.description(), element.reference());
        let name = description.name();
        let slack = tolerance(element);
        let mut weights = vec![0.0; description.node_count()];
        description.shape_functions(reference.centre(), &mut weights);
        let sum: f64 = weights.iter().sum();
        self.report.require((sum - 1.0).abs() < 1e-9, "shape functions", element, || {
            format!("those of the {name} sum to {sum} at its centre, not to 1")
        });
        for node in 0..weights.len() {
            let mapped = DVec3::from(element.coord_to_world(description.node_coord(node)));
            let given = element.point(node);
            self.report.require(mapped.distance(given) <= slack, "node positions", element, || {
                format!("coord_to_world puts node {node} at {mapped}, but it is at {given}")
            });
        }
        for (face, corners) in reference.faces().enumerate() {
            let towards = |share: f64| -> Coord {
                let mean = |k| corners.iter().map(|&v| reference.vertex(v)[k]).sum::<f64>();
                let blend = |(k, c)| c + share * (mean(k) / corners.len() as f64 - c);
                reference.centre().iter().enumerate().map(blend).collect()
            };
            let answers = [0.9, 1.1].map(|share| description.check_inside(&towards(share)));
            let right = answers == [Containment::Inside, Containment::Outside(face)];
            self.report.require(right, "check_inside", element, || {
                format!("just within and beyond face {face} of the {name} it gives {answers:?}")
            });
            self.round_trip(element, &towards(0.5));
        }
        self.orientation(element);
    }

    fn round_trip(&mut self, element: &Element, coord: &[f64]) {
        let point = element.coord_to_world(coord);
        let mut found = element.new_coord();
        let containment = element.world_to_coord(point, &mut found);
        let error = DVec3::from(element.coord_to_world(&found)).distance(point.into());
        let holds = containment == Containment::Inside && error <= tolerance(element);
        self.report.require(holds, "coordinate round trip", element, || {
            format!("{coord:?} maps to {point:?}, but back to {found:?} ({containment:?})")
        });
    }

    /// Either orientation is fine, but all faces must share it.
    fn orientation(&mut self, element: &Element) {
        let reference = element.reference();
        if reference.dimension() < 3 || element.description().parametric_degree() > 1 {
            return;
        }
        let sign = if element.is_inverted() { -1.0 } else { 1.0 };
        let centre = DVec3::from(element.centre());
        let inwards = (0..reference.face_count()).find(|&face| {
            let outwards = face_bounds(element, face).1 - centre;
            sign * element.face_normal(face).normalize_or_zero().dot(outwards) < -tolerance(element)
        });
        let twisted = reference.faces().position(|face| is_twisted(element, face));
        let face = inwards.or(twisted);
        self.report.require(face.is_none(), "face orientation", element, || {
            format!(
                "face {} is twisted or turns inwards; are the vertices in the {}'s order?",
                face.unwrap_or(0),
                element.description().name()
            )
        });
    }

    fn neighbours(&mut self, element: &Element<'m>) {
        for face in 0..element.reference().face_count() {
            let quick = self.mesh.boundary(element, face);
            let full = self.mesh.neighbour(element, face, Neighbour::First, &mut Element::new());
            self.report.require(quick == full, "boundary", element, || {
                format!("across face {face}, boundary finds {quick:?} but neighbour {full:?}")
            });
            let across = self.across(element, face);
            self.report.require(across.len() < MAX_NEIGHBOURS, "next neighbour", element, || {
                format!("across face {face}, Neighbour::Next never answers Across::Nothing")
            });
            if across.len() == MAX_NEIGHBOURS {
                continue;
            }
            for other in &across {
                // Blocks that share no face may overlap, or abut with only part of a face.
                let apart =
                    |r: &super::Region| r.contains(element.index()) != r.contains(other.index());
                if self.regions.iter().any(apart) && !share_a_face(element, other) {
                    let (ours, theirs) =
                        (face_bounds(element, face).0, Bounds::around(other.vertices()));
                    let near = ours.grown(0.1 * ours.diagonal() + tolerance(element)).meets(theirs);
                    self.report.require(near, "touching neighbours", element, || {
                        format!(
                            "face {face} leads to element {}, which is far from it",
                            other.index()
                        )
                    });
                    continue;
                }
                let leads_back = |f: &usize| {
                    self.across(other, *f).iter().any(|back| back.index() == element.index())
                };
                let backs: Vec<_> =
                    (0..other.reference().face_count()).filter(leads_back).collect();
                let index = other.index();
                let mutual =
                    self.report.require(!backs.is_empty(), "mutual neighbours", element, || {
                        format!(
                            "face {face} leads to element {index}, but none of its faces leads back"
                        )
                    });
                let touches = |&back: &usize| {
                    let (ours, theirs) = (face_bounds(element, face), face_bounds(other, back));
                    let holds = |(bounds, _): (Bounds, DVec3), (_, centre): (Bounds, DVec3)| {
                        bounds.grown(0.1 * bounds.diagonal() + tolerance(element)).contains(centre)
                    };
                    holds(ours, theirs) || holds(theirs, ours)
                };
                let touching = !mutual || backs.iter().any(touches);
                self.report.require(touching, "touching neighbours", element, || {
                    format!("face {face} leads to element {index}, which does not lie against it")
                });
            }
        }
    }

    fn across(&self, element: &Element<'m>, face: usize) -> Vec<Element<'m>> {
        let (mut other, mut which) = (Element::new(), Neighbour::First);
        let next = || {
            let which = std::mem::replace(&mut which, Neighbour::Next);
            let found = self.mesh.neighbour(element, face, which, &mut other) == Across::Element;
            (found && other.is_set()).then(|| other.clone())
        };
        std::iter::from_fn(next).take(MAX_NEIGHBOURS).collect()
    }

    fn fields(&mut self, element: &Element) {
        for vertex in 0..element.reference().vertex_count() {
            let mut shared = element.points()[vertex].to_vec();
            let mut owners = vec!["its position"; 3];
            for (field, info) in &self.fields {
                let [mut nodal, mut evaluated] = [(); 2].map(|()| vec![0.0; info.components]);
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

fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > 1e-9 * a.abs().max(b.abs()) + 1e-12
}

/// A distance that is only rounding on this element.
fn tolerance(element: &Element) -> f64 {
    1e-6 * Bounds::around(element.vertices()).diagonal() + 1e-14 * element.point(0).length()
}

/// The box around a face's vertices, and their mean.
fn face_bounds(element: &Element, face: usize) -> (Bounds, DVec3) {
    let points = element.reference().face(face).iter().map(|&v| element.point(v));
    (Bounds::around(points.clone()), points.clone().sum::<DVec3>() / points.len() as f64)
}

/// Whether another element has all the vertex indices of one of an element's faces.
fn share_a_face(element: &Element, other: &Element) -> bool {
    let is_shared = |&vertex: &usize| {
        element.vertex_indices().get(vertex).is_some_and(|v| other.vertex_indices().contains(v))
    };
    element.reference().faces().any(|face| face.iter().all(is_shared))
}

/// Whether a quadrilateral crosses itself: it then folds over along both diagonals.
fn is_twisted(element: &Element, face: &[usize]) -> bool {
    let &[a, b, c, d] = face else { return false };
    let [a, b, c, d] = [a, b, c, d].map(|v| element.point(v));
    let folds = |a: DVec3, b: DVec3, c: DVec3, d: DVec3| {
        (b - a).cross(c - a).dot((c - a).cross(d - a)) < 0.0
    };
    folds(a, b, c, d) && folds(b, c, d, a)
}
