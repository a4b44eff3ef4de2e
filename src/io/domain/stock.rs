//! From a geometry to the stock mesh that holds it.

use std::sync::Arc;

use crate::grid::Unstructured;
use crate::io::error::Result;
use crate::io::number::fits_f32;
use crate::io::piece::{Cells, PieceGeometry, Shape};
use crate::mesh::SharedMesh;

/// A mesh with no fields. Listed points are kept in single precision where that is exact.
pub(super) fn mesh(geometry: PieceGeometry) -> Result<SharedMesh<'static>> {
    match geometry {
        PieceGeometry::Lattice(lattice) => Ok(Arc::new(lattice.into_grid()?)),
        PieceGeometry::Cells(points, cells) if fits_f32(points.as_flattened()) => {
            let narrow = points.iter().map(|point| point.map(|x| x as f32)).collect();
            drop(points);
            unstructured(narrow, cells)
        }
        PieceGeometry::Cells(points, cells) => unstructured(points, cells),
    }
}

fn unstructured<P>(points: Vec<[P; 3]>, cells: Cells) -> Result<SharedMesh<'static>>
where
    P: Copy + Into<f64> + Send + Sync + 'static,
{
    let Cells { shapes, kinds, offsets, nodes, .. } = cells;
    let mesh = match &shapes[..] {
        [shape] => Unstructured::of_shape(points.into(), shape.describe()?, nodes.into())?,
        _ => {
            let shapes = shapes.iter().map(Shape::describe).collect::<Result<_>>()?;
            Unstructured::mixed(points, shapes, kinds, offsets, nodes)?
        }
    };
    Ok(Arc::new(mesh.checked()?))
}
