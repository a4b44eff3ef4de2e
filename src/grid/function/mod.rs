//! Fields given elsewhere than at vertices and cell centres.
//!
//! Face centres, edge centres and integration points are all a pattern of points in each element.
//! They differ only in whether neighbours share a value.

mod basis;
mod staggered;

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{GridError, check_length};
use crate::mesh::{Coord, Element, Field, FieldInfo, Mesh3d, Reference};
pub use basis::Basis;
pub use staggered::Staggered;

/// A field that each element interpolates from values at some points of its own. It may jump
/// between elements.
///
/// The mesh is looked at only on construction, and needs access by index.
///
/// ```
/// use vinea::grid::{Basis, MeshFunction, Structured};
///
/// let rod = Structured::uniform([3, 1, 1], [0.0; 3], [1.0; 3])?;
/// let gauss = Basis::through(&[[0.2113], [0.7887]])?;
/// let stress = MeshFunction::uniform("stress", 1, &rod, gauss, vec![1., 2., 4., 8.])?;
/// assert!(vinea::mesh::check(&rod.with_field(stress)).is_ok());
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct MeshFunction<'a> {
    info: FieldInfo,
    bases: Vec<Basis>,
    /// One for each element index.
    cells: Vec<CellBasis>,
    /// The tuple of each point of each element, where elements share tuples.
    tuples: Option<Vec<usize>>,
    values: Cow<'a, [f64]>,
}

