//! Data on a mesh.

use smallvec::{SmallVec, smallvec};

use super::{Element, NumberType};

/// The components of a field at one point; on the stack up to a full tensor.
pub(crate) type Value = SmallVec<[f64; 9]>;

/// A named function on a mesh, evaluated element by element.
///
/// A field given at the nodes implements [`at_vertex`](Self::at_vertex) and is interpolated with
/// the element's shape functions. Any other function also implements [`at`](Self::at), and
/// states its degree in its [`FieldInfo`].
pub trait Field: Send + Sync {
    /// The name, the number of components, and how smooth the field is.
    fn info(&self) -> FieldInfo;

    /// Writes the components at a node of `element`, given by its local number.
    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]);

    /// Writes the components at local coordinates.
    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        let mut nodal: Value = smallvec![0.0; value.len()];
        element.interpolate(coord, value, |node, component| {
            if component == 0 {
                self.at_vertex(element, node, &mut nodal);
            }
            nodal[component]
        });
    }

    /// Writes `components` numbers for each of the first nodes, as many as `values` holds.
    ///
    /// This is the call in the inner loops, and worth implementing for a large mesh.
    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        for (vertex, value) in values.chunks_exact_mut(components).enumerate() {
            self.at_vertex(element, vertex, value);
        }
    }

    /// Writes the components at each of some global vertex indices, or returns false if the field
    /// cannot do so without an element. It lets Vinea read many elements' values in one call.
    fn at_indices(&self, _indices: &[usize], _values: &mut [f64]) -> bool {
        false
    }

    /// The degree on one element, where that may be lower than [`FieldInfo::degree`].
    fn degree(&self, _element: &Element) -> Option<u32> {
        None
    }

    /// How many tuples the field has, if it looks them up in an array by vertex or element index.
    /// Vinea then reports an array that is too short before it reads from it.
    fn tuple_count(&self) -> Option<usize> {
        None
    }
}

/// Where a field's values are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Location {
    /// At the vertices, or anywhere within the elements.
    Vertex,
    /// One value for each element.
    Element,
}

/// What there is to know about a field without evaluating it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldInfo {
    /// The name by which users choose the field.
    pub name: String,
    /// One for a scalar, two or three for a vector, more for a tensor.
    pub components: usize,
    /// Where the values are given.
    pub location: Location,
    /// The highest degree along an edge of any element; `None` for that of the geometry.
    pub degree: Option<u32>,
    /// Whether elements that share a vertex agree on the value there.
    pub continuous: bool,
    /// A stamp that changes when the values do. Without it nothing is kept between updates.
    pub revision: Option<u64>,
    /// A name for each component, such as `XX` or `XY`; empty if they have none.
    pub component_names: Vec<String>,
    /// The unit of the values, as it is to be shown.
    pub unit: Option<String>,
    /// The number type that the values had in their file, which a writer keeps.
    pub(crate) stored_as: Option<NumberType>,
    /// Whether its values on elements of a lower dimension are boundary conditions, which a solver
    /// keeps apart from those on its cells.
    pub(crate) has_patch_values: bool,
    /// Whether it is lent by one of the data sets that a scene compares, and named after it.
    pub(crate) is_compared: bool,
}

impl FieldInfo {
    /// A continuous field of the geometry's degree.
    pub fn on_vertices(name: impl Into<String>, components: usize) -> Self {
        Self {
            name: name.into(),
            components,
            location: Location::Vertex,
            degree: None,
            continuous: true,
            revision: None,
            component_names: Vec::new(),
            unit: None,
            stored_as: None,
            has_patch_values: false,
            is_compared: false,
        }
    }

    /// A field that is constant on each element.
    pub fn on_elements(name: impl Into<String>, components: usize) -> Self {
        let constant = Self::on_vertices(name, components).with_degree(0).discontinuous();
        Self { location: Location::Element, ..constant }
    }

    /// Sets the highest degree. For a function that is no polynomial, give one that resolves it.
    pub fn with_degree(self, degree: u32) -> Self {
        Self { degree: Some(degree), ..self }
    }

    /// Allows jumps between elements.
    pub fn discontinuous(self) -> Self {
        Self { continuous: false, ..self }
    }

    /// Sets the revision stamp.
    pub fn with_revision(self, revision: u64) -> Self {
        Self { revision: Some(revision), ..self }
    }

    /// Names the components, in order.
    pub fn with_component_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { component_names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the unit of the values.
    pub fn with_unit(self, unit: impl Into<String>) -> Self {
        Self { unit: Some(unit.into()), ..self }
    }
}
