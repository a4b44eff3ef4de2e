//! Curved elements of any degree, complete or serendipity, in any of the usual node orders.
//!
//! A description is nothing but its list of nodes. The shape functions follow from that list,
//! so a file's connectivity is used as it stands and never permuted.

mod basis;
mod numbering;
mod space;

use std::sync::Arc;

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::Family;
use crate::mesh::{Containment, Element, ElementDescription, Point, Reference, inversion, measure};
use basis::ProductBasis;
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
pub struct Curved {
    nodes: Arc<NodeLayout>,
    /// The weight of each control point, if this is a Bézier element.
    bezier: Option<Arc<[f64]>>,
}

/// What all elements with one list of nodes have in common.
struct NodeLayout {
    name: String,
    family: Family,
    degree: u32,
    coords: Vec<f64>,
    basis: ProductBasis,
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
    /// Only complete elements have a Bézier form, and pyramids have none.
    #[error("a {0} has no Bézier form")]
    NoBezierForm(String),
    /// The weights of a rational element are too few, too many, or not all positive.
    #[error("a rational Bézier element needs a positive weight for each of its {0} nodes")]
    Weights(usize),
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

    /// The Bézier element whose control points are numbered as this complete element's nodes.
    ///
    /// With a weight for each node it is rational, and can be an exact arc or cylinder. With no
    /// weights it is a polynomial. Fields have the same form as the map.
    ///
    /// ```
    /// use vinea::Element;
    /// use vinea::shape::{Curved, Family, NodeOrder};
    ///
    /// let quadratic = Curved::lagrange(Family::Segment, 2, NodeOrder::Vtk)?;
    /// let arc = quadratic.bezier(&[1.0, 1.0, 0.5f64.sqrt()])?;
    /// let mut element = Element::new();
    /// element.set_points(0, &arc, &[[1., 0., 0.], [0., 1., 0.], [1., 1., 0.]]);
    /// assert!((element.measure() - std::f64::consts::FRAC_PI_2).abs() < 1e-9);
    /// # Ok::<(), vinea::shape::DegreeError>(())
    /// ```
    pub fn bezier(&self, weights: &[f64]) -> Result<Self, DegreeError> {
        let count = self.node_count();
        if !self.nodes.basis.fills_lattice() {
            return Err(DegreeError::NoBezierForm(self.nodes.name.clone()));
        }
        let weights: Arc<[f64]> =
            if weights.is_empty() { vec![1.0; count].into() } else { weights.into() };
        if weights.len() != count || !weights.iter().all(|&w| w.is_finite() && w > 0.0) {
            return Err(DegreeError::Weights(count));
        }
        Ok(Self { nodes: self.nodes.clone(), bezier: Some(weights) })
    }

    fn new(family: Family, degrees: [u32; 3], span: [u32; 3], nodes: Vec<DVec3>) -> Self {
        let nodes = NodeLayout {
            name: format!("{}-node {}", nodes.len(), family.linear().name()),
            family,
            degree: degrees.into_iter().max().unwrap_or(1),
            coords: nodes.iter().flat_map(|&node| space::local(family, node)).collect(),
            basis: ProductBasis::new(family, degrees[0], span, &nodes),
        };
        Self { nodes: Arc::new(nodes), bezier: None }
    }

    /// The shape, whatever the degree.
    pub fn family(&self) -> Family {
        self.nodes.family
    }

    fn is_rational(&self) -> bool {
        self.bezier.as_ref().is_some_and(|weights| weights.iter().any(|&w| w != weights[0]))
    }

    /// Calls `add` with nodes and parts of their weights at local coordinates.
    #[inline]
    fn evaluate(&self, coord: &[f64], mut add: impl FnMut(usize, f64)) {
        let Some(weights) = &self.bezier else { return self.nodes.basis.evaluate(coord, add) };
        let mut values: SmallVec<[f64; 32]> = smallvec![0.0; weights.len()];
        self.nodes.basis.bernstein(coord, &mut values);
        let weighted = values.iter().zip(weights.iter()).map(|(value, weight)| value * weight);
        let sum: f64 = weighted.clone().sum();
        for (node, value) in weighted.enumerate() {
            add(node, value / sum);
        }
    }

