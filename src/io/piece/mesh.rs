//! From a piece to a stock mesh, wrapped only where it has tags, blocks, ghosts or blanks.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Array, Cells, Geometry, Piece, Shape, Site, key};
use crate::grid::{ArrayField, Joined, Role, Subset, Unstructured};
use crate::io::error::Result;
use crate::io::number::{Values, fits_f32, with_numbers};
use crate::mesh::{Bounds, Bulk, Element, Field, FieldInfo, Mesh3d, Region, SharedMesh};

/// Adds an array on points or cells to either kind of stock mesh.
macro_rules! with_array {
    ($mesh:expr, $array:expr) => {{
        let Array { name, site, components, values } = $array;
        with_numbers!(values, numbers => $mesh.with_array(match site {
            Site::Cell => ArrayField::on_elements(name, components, numbers),
            _ => ArrayField::on_vertices(name, components, numbers),
        })?)
    }};
}

impl Piece {
    pub(in crate::io) fn into_mesh(mut self) -> Result<SharedMesh<'static>> {
        rename_twins(&mut self.arrays);
        let Self { geometry, arrays, roles, tags, names, blocks, mut regions, .. } = self;
        match geometry {
            Geometry::Lattice(lattice) => {
                let mut grid = lattice.into_grid()?;
                for array in arrays {
                    grid = with_array!(grid, array);
                }
                Ok(Parts { roles, blocks, regions }.attach(grid))
            }
            Geometry::Cells(points, cells) => {
                regions.extend(tagged_regions(&cells, &tags, &names));
                let parts = Parts { roles, blocks, regions };
                let boundary = Boundary::new(&cells, &tags, names);
                if fits_f32(points.as_flattened()) {
                    let narrow = points.iter().map(|point| point.map(|x| x as f32)).collect();
                    drop(points);
                    Ok(boundary.attach(unstructured(narrow, cells, arrays)?, parts))
                } else {
                    Ok(boundary.attach(unstructured(points, cells, arrays)?, parts))
                }
            }
        }
    }
}

/// Fields are chosen by name, so a second array of one name gets a number.
fn rename_twins(arrays: &mut [Array]) {
    let mut counts = FxHashMap::default();
    for array in arrays {
        let count = counts.entry((array.name.clone(), array.site == Site::Cell)).or_insert(0);
        *count += 1;
        if *count > 1 {
            array.name = format!("{} ({count})", array.name);
        }
    }
}

fn unstructured<P: Copy + Into<f64> + Sync>(
    points: Vec<[P; 3]>,
    cells: Cells,
    arrays: Vec<Array>,
) -> Result<Unstructured<'static, P>> {
    let Cells { shapes, kinds, offsets, nodes, .. } = cells;
    let jumps = arrays.iter().any(|array| array.site == Site::Node);
    let starts: Arc<[u32]> = if jumps { offsets[..].into() } else { Arc::default() };
    let mut mesh = match &shapes[..] {
        [shape] => Unstructured::of_shape(points.into(), shape.describe()?, nodes.into())?,
        _ => {
            let shapes = shapes.iter().map(Shape::describe).collect::<Result<_>>()?;
            Unstructured::mixed(points, shapes, kinds, offsets, nodes)?
        }
    };
    for array in arrays {
        mesh = match array.site {
            Site::Node => mesh.with_field(NodeField {
                info: FieldInfo::on_vertices(array.name, array.components).discontinuous(),
                starts: starts.clone(),
                values: array.values,
            }),
            _ => with_array!(mesh, array),
        };
    }
    Ok(mesh)
}

/// What a piece says about sets of its cells.
struct Parts {
    roles: Vec<Role>,
    blocks: Vec<Region>,
    regions: Vec<Region>,
}

