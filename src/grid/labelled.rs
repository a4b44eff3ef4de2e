//! What a solver says about a mesh beside its elements: regions, boundary tags and node numbers.

use rustc_hash::FxHashMap;

use super::{ArrayView, GridError};
use crate::mesh::{Element, Mesh3d, Region, VertexKey, forward, vertex_key};

/// Named regions of elements, and named parts of the boundary.
///
/// They are kept apart from [`Labelled`], so that a solver builds them once and lends them with its
/// mesh at each step.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    regions: Vec<Region>,
    /// The tag of each face.
    faces: FxHashMap<VertexKey, i32>,
    names: Vec<(i32, String)>,
}

impl Labels {
    /// Adds a region.
    pub fn add_region(&mut self, region: Region) {
        self.regions.push(region);
    }

    /// Gives a tag and its name to some faces, each by the vertex indices of its corners in any
    /// order. Of two tags for one face, the first holds.
    pub fn add_boundary<'f>(
        &mut self,
        tag: i32,
        name: impl Into<String>,
        faces: impl IntoIterator<Item = &'f [usize]>,
    ) {
        if self.names.iter().all(|&(known, _)| known != tag) {
            self.names.push((tag, name.into()));
        }
        for corners in faces {
            self.faces.entry(vertex_key(corners.iter().copied())).or_insert(tag);
        }
    }
}

/// A view of a mesh with [`Labels`] or node numbers, in place of any that it has.
///
/// It keeps the mesh's [revision](Mesh3d::revision), whose topology must change when they do.
///
/// ```
/// use vinea::grid::{Labelled, Labels, Structured};
/// use vinea::index::Indexed;
///
/// let mut labels = Labels::default();
/// labels.add_boundary(7, "inlet", [&[0, 3][..]]);
/// let strip = Labelled::new(Structured::uniform([3, 2, 1], [0.0; 3], [1.0; 3])?).with_labels(&labels);
/// assert_eq!(Indexed::new(&strip).named_tags(), [(7, "inlet".into())]);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Labelled<'a, M> {
    mesh: M,
    labels: Option<&'a Labels>,
    node_numbers: Option<ArrayView<'a>>,
}

crate::debug::debug_by!(Labelled<'a, M> { labels, node_numbers });

impl<'a, M: Mesh3d> Labelled<'a, M> {
    /// A view that so far changes nothing.
    pub fn new(mesh: M) -> Self {
        Self { mesh, labels: None, node_numbers: None }
    }

    /// Gives the mesh regions and boundary tags. If the labels have none of one kind, it keeps its
    /// own.
    pub fn with_labels(self, labels: &'a Labels) -> Self {
        Self { labels: Some(labels), ..self }
    }

    /// Gives the mesh a [number](Mesh3d::node_number) for each vertex index, of up to 53 bits. Among
    /// several ranks, vertices with one number are one.
    pub fn with_node_numbers(self, numbers: ArrayView<'a>) -> Result<Self, GridError> {
        numbers.check_is_list("the node numbers")?;
        numbers.check_integers("the node numbers")?;
        Ok(Self { node_numbers: Some(numbers), ..self })
    }

    /// The labels, if they have any boundary tags.
    fn tagging(&self) -> Option<&'a Labels> {
        self.labels.filter(|labels| !labels.names.is_empty())
    }
}

impl<M: Mesh3d> Mesh3d for Labelled<'_, M> {
    forward!(self.mesh => elements, fields, revision, element_number, time, precision, error);

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let Some(labels) = self.tagging() else { return self.mesh.boundary_tag(element, face) };
        labels.faces.get(&element.vertex_key(element.reference().face(face))).copied()
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        self.tagging().map_or_else(|| self.mesh.boundary_names(), |labels| labels.names.clone())
    }

    fn regions(&self) -> Vec<Region> {
        match self.labels {
            Some(labels) if !labels.regions.is_empty() => labels.regions.clone(),
            _ => self.mesh.regions(),
        }
    }

    fn node_number(&self, vertex: usize) -> Option<i64> {
        let Some(numbers) = &self.node_numbers else { return self.mesh.node_number(vertex) };
        (vertex < numbers.rows()).then(|| numbers.number(vertex) as i64)
    }
}
