//! A zone's sizes and coordinates, and the part of its arrays that is not rind.

use super::tree::CgnsNode;
use crate::io::container::{Hyperslab, SlabAxis, StoredArray};
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{self, Lattice};
use crate::mesh::Point;

pub(super) struct CgnsZone {
    pub(super) node: CgnsNode,
    /// Its name, after that of its base if the file has several.
    pub(super) name: String,
    /// The name of its base.
    pub(super) base: String,
    pub(super) is_structured: bool,
    /// The dimension of its cells.
    pub(super) dimension: usize,
    /// The number of vertices along each index. An unstructured zone has one index.
    pub(super) vertices: Vec<usize>,
}

impl CgnsZone {
    pub(super) fn new(node: &CgnsNode, name: String, base: &str, dimension: usize) -> Result<Self> {
        node.blaming(|| {
            let is_structured = node.text_of("ZoneType_t")?.as_deref() != Some("Unstructured");
            // The counts of vertices are followed by those of cells and of boundary vertices.
            let mut vertices: Vec<usize> = node.numbers()?;
            let allowed: &[usize] = if is_structured { &[3, 6, 9] } else { &[3] };
            ensure!(allowed.contains(&vertices.len()), "its size has {} numbers", vertices.len());
            vertices.truncate(vertices.len() / 3);
            let zone = Self {
                node: node.clone(),
                name,
                base: base.into(),
                is_structured,
                dimension,
                vertices,
            };
            Lattice::point_count(zone.size())?;
            Ok(zone)
        })
    }

    /// The number of vertices along each of three indices.
    pub(super) fn size(&self) -> [usize; 3] {
        std::array::from_fn(|axis| self.vertices.get(axis).copied().unwrap_or(1))
    }

    /// The number of cells along each index of a structured zone.
    pub(super) fn cells(&self) -> Vec<usize> {
        self.vertices.iter().map(|&count| count.saturating_sub(1).max(1)).collect()
    }

    /// The positions of the vertices, from a `GridCoordinates_t` node.
    pub(super) fn points(&self, grid: &CgnsNode) -> Result<Vec<Point>> {
        let axis = |name: &str| -> Result<Option<Vec<f64>>> {
            let Some(node) = grid.find(name)? else { return Ok(None) };
            let array = node.data()?;
            let core = node.blaming(|| core(grid, &array, &self.vertices))?;
            array.read(&core).map(Some)
        };
        let mut axes = [axis("CoordinateX")?, axis("CoordinateY")?, axis("CoordinateZ")?];
        if let (Some(radii), Some(angles)) = (axis("CoordinateR")?, axis("CoordinateTheta")?)
            && grid.find("CoordinatePhi")?.is_none()
        {
            // The axis of the cylinder is the Cartesian one that is given.
            let along = axes.iter().position(Option::is_some).unwrap_or(2);
            let unit = if has_degrees(grid)? { 1f64.to_radians() } else { 1.0 };
            for (offset, project) in [(1, f64::cos as fn(f64) -> f64), (2, f64::sin)] {
                let projected =
                    radii.iter().zip(&angles).map(|(r, angle)| r * project(angle * unit));
                axes[(along + offset) % 3].get_or_insert_with(|| projected.collect());
            }
        }
        let Some(count) = axes.iter().flatten().map(Vec::len).next() else {
            let cause = "there are neither Cartesian nor cylindrical coordinates";
            return grid.blaming(|| Err(Error::unsupported(cause)));
        };
        Ok(piece::points_from_axes(&axes.map(|axis| axis.unwrap_or_else(|| vec![0.0; count]))))
    }
}

fn has_degrees(grid: &CgnsNode) -> Result<bool> {
    let own = grid.child("CoordinateTheta")?.text_of("DimensionalUnits_t")?;
    let units = own.or(grid.text_of("DimensionalUnits_t")?);
    Ok(units.is_some_and(|units| units.ends_with("Degree")))
}

/// The planes of rind before and after the core along each index, for the children of `parent`.
pub(super) fn rind(parent: &CgnsNode, indices: usize) -> Result<Vec<[usize; 2]>> {
    let Some(rind) = parent.first("Rind_t")? else { return Ok(vec![[0; 2]; indices]) };
    Ok(rind.data()?.exactly::<usize>(2 * indices)?.as_chunks().0.to_vec())
}

/// The entries of an array below `parent` that are not rind, of which there are `counts`.
pub(super) fn core(parent: &CgnsNode, array: &StoredArray, counts: &[usize]) -> Result<Hyperslab> {
    let rind = rind(parent, counts.len())?;
    let along_indices = || counts.iter().zip(&rind).rev();
    let with_rind = |(&count, planes): (&usize, &[usize; 2])| {
        count.saturating_add(planes[0]).saturating_add(planes[1])
    };
    let shape: Vec<usize> = along_indices().map(with_rind).collect();
    if array.shape() == shape {
        let axis = |(&count, planes): (&usize, &[usize; 2])| SlabAxis::run(planes[0], count);
        return Ok(Hyperslab(along_indices().map(axis).collect()));
    }
    // Some writers flatten their arrays, or declare rind that only other arrays have.
    let count: usize = counts.iter().product();
    ensure!(array.len() == count, "its shape is {:?}, but the zone needs {shape:?}", array.shape());
    Ok(Hyperslab::ALL)
}