impl Parts {
    fn attach(self, mesh: impl Mesh3d + Send + 'static) -> SharedMesh<'static> {
        let Self { mut roles, blocks, regions } = self;
        if roles.iter().all(|&role| role == Role::Kept) {
            roles = Vec::new();
        }
        let runs: Vec<_> = blocks.iter().map(|block| block.runs[0].clone()).collect();
        let own = mesh.regions();
        // A grid that is a file's only block stays bare, which is fastest.
        if roles.is_empty() && regions.is_empty() && blocks.len() <= own.len() {
            return Arc::new(mesh);
        }
        let mut all = if blocks.is_empty() { own } else { blocks };
        all.extend(regions);
        let mut counts = FxHashMap::default();
        for region in &mut all {
            let count = *counts.entry(region.name.clone()).and_modify(|n| *n += 1).or_insert(1);
            if count > 1 {
                region.name = format!("{} ({count})", region.name);
            }
        }
        let role = move |index| roles.get(index).copied().unwrap_or(Role::Kept);
        let view = Subset::new(Box::new(mesh), role).with_regions(all);
        if runs.len() > 1 { Arc::new(Joined::new(view, runs)) } else { Arc::new(view) }
    }
}

/// The cells of the highest dimension by their tags, unless one nameless tag is all there is.
fn tagged_regions(cells: &Cells, tags: &[i32], names: &[(usize, i32, String)]) -> Vec<Region> {
    let (top, mut members) = (cells.dimension(), BTreeMap::<_, Vec<_>>::new());
    for (cell, &tag) in tags.iter().enumerate() {
        if tag != 0 && cells.shape(cell).dimension() == top {
            members.entry(tag).or_default().push(cell);
        }
    }
    let names: FxHashMap<_, _> = names.iter().filter(|n| n.0 == top).map(|n| (n.1, &n.2)).collect();
    if members.len() == 1 && names.is_empty() {
        return Vec::new();
    }
    let name = |tag| names.get(&tag).map_or_else(|| format!("tag {tag}"), |&name| name.clone());
    members.into_iter().map(|(tag, cells)| Region::new(name(tag), cells)).collect()
}

/// A field with a tuple for each node of each element.
struct NodeField {
    info: FieldInfo,
    starts: Arc<[u32]>,
    values: Values,
}

impl Field for NodeField {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        let first = (self.starts[element.index()] as usize + vertex) * self.info.components;
        value.iter_mut().zip(first..).for_each(|(out, index)| *out = self.values.get(index));
    }
}

/// The tags of those cells that are one dimension below the mesh.
struct Boundary {
    tags: FxHashMap<SmallVec<[u32; 4]>, i32>,
    names: Vec<(i32, String)>,
}

impl Boundary {
    fn new(cells: &Cells, tags: &[i32], names: Vec<(usize, i32, String)>) -> Self {
        let top = cells.dimension();
        let covers =
            |&(cell, &tag): &(usize, &i32)| tag != 0 && cells.shape(cell).dimension() + 1 == top;
        let entry = |(cell, &tag)| (key(cells.vertices(cell).iter().copied()), tag);
        let mut named = FxHashSet::default();
        let names = names
            .into_iter()
            .filter(|(dimension, tag, _)| dimension + 1 == top && named.insert(*tag));
        Self {
            // In reverse, so that the first of two cells on one face stays.
            tags: tags.iter().enumerate().filter(covers).map(entry).rev().collect(),
            names: names.map(|(_, tag, name)| (tag, name)).collect(),
        }
    }

    fn attach(self, mesh: impl Mesh3d + Send + 'static, parts: Parts) -> SharedMesh<'static> {
        match self.tags.is_empty() {
            true => parts.attach(mesh),
            false => parts.attach(Tagged { mesh, boundary: self }),
        }
    }
}

struct Tagged<M> {
    mesh: M,
    boundary: Boundary,
}

impl<M: Mesh3d> Mesh3d for Tagged<M> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.mesh.first_element(element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.mesh.next_element(element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.mesh.fields()
    }

    fn element_bound(&self) -> Option<usize> {
        self.mesh.element_bound()
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        self.mesh.element(index, element)
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        self.mesh.bulk()
    }

    fn bounds(&self) -> Option<Bounds> {
        self.mesh.bounds()
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let vertices = element.reference().face(face).iter();
        self.boundary.tags.get(&key(vertices.map(|&v| element.vertex_indices()[v] as u32))).copied()
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        self.boundary.names.clone()
    }
}
