//! From the values that Gmsh lists for an element to values at that element's nodes.
//!
//! They are coefficients of the basis in an `$InterpolationScheme`, or else nodal already.

use rustc_hash::FxHashMap;

use crate::io::cursor::Cursor;
use crate::io::error::Result;
use crate::io::number::NumberType;
use crate::io::piece::Shape;
use crate::mesh::ElementDescription;
use crate::shape::Family;

/// The width of the rows, and their entries.
type SchemeTable = (usize, Vec<f64>);

/// For each family: each basis function's share of some monomials, and their exponents.
#[derive(Default)]
pub(super) struct Scheme(FxHashMap<Family, [SchemeTable; 2]>);

impl Scheme {
    pub(super) fn read(cursor: &mut Cursor) -> Result<Self> {
        let mut scheme = Self::default();
        for _ in 0..cursor.parse_count()? {
            let topology = cursor.parse_count()?;
            let mut matrices = Vec::new();
            for _ in 0..cursor.parse_count()? {
                let rows = cursor.parse_count()?;
                let columns = cursor.parse_count()?;
                matrices.push((
                    columns.max(1),
                    cursor.numbers(NumberType::F64, rows.saturating_mul(columns))?,
                ));
            }
            // A pyramid's functions are no polynomials, whatever its matrices say.
            let family =
                Family::ALL.get(topology.wrapping_sub(2)).filter(|&&f| f != Family::Pyramid);
            if let (Some(&family), [shares, exponents, ..]) = (family, &matrices[..]) {
                scheme.0.insert(family, [shares.clone(), exponents.clone()]);
            }
        }
        Ok(scheme)
    }

    /// For each node of a shape, the weights of `count` listed values. `None` where the values are
    /// those of the nodes already.
    pub(super) fn weights(&self, shape: &Shape, count: usize) -> Option<Vec<Vec<f64>>> {
        let (family, description): (_, &dyn ElementDescription) = match shape {
            Shape::Linear(family) => (*family, family.linear()),
            Shape::Curved(curved) => (curved.family(), curved),
            _ => return None,
        };
        let matrices =
            self.0.get(&family).filter(|[(width, shares), _]| shares.len() == count * width);
        let at = |node: usize| {
            let coord = description.node_coord(node);
            let Some([(width, shares), (dimension, exponents)]) = matrices else {
                let mut weights = vec![0.0; shape.vertex_count()];
                family.linear().shape_functions(coord, &mut weights);
                return if count < weights.len() { vec![1.0] } else { weights };
            };
            let position = gmsh_coord(family, coord);
            let monomial = |powers: &[f64]| {
                position.iter().zip(powers).map(|(x, &n)| x.powi(n as i32)).product()
            };
            let monomials: Vec<f64> = exponents.chunks(*dimension).map(monomial).collect();
            shares
                .chunks(*width)
                .map(|row| row.iter().zip(&monomials).map(|(a, b)| a * b).sum())
                .collect()
        };
        (matrices.is_some() || count != shape.node_count())
            .then(|| (0..shape.node_count()).map(at).collect())
    }
}

/// Gmsh's simplices have unit edges along the axes, and its intervals run from −1 to 1.
fn gmsh_coord(family: Family, coord: &[f64]) -> Vec<f64> {
    match family {
        Family::Triangle | Family::Tetrahedron => coord[1..].to_vec(),
        Family::Prism => vec![coord[1], coord[2], 2.0 * coord[3] - 1.0],
        _ => coord.iter().map(|c| 2.0 * c - 1.0).collect(),
    }
}
