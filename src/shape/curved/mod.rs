//! Curved elements of any degree, complete or serendipity, in any of the usual node orders.
//!
//! A description is nothing but its list of nodes. The shape functions follow from that list,
//! so a file's connectivity is used as it stands and never permuted.

mod basis;
mod numbering;
mod space;

use std::sync::Arc;

use glam::DVec3;

use super::Family;
use crate::mesh::{Containment, Element, ElementDescription, Point, Reference, inversion, measure};
use basis::Basis;
pub use numbering::NodeOrder;

/// An element with nodes beyond its vertices, evenly spaced in local coordinates.
///
/// It has the faces and the local coordinates of its [`Family`], and is cheap to clone.
///
/// ```
/// use vinea::ElementDescription;
/// use vinea::shape::{Curved, Family, NodeOrder};
///
/// let cubic = Curved::lagrange(Family::Tetrahedron, 3, NodeOrder::Gmsh)?;
/// assert_eq!(cubic.node_count(), 20);
/// let brick = Curved::serendipity(Family::Hexahedron, 2, NodeOrder::Vtk)?;
/// assert_eq!(brick.name(), "20-node hexahedron");
/// assert_eq!(brick.node_coord(8), [0.5, 0.0, 0.0]);
/// # Ok::<(), vinea::shape::DegreeError>(())
/// ```
#[derive(Clone)]
pub struct Curved(Arc<Inner>);

struct Inner {
    name: String,
    family: Family,
    degree: u32,
    coords: Vec<f64>,
    basis: Basis,
}

/// Why there is no [`Curved`] element of some degree.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DegreeError {
    /// The degree is zero or too high.
    #[error("an element's degree must be 1 to {}, not {}", Curved::MAX_DEGREE, .0)]
    Range(u32),
    /// The degrees differ between directions that a triangle ties together.
    #[error("a {} cannot have the degrees {:?}", .0.linear().name(), .1)]
    Unequal(Family, [u32; 3]),
}

impl Curved {
    /// The highest degree, which is also the highest of VTK and Gmsh.
    pub const MAX_DEGREE: u32 = 10;

    /// The complete element, with nodes on its faces and inside it.
    pub fn lagrange(family: Family, degree: u32, nodes: NodeOrder) -> Result<Self, DegreeError> {
        Self::anisotropic(family, [degree; 3], nodes)
    }

    /// The complete element with a degree for each local direction.
    ///
    /// They may differ on a quadrilateral, on a hexahedron, and between a prism's base and its
    /// height. Those beyond the dimension do not count.
    pub fn anisotropic(
        family: Family,
        degrees: [u32; 3],
        nodes: NodeOrder,
    ) -> Result<Self, DegreeError> {
        let degrees = checked(family, degrees)?;
        Ok(Self::new(family, degrees, degrees, numbering::complete(family, degrees, nodes)))
    }

    /// The element with nodes on its edges alone.
    pub fn serendipity(family: Family, degree: u32, nodes: NodeOrder) -> Result<Self, DegreeError> {
        let degrees = checked(family, [degree; 3])?;
        Ok(Self::new(family, degrees, degrees, numbering::on_edges(family, degrees, nodes)))
    }

    /// VTK's quadratic serendipity element with further nodes, each alone on its face or inside.
    ///
    /// They are given in units of the edges from vertex 0. `degree` is that of their bubbles.
    pub(crate) fn enriched(family: Family, centres: &[Point], degree: u32) -> Self {
        let mut nodes = numbering::on_edges(family, [2; 3], NodeOrder::Vtk);
        nodes.extend(centres.iter().map(|&centre| DVec3::from(centre)));
        Self::new(family, [2; 3], [degree; 3], nodes)
    }

    fn new(family: Family, degrees: [u32; 3], span: [u32; 3], nodes: Vec<DVec3>) -> Self {
        Self(Arc::new(Inner {
            name: format!("{}-node {}", nodes.len(), family.linear().name()),
            family,
            degree: degrees.into_iter().max().unwrap_or(1),
            coords: nodes.iter().flat_map(|&node| space::local(family, node)).collect(),
            basis: Basis::new(family, degrees[0], span, &nodes),
        }))
    }

    /// The shape, whatever the degree.
    pub fn family(&self) -> Family {
        self.0.family
    }

    /// The position at local coordinates, as seen from the first node.
    #[inline]
    fn offset(&self, element: &Element, coord: &[f64]) -> DVec3 {
        let (points, first, mut sum) = (element.points(), element.point(0), DVec3::ZERO);
        self.0
            .basis
            .evaluate(coord, |node, weight| sum += (DVec3::from(points[node]) - first) * weight);
        sum
    }
}

/// The degrees, with those beyond the dimension made equal to the first.
fn checked(family: Family, mut degrees: [u32; 3]) -> Result<[u32; 3], DegreeError> {
    let first = degrees[0];
    degrees[family.reference().dimension()..].fill(first);
    if let Some(degree) =
        degrees.into_iter().find(|degree| !(1..=Curved::MAX_DEGREE).contains(degree))
    {
        return Err(DegreeError::Range(degree));
    }
    let tied = match family {
        Family::Quadrilateral | Family::Hexahedron => 1,
        Family::Prism => 2,
        _ => 3,
    };
    match degrees[..tied].iter().all(|&degree| degree == first) {
        true => Ok(degrees),
        false => Err(DegreeError::Unequal(family, degrees)),
    }
}

impl ElementDescription for Curved {
    fn name(&self) -> &str {
        &self.0.name
    }

    fn reference(&self) -> &Reference {
        self.0.family.reference()
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        weights.fill(0.0);
        self.0.basis.evaluate(coord, |node, weight| weights[node] += weight);
    }

    fn node_count(&self) -> usize {
        self.0.coords.len() / self.reference().coord_len()
    }

    fn node_coord(&self, node: usize) -> &[f64] {
        let length = self.reference().coord_len();
        &self.0.coords[node * length..][..length]
    }

    fn parametric_degree(&self) -> u32 {
        self.0.degree
    }

    fn coord_to_world(&self, element: &Element, coord: &[f64]) -> Point {
        (element.point(0) + self.offset(element, coord)).into()
    }

    fn world_to_coord(&self, element: &Element, point: Point, coord: &mut [f64]) -> Containment {
        let to_apex =
            |c: &[f64]| if self.0.family == Family::Pyramid { (1.0 - c[2]).abs() } else { 1.0 };
        inversion::by_offsets(element, point.into(), coord, |c| self.offset(element, c), to_apex)
    }

    fn measure(&self, element: &Element) -> f64 {
        measure::of_map(element, |coord| self.offset(element, coord))
    }
}

impl PartialEq for Curved {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.family == other.0.family && self.0.coords == other.0.coords)
    }
}

impl Eq for Curved {}

impl std::hash::Hash for Curved {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.0.family, self.0.coords.len()).hash(state);
    }
}

impl std::fmt::Debug for Curved {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.name)
    }
}
