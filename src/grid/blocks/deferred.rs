//! A mesh that is built on first use.

use std::sync::OnceLock;

use crate::grid::{GridError, built_unlocked};
use crate::mesh::{Across, BoxError, Element, Field, Mesh3d, Neighbour, Region, Revision};

/// A mesh with access by index. If it cannot be built, it has no elements and reports why.
pub(super) struct Deferred<M, B, R> {
    mesh: OnceLock<Result<M, GridError>>,
    build: B,
    revision: R,
}

impl<M, B: Fn() -> Result<M, GridError>, R: Fn() -> Option<Revision>> Deferred<M, B, R> {
    pub fn new(build: B, revision: R) -> Self {
        Self { mesh: OnceLock::new(), build, revision }
    }

    #[inline]
    fn built(&self) -> Result<&M, &GridError> {
        built_unlocked(&self.mesh, &self.build).as_ref()
    }
}

impl<M, B, R> Mesh3d for Deferred<M, B, R>
where
    M: Mesh3d + Send,
    B: Fn() -> Result<M, GridError> + Sync,
    R: Fn() -> Option<Revision> + Sync,
{
    crate::grid::traverse_by_index!();

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.built().map_or(Vec::new(), Mesh3d::fields)
    }

    fn element_bound(&self) -> Option<usize> {
        self.built().map_or(Some(0), Mesh3d::element_bound)
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        self.built().is_ok_and(|mesh| mesh.element(index, element))
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        self.built().map_or(Across::Unknown, |mesh| mesh.neighbour(element, face, which, neighbour))
    }

    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        self.built().map_or(Across::Unknown, |mesh| mesh.boundary(element, face))
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        self.built().ok()?.boundary_tag(element, face)
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        self.built().map_or(Vec::new(), Mesh3d::boundary_names)
    }

    fn regions(&self) -> Vec<Region> {
        self.built().map_or(Vec::new(), Mesh3d::regions)
    }

    fn element_number(&self, index: usize) -> Option<i64> {
        self.built().ok()?.element_number(index)
    }

    fn node_number(&self, index: usize) -> Option<i64> {
        self.built().ok()?.node_number(index)
    }

    fn time(&self) -> Option<f64> {
        self.built().ok()?.time()
    }

    fn precision(&self) -> Option<f64> {
        self.built().ok()?.precision()
    }

    fn precedence(&self, element: &Element) -> Option<u32> {
        self.built().ok()?.precedence(element)
    }

    fn revision(&self) -> Option<Revision> {
        (self.revision)()
    }

    fn error(&self) -> Option<BoxError> {
        self.built().map_or_else(|error| Some(error.clone().into()), Mesh3d::error)
    }
}