crate::debug::debug_by!(MeshFunction<'a> {});

/// How one element interpolates.
#[derive(Clone, Copy, Default)]
struct CellBasis {
    /// Its place among the bases.
    basis: u32,
    degree: u32,
    /// The number of points that the elements before it have.
    start: usize,
}

/// The vertices of each face or each edge of a shape.
type Sites = fn(&Reference) -> Vec<&[usize]>;

impl<'a> MeshFunction<'a> {
    /// A tuple for each point of `basis`, for one element after another.
    pub fn uniform(
        name: impl Into<String>,
        components: usize,
        mesh: &dyn Mesh3d,
        basis: Basis,
        values: impl Into<Cow<'a, [f64]>>,
    ) -> Result<Self, GridError> {
        Self::cell_by_cell(name, components, mesh, vec![basis], |_| 0, values)
    }

    /// Like [`uniform`](Self::uniform), but `choose` says which of the `bases` an element has.
    pub fn cell_by_cell(
        name: impl Into<String>,
        components: usize,
        mesh: &dyn Mesh3d,
        bases: Vec<Basis>,
        mut choose: impl FnMut(&Element) -> usize,
        values: impl Into<Cow<'a, [f64]>>,
    ) -> Result<Self, GridError> {
        let mut function = Self { bases, ..Self::empty(name.into(), components, values.into())? };
        let points = function.assign(mesh, |_, element| Ok(choose(element)))?;
        function.check(points)
    }

    /// A tuple for the centre of each of the `faces`, which are given by their vertex indices.
    pub fn on_faces(
        name: impl Into<String>,
        components: usize,
        mesh: &dyn Mesh3d,
        faces: impl IntoIterator<Item: AsRef<[usize]>>,
        values: impl Into<Cow<'a, [f64]>>,
    ) -> Result<Self, GridError> {
        let function = Self::empty(name.into(), components, values.into())?;
        function.shared(mesh, faces, |shape| shape.faces().collect())
    }

    /// A tuple for the centre of each of the `edges`, which are given by their vertex indices.
    pub fn on_edges(
        name: impl Into<String>,
        components: usize,
        mesh: &dyn Mesh3d,
        edges: impl IntoIterator<Item = [usize; 2]>,
        values: impl Into<Cow<'a, [f64]>>,
    ) -> Result<Self, GridError> {
        let function = Self::empty(name.into(), components, values.into())?;
        function.shared(mesh, edges, |shape| shape.edges().iter().map(|edge| &edge[..]).collect())
    }

    fn empty(name: String, components: usize, values: Cow<'a, [f64]>) -> Result<Self, GridError> {
        if components == 0 {
            return Err(GridError::NoComponents { name });
        }
        let info = FieldInfo::on_vertices(name, components).with_degree(0).discontinuous();
        Ok(Self { info, bases: Vec::new(), cells: Vec::new(), tuples: None, values })
    }

    fn check(self, tuples: usize) -> Result<Self, GridError> {
        let needed = tuples.saturating_mul(self.info.components);
        check_length(&format!("field {:?}", self.info.name), self.values.len(), needed)?;
        Ok(self)
    }

    /// Gives each element the basis that `choose` names, and returns the number of all points.
    fn assign(
        &mut self,
        mesh: &dyn Mesh3d,
        mut choose: impl FnMut(&mut Vec<Basis>, &Element) -> Result<usize, GridError>,
    ) -> Result<usize, GridError> {
        let mut element = Element::new();
        let mut points = 0;
        self.cells = vec![CellBasis::default(); mesh.element_bound().ok_or(GridError::NoAccess)?];
        for index in 0..self.cells.len() {
            if !mesh.element(index, &mut element) {
                continue;
            }
            let number = choose(&mut self.bases, &element)?;
            let shape = element.reference();
            let basis = self.bases.get(number).filter(|b| b.coord_len() == shape.coord_len());
            let basis = basis.ok_or(GridError::NoBasis { element: index, basis: number })?;
            let is_box = shape.vertex_count() == 1 << shape.coord_len().min(4);
            let degree = basis.degree(is_box);
            self.cells[index] = CellBasis { basis: number as u32, degree, start: points };
            self.info.degree = self.info.degree.max(Some(degree));
            points += basis.point_count();
        }
        Ok(points)
    }

    /// Gives the `sites` of each element the tuples of those that are `listed` with their vertices.
    fn shared(
        mut self,
        mesh: &dyn Mesh3d,
        listed: impl IntoIterator<Item: AsRef<[usize]>>,
        sites: Sites,
    ) -> Result<Self, GridError> {
        let key = |mut vertices: SmallVec<[usize; 4]>| {
            vertices.sort_unstable();
            vertices
        };
        let mut numbers = FxHashMap::default();
        let mut count = 0;
        for vertices in listed {
            numbers.insert(key(vertices.as_ref().into()), count);
            count += 1;
        }
        let mut tuples = Vec::new();
        let mut known = FxHashMap::default();
        self.assign(mesh, |bases, element| {
            let shape = element.reference();
            let indices = element.vertex_indices();
            let sites = sites(shape);
            for site in &sites {
                let vertices = key(site.iter().filter_map(|&v| indices.get(v).copied()).collect());
                let unlisted = || GridError::Unlisted {
                    element: element.index(),
                    vertices: vertices.to_vec(),
                };
                tuples.push(*numbers.get(&vertices).ok_or_else(unlisted)?);
            }
            let number = *known.entry(std::ptr::from_ref(shape).addr()).or_insert(bases.len());
            if number == bases.len() {
                let centres: Vec<Coord> = sites.iter().map(|site| shape.mean(site)).collect();
                bases.push(Basis::through(&centres)?);
            }
            Ok(number)
        })?;
        Self { tuples: Some(tuples), ..self }.check(count)
    }
}

impl Field for MeshFunction<'_> {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.at(element, element.description().node_coord(vertex), value);
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        let CellBasis { basis, start, .. } = self.cells[element.index()];
        value.fill(0.0);
        for (point, weight) in (start..).zip(self.bases[basis as usize].weights(coord)) {
            let tuple = self.tuples.as_ref().map_or(point, |tuples| tuples[point]);
            let stored = &self.values[tuple * self.info.components..];
            value.iter_mut().zip(stored).for_each(|(sum, x)| *sum += weight * x);
        }
    }

    fn degree(&self, element: &Element) -> Option<u32> {
        Some(self.cells[element.index()].degree)
    }
}
