//! The product of a line and another mesh: an extrusion that is never stored.

use std::sync::OnceLock;

use smallvec::SmallVec;

use super::array::{ArraySize, Fields};
use super::derived::DerivedField;
use super::{
    ArrayField, GLANCE, GridError, built_unlocked, linear_shape, stamp, vertex_bound, whole_layout,
};
use crate::mesh::{
    BoxError, CORNERS, Element, Field, Layout, Mesh3d, Region, Revision, Topology, for_each_element,
};

/// A mesh of segments times one of vertices, segments, triangles or quadrilaterals.
///
/// A point is the sum of a point of each. Element `i + n * j` comes from element `i` of the line's
/// `n` and element `j` of the other, and vertices likewise. The fields of both carry over.
///
/// ```
/// use vinea::grid::{Product, Structured};
///
/// let line = Structured::uniform([1, 1, 4], [0.0; 3], [1.0; 3])?;
/// let sheet = Structured::uniform([3, 2, 1], [0.0; 3], [1.0; 3])?;
/// assert_eq!(vinea::mesh::check(&Product::new(&line, &sheet)?).elements, 6);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Product<'a> {
    operands: [&'a dyn Mesh3d; 2],
    elements: [usize; 2],
    /// A number above each operand's vertex indices, once all is seen to fit.
    vertices: OnceLock<Result<[usize; 2], GridError>>,
    /// The sizes of the arrays, which are checked with the operands.
    arrays: Vec<ArraySize>,
    fields: Fields<'a>,
}

crate::debug::debug_by!(Product<'a> {});

impl<'a> Product<'a> {
    /// Both need access by index, vertex indices and straight elements.
    pub fn new(line: &'a dyn Mesh3d, other: &'a dyn Mesh3d) -> Result<Self, GridError> {
        let operands = [line, other];
        let [Some(n), Some(m)] = operands.map(Mesh3d::element_bound) else {
            return Err(GridError::NoAccess);
        };
        super::check_size([n, m, 1])?;
        let vertices = OnceLock::new();
        let fields = Fields::default();
        Self { operands, elements: [n, m], vertices, arrays: Vec::new(), fields }.checked_if_small()
    }

    /// Adds an array with a tuple for each vertex or each element of the product.
    pub fn with_array<T>(mut self, field: ArrayField<'a, T>) -> Result<Self, GridError>
    where
        T: Copy + Send + Sync + 'a,
    {
        self.arrays.push(field.size());
        self.fields.push(field);
        self.vertices = OnceLock::new();
        self.checked_if_small()
    }

    /// Large operands are checked on first use instead.
    fn checked_if_small(self) -> Result<Self, GridError> {
        if self.elements.iter().all(|&count| count <= GLANCE) {
            self.vertices().map_err(GridError::clone)?;
        }
        Ok(self)
    }

    fn vertices(&self) -> Result<&[usize; 2], &GridError> {
        built_unlocked(&self.vertices, || self.check()).as_ref()
    }

    fn check(&self) -> Result<[usize; 2], GridError> {
        let mut misfit = None;
        for (mesh, dimensions) in self.operands.into_iter().zip([1..=1, 0..=2]) {
            for_each_element(mesh, |element| {
                let dimension = element.reference().dimension();
                let shape = element.description();
                let stock = linear_shape(dimension, element.vertex_indices().len());
                let fits = stock.is_some_and(|s| std::ptr::eq(s.reference(), shape.reference()));
                if !fits || !dimensions.contains(&dimension) {
                    misfit.get_or_insert_with(|| (element.index(), shape.name().into()));
                }
            });
        }
        if let Some((element, shape)) = misfit {
            return Err(GridError::Operand { element, shape });
        }
        let vertices = self.operands.map(vertex_bound);
        super::check_size([vertices[0], vertices[1], 1])?;
        for array in &self.arrays {
            array.check(vertices.iter().product(), self.elements.iter().product())?;
        }
        Ok(vertices)
    }

    /// Fetches the element of an operand from which the one of this index is made.
    fn factor<'m>(&'m self, operand: usize, index: usize, element: &mut Element<'m>) -> bool {
        let own = [index % self.elements[0], index / self.elements[0]][operand];
        self.operands[operand].element(own, element)
    }
}

/// For each vertex of a product with so many, the vertex of the segment and that of the other.
fn pairs(vertices: usize) -> SmallVec<[[usize; 2]; 8]> {
    match vertices {
        6 => (0..6).map(|vertex| [vertex / 3, vertex % 3]).collect(),
        _ => CORNERS[..vertices].iter().map(|&[a, b, c]| [a, [b, 3 - b][c]]).collect(),
    }
}

impl Mesh3d for Product<'_> {
    super::traverse_by_index!();

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        let of_operand = |operand: usize| {
            DerivedField::all(self.operands[operand].fields(), move |element, original| {
                self.factor(operand, element.index(), original);
                pairs(element.points().len()).iter().map(|pair| pair[operand] as u16).collect()
            })
        };
        self.fields.lend().into_iter().chain([1, 0].into_iter().flat_map(of_operand)).collect()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.elements.iter().product())
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let Ok(vertices) = self.vertices() else { return false };
        let [mut segment, mut other] = [Element::new(), Element::new()];
        if index >= self.elements.iter().product()
            || !self.factor(0, index, &mut segment)
            || !self.factor(1, index, &mut other)
        {
            return false;
        }
        let count = 2 * other.points().len();
        let shape = linear_shape(other.reference().dimension() + 1, count);
        let node = |[a, b]: [usize; 2]| {
            let vertex = segment.vertex_indices()[a] + vertices[0] * other.vertex_indices()[b];
            (vertex, (segment.point(a) + other.point(b)).into())
        };
        let nodes = pairs(count).into_iter().map(node);
        element.set(index, shape.expect("the operands are checked"), nodes);
        if segment.is_ghost() || other.is_ghost() {
            element.mark_ghost();
        }
        true
    }

    fn revision(&self) -> Option<Revision> {
        let [line, other] = [self.operands[0].revision()?, self.operands[1].revision()?];
        let topology = stamp::of([line.topology, other.topology]);
        Some(Revision::new(topology, stamp::of([line.geometry, other.geometry])))
    }

    fn error(&self) -> Option<BoxError> {
        let misfit = || Some(self.vertices().err()?.clone().into());
        self.operands.iter().find_map(Mesh3d::error).or_else(misfit)
    }

    /// Two rectangular grids make one, whose first index is the line's.
    fn regions(&self) -> Vec<Region> {
        let mut lengths = Vec::new();
        for operand in self.operands {
            match whole_layout(operand) {
                Some((_, layout)) if layout.topology == Topology::Rectangular => {
                    lengths.extend(layout.axes().map(|axis| layout.size[axis]));
                }
                _ => return Vec::new(),
            }
        }
        // Operands that do not fit may not have been checked yet.
        if lengths.len() > 3 {
            return Vec::new();
        }
        let size = [0, 1, 2].map(|axis| lengths.get(axis).copied().unwrap_or(1));
        vec![Region::structured("grid", 0, Layout::new(size, Topology::Rectangular))]
    }
}

#[test]
fn large_operands_of_too_many_dimensions_give_an_error_and_no_region() {
    let sheet = super::Structured::uniform([5, 5, 1], [0.0; 3], [1.0; 3]).unwrap();
    let product = Product::new(&sheet, &sheet).unwrap();
    assert!(product.regions().is_empty());
    assert!(product.error().unwrap().to_string().contains("cannot be a factor"));
}
