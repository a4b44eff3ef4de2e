//! The methods that a view of a mesh or of a field leaves to that mesh or field.

/// Implements some methods of [`Mesh3d`](super::Mesh3d) by calling those of another mesh, as in
/// `forward!(self.mesh => elements, regions)`. Beside single methods it knows two groups:
///
/// - `elements` is for a view with the very same elements and neighbours.
/// - `provenance` is what a mesh says about where it comes from, for a view that keeps its indices.
///
/// In a [`Field`](super::Field), `values` stands for the four methods that evaluate it.
macro_rules! forward {
    ($self:ident $(.$step:ident $(($($argument:tt)*))?)+ => $($part:ident),+ $(,)?) => {
        $crate::mesh::forward!(@each $self, $self $(.$step $(($($argument)*))?)+, $($part)+);
    };
    (@each $self:ident, $mesh:expr, $($part:ident)+) => {
        $($crate::mesh::forward!(@$part $self, $mesh);)+
    };
    (@provenance $self:ident, $mesh:expr) => {
        $crate::mesh::forward!(@each $self, $mesh, element_number node_number time precision error);
    };
    (@elements $self:ident, $mesh:expr) => {
        $crate::mesh::forward!(@each $self, $mesh, element_bound element bulk boundary precedence);

        fn first_element<'m>(&'m $self, element: &mut $crate::mesh::Element<'m>) -> bool {
            $mesh.first_element(element)
        }

        fn next_element<'m>(&'m $self, element: &mut $crate::mesh::Element<'m>) -> bool {
            $mesh.next_element(element)
        }

        fn bounds(&$self) -> Option<$crate::mesh::Bounds> {
            $mesh.bounds()
        }

        fn neighbour<'m>(
            &'m $self,
            element: &$crate::mesh::Element<'m>,
            face: usize,
            which: $crate::mesh::Neighbour,
            neighbour: &mut $crate::mesh::Element<'m>,
        ) -> $crate::mesh::Across {
            $mesh.neighbour(element, face, which, neighbour)
        }

        fn walk<'m>(&'m $self, walk: $crate::mesh::Walk<'_, 'm>) {
            $mesh.walk(walk);
        }
    };
    (@values $self:ident, $field:expr) => {
        fn at_vertex(&$self, element: &$crate::mesh::Element, vertex: usize, value: &mut [f64]) {
            $field.at_vertex(element, vertex, value);
        }

        fn at(&$self, element: &$crate::mesh::Element, coord: &[f64], value: &mut [f64]) {
            $field.at(element, coord, value);
        }

        fn at_vertices(&$self, element: &$crate::mesh::Element, count: usize, values: &mut [f64]) {
            $field.at_vertices(element, count, values);
        }

        fn at_indices(&$self, indices: &[usize], values: &mut [f64]) -> bool {
            $field.at_indices(indices, values)
        }
    };
    (@fields $self:ident, $mesh:expr) => {
        fn fields(&$self) -> Vec<Box<dyn $crate::mesh::Field + '_>> {
            $mesh.fields()
        }
    };
    (@element_bound $self:ident, $mesh:expr) => {
        fn element_bound(&$self) -> Option<usize> {
            $mesh.element_bound()
        }
    };
    (@element $self:ident, $mesh:expr) => {
        fn element<'m>(&'m $self, index: usize, element: &mut $crate::mesh::Element<'m>) -> bool {
            $mesh.element(index, element)
        }
    };
    (@bulk $self:ident, $mesh:expr) => {
        fn bulk(&$self) -> Option<&dyn $crate::mesh::Bulk> {
            $mesh.bulk()
        }
    };
    (@boundary $self:ident, $mesh:expr) => {
        fn boundary<'m>(
            &'m $self,
            element: &$crate::mesh::Element<'m>,
            face: usize,
        ) -> $crate::mesh::Across {
            $mesh.boundary(element, face)
        }
    };
    (@boundary_tag $self:ident, $mesh:expr) => {
        fn boundary_tag(&$self, element: &$crate::mesh::Element, face: usize) -> Option<i32> {
            $mesh.boundary_tag(element, face)
        }
    };
    (@boundary_names $self:ident, $mesh:expr) => {
        fn boundary_names(&$self) -> Vec<(i32, String)> {
            $mesh.boundary_names()
        }
    };
    (@regions $self:ident, $mesh:expr) => {
        fn regions(&$self) -> Vec<$crate::mesh::Region> {
            $mesh.regions()
        }
    };
    (@element_number $self:ident, $mesh:expr) => {
        fn element_number(&$self, index: usize) -> Option<i64> {
            $mesh.element_number(index)
        }
    };
    (@node_number $self:ident, $mesh:expr) => {
        fn node_number(&$self, index: usize) -> Option<i64> {
            $mesh.node_number(index)
        }
    };
    (@time $self:ident, $mesh:expr) => {
        fn time(&$self) -> Option<f64> {
            $mesh.time()
        }
    };
    (@precision $self:ident, $mesh:expr) => {
        fn precision(&$self) -> Option<f64> {
            $mesh.precision()
        }
    };
    (@precedence $self:ident, $mesh:expr) => {
        fn precedence(&$self, element: &$crate::mesh::Element) -> Option<u32> {
            $mesh.precedence(element)
        }
    };
    (@revision $self:ident, $mesh:expr) => {
        fn revision(&$self) -> Option<$crate::mesh::Revision> {
            $mesh.revision()
        }
    };
    (@error $self:ident, $mesh:expr) => {
        fn error(&$self) -> Option<$crate::mesh::BoxError> {
            $mesh.error()
        }
    };
}
pub(crate) use forward;
