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

/// The basis that a scheme has for each family.
#[derive(Default)]
pub(super) struct Scheme(FxHashMap<Family, SchemeBasis>);

struct SchemeBasis {
    /// For each basis function, its share of each monomial.
    shares: SchemeTable,
    /// For each monomial, the exponent of each coordinate.
    exponents: SchemeTable,
}

#[derive(Clone)]
struct SchemeTable {
    columns: usize,
    entries: Vec<f64>,
}

impl SchemeTable {
    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks(self.columns)
    }
}

impl Scheme {
    pub(super) fn read(cursor: &mut Cursor) -> Result<Self> {
        let mut scheme = Self::default();
        for _ in 0..cursor.parse_count()? {
            let topology = cursor.parse_count()?;
            let mut matrices = Vec::new();
            for _ in 0..cursor.parse_count()? {
                let rows = cursor.parse_count()?;
                let columns = cursor.parse_count()?;
                let entries = cursor.numbers(NumberType::F64, rows.saturating_mul(columns))?;
                matrices.push(SchemeTable { columns: columns.max(1), entries });
            }
            // A pyramid's functions are no polynomials, whatever its matrices say.
            let family =
                Family::ALL.get(topology.wrapping_sub(2)).filter(|&&f| f != Family::Pyramid);
            if let (Some(&family), [shares, exponents, ..]) = (family, &matrices[..]) {
                let basis = SchemeBasis { shares: shares.clone(), exponents: exponents.clone() };
                scheme.0.insert(family, basis);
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
        let fits =
            |basis: &&SchemeBasis| basis.shares.entries.len() == count * basis.shares.columns;
        let basis = self.0.get(&family).filter(fits);
        if basis.is_none() && count == shape.node_count() {
            return None;
        }
        let at = |node: usize| {
            let coord = description.node_coord(node);
            let Some(SchemeBasis { shares, exponents }) = basis else {
                let mut weights = vec![0.0; shape.vertex_count()];
                family.linear().shape_functions(coord, &mut weights);
                return if count < weights.len() { vec![1.0] } else { weights };
            };
            let position = gmsh_coord(family, coord);
            let monomial = |powers: &[f64]| {
                position.iter().zip(powers).map(|(x, &n)| x.powi(n as i32)).product()
            };
            let monomials: Vec<f64> = exponents.rows().map(monomial).collect();
            shares.rows().map(|row| row.iter().zip(&monomials).map(|(a, b)| a * b).sum()).collect()
        };
        Some((0..shape.node_count()).map(at).collect())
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