    /// The weight of each node, if this is a quadratic tetrahedron through its nodes.
    #[inline(always)]
    fn quadratic_weights(&self, coord: &[f64]) -> Option<[f64; 10]> {
        if self.bezier.is_some() { None } else { self.nodes.basis.of_quadratic_tetrahedron(coord) }
    }

    /// The position at local coordinates, as seen from the first node.
    #[inline]
    fn offset(&self, element: &Element, coord: &[f64]) -> DVec3 {
        let points = element.points();
        let first = element.point(0);
        let term = |node: usize, weight: f64| (DVec3::from(points[node]) - first) * weight;
        if let Some(weights) = self.quadratic_weights(coord) {
            return (0..weights.len()).map(|node| term(node, weights[node])).sum();
        }
        let mut sum = DVec3::ZERO;
        self.evaluate(coord, |node, weight| sum += term(node, weight));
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
    if degrees[..tied].iter().any(|&degree| degree != first) {
        return Err(DegreeError::Unequal(family, degrees));
    }
    Ok(degrees)
}

impl ElementDescription for Curved {
    fn name(&self) -> &str {
        &self.nodes.name
    }

    fn reference(&self) -> &Reference {
        self.nodes.family.reference()
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        if let Some(own) = self.quadratic_weights(coord) {
            return weights[..own.len()].copy_from_slice(&own);
        }
        weights.fill(0.0);
        self.evaluate(coord, |node, weight| weights[node] += weight);
    }

    fn node_count(&self) -> usize {
        self.nodes.coords.len() / self.reference().coord_len()
    }

    fn node_coord(&self, node: usize) -> &[f64] {
        let length = self.reference().coord_len();
        &self.nodes.coords[node * length..][..length]
    }

    fn has_control_points(&self) -> bool {
        self.bezier.is_some()
    }

    fn parametric_degree(&self) -> u32 {
        // Weights bend even the map of an element that has no nodes but its vertices.
        if self.is_rational() { self.nodes.degree.max(2) } else { self.nodes.degree }
    }

    fn coord_to_world(&self, element: &Element, coord: &[f64]) -> Point {
        (element.point(0) + self.offset(element, coord)).into()
    }

    fn world_to_coord(&self, element: &Element, point: Point, coord: &mut [f64]) -> Containment {
        let to_apex =
            |c: &[f64]| if self.nodes.family == Family::Pyramid { (1.0 - c[2]).abs() } else { 1.0 };
        inversion::by_offsets(element, point.into(), coord, |c| self.offset(element, c), to_apex)
    }

    fn measure(&self, element: &Element) -> f64 {
        /// With so many degrees more, a polynomial follows a quarter of a circle to 10⁻¹⁰.
        const RATIONAL_EXCESS: u32 = 5;

        let degree = self.nodes.degree + if self.is_rational() { RATIONAL_EXCESS } else { 0 };
        measure::of_map(element, degree, |coord| self.offset(element, coord))
    }
}

impl PartialEq for Curved {
    fn eq(&self, other: &Self) -> bool {
        let same_nodes = Arc::ptr_eq(&self.nodes, &other.nodes)
            || (self.family() == other.family() && self.nodes.coords == other.nodes.coords);
        same_nodes && self.bezier == other.bezier
    }
}

impl Eq for Curved {}

impl std::hash::Hash for Curved {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.nodes.family, self.nodes.coords.len()).hash(state);
        for weight in self.bezier.as_deref().unwrap_or_default() {
            weight.to_bits().hash(state);
        }
    }
}

impl std::fmt::Debug for Curved {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.nodes.name)
    }
}
