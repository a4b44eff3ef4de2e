//! A pointer to a mesh, a field or a shape is one itself.

use std::sync::Arc;

use super::{
    Across, Bounds, BoxError, Bulk, Containment, Element, ElementDescription, Field, FieldInfo,
    Mesh3d, Neighbour, Point, Reference, Region, Revision, Walk,
};

/// Implements a trait for `&T`, `Box<T>` and `Arc<T>`. The lint finds a method that the trait has
/// gained and the list has not, whose default would hide that of `T`.
macro_rules! for_pointers {
    ($trait:ident $methods:tt) => {
        for_pointers!($trait for &T where () $methods);
        for_pointers!($trait for Box<T> where () $methods);
        for_pointers!($trait for Arc<T> where (Send) $methods);
    };
    ($trait:ident for $pointer:ty where ($($bound:ident)?) {$(
        fn $name:ident $(<$life:lifetime>)? (&$($own:lifetime)? self $(, $arg:ident: $type:ty)*) $(-> $result:ty)?;
    )*}) => {
        #[deny(clippy::missing_trait_methods)]
        impl<T: $trait $(+ $bound)? + ?Sized> $trait for $pointer {$(
            #[inline]
            fn $name $(<$life>)? (&$($own)? self $(, $arg: $type)*) $(-> $result)? {
                (**self).$name($($arg),*)
            }
        )*}
    };
}

for_pointers!(Mesh3d {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool;
    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool;
    fn fields(&self) -> Vec<Box<dyn Field + '_>>;
    fn element_bound(&self) -> Option<usize>;
    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool;
    fn bulk(&self) -> Option<&dyn Bulk>;
    fn bounds(&self) -> Option<Bounds>;
    fn neighbour<'m>(&'m self, of: &Element<'m>, face: usize, which: Neighbour, out: &mut Element<'m>) -> Across;
    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across;
    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32>;
    fn boundary_names(&self) -> Vec<(i32, String)>;
    fn regions(&self) -> Vec<Region>;
    fn element_number(&self, index: usize) -> Option<i64>;
    fn node_number(&self, index: usize) -> Option<i64>;
    fn time(&self) -> Option<f64>;
    fn coarsened(&self, elements: usize) -> Option<Box<dyn Mesh3d + '_>>;
    fn precision(&self) -> Option<f64>;
    fn precedence(&self, element: &Element) -> Option<u32>;
    fn revision(&self) -> Option<Revision>;
    fn error(&self) -> Option<BoxError>;
    fn walk<'m>(&'m self, walk: Walk<'_, 'm>);
});

for_pointers!(Field {
    fn info(&self) -> FieldInfo;
    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]);
    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]);
    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]);
    fn at_indices(&self, indices: &[usize], values: &mut [f64]) -> bool;
    fn degree(&self, element: &Element) -> Option<u32>;
    fn tuple_count(&self) -> Option<usize>;
});

for_pointers!(ElementDescription {
    fn name(&self) -> &str;
    fn reference(&self) -> &Reference;
    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]);
    fn node_count(&self) -> usize;
    fn node_coord(&self, node: usize) -> &[f64];
    fn has_control_points(&self) -> bool;
    fn parametric_degree(&self) -> u32;
    fn coord_to_world(&self, element: &Element, coord: &[f64]) -> Point;
    fn world_to_coord(&self, element: &Element, point: Point, coord: &mut [f64]) -> Containment;
    fn check_inside(&self, coord: &[f64]) -> Containment;
    fn measure(&self, element: &Element) -> f64;
});
