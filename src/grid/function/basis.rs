//! Polynomials through any pattern of points in an element.
//!
//! The space is de Boor and Ron's least one, which has the lowest degree that the points allow and
//! shares their symmetries. It gives the bases that one would choose by hand: tensor products on
//! Gauss points, Crouzeix–Raviart on a simplex's faces, Rannacher–Turek on a hexahedron's.

use smallvec::SmallVec;

use crate::grid::GridError;
use crate::mesh::Coord;

/// The most monomials of one degree that are tried. It bounds the work on a polyhedron, which has
/// a coordinate for each vertex.
const MAX_TERMS: usize = 5000;

/// A row whose part of some degree is below this share of the largest monomial has none there but
/// rounding, and waits for the next degree.
const MIN_PIVOT: f64 = 1e-9;

/// A term below this share of its polynomial is rounding, and would only raise the stated degree.
const MIN_TERM: f64 = 1e-12;

/// A product of coordinates, each named as often as its exponent says, in ascending order.
type Monomial = SmallVec<[u16; 8]>;

type Polynomial = Vec<(Monomial, f64)>;

/// The weights that interpolate between values at some points of an element.
#[derive(Clone, Debug)]
pub struct Basis {
    centre: Coord,
    scale: f64,
    /// Each monomial with its coefficient in the weight of each point.
    terms: Vec<(Monomial, Vec<f64>)>,
}

impl Basis {
    /// The most points of a basis: six Gauss points along each axis of a hexahedron.
    pub const MAX_POINTS: usize = 216;

    /// The basis with a value at each of these local coordinates, which must be distinct.
    pub fn through(points: &[impl AsRef<[f64]>]) -> Result<Self, GridError> {
        let count = points.len();
        let length = points.first().map_or(0, |p| p.as_ref().len());
        let sound = |p: &[f64]| p.len() == length && p.iter().all(|x| x.is_finite());
        if !(1..=Self::MAX_POINTS).contains(&count) || !points.iter().all(|p| sound(p.as_ref())) {
            return Err(GridError::Basis);
        }
        let mean = |k| points.iter().map(|p| p.as_ref()[k]).sum::<f64>() / count as f64;
        let mut basis = Self { centre: (0..length).map(mean).collect(), scale: 1.0, terms: vec![] };
        let reach =
            points.iter().flat_map(|p| basis.centred(p.as_ref())).fold(0.0, |a, x| x.abs().max(a));
        basis.scale = if reach > 0.0 { reach.recip() } else { 1.0 };
        let points: Vec<_> = points.iter().map(|p| basis.centred(p.as_ref())).collect();
        basis.terms = cardinal(&points).ok_or(GridError::Basis)?;
        Ok(basis)
    }

    /// The number of points.
    pub(crate) fn point_count(&self) -> usize {
        self.terms.first().map_or(0, |(_, coefficients)| coefficients.len())
    }

    pub(super) fn coord_len(&self) -> usize {
        self.centre.len()
    }

    /// The degree along an edge, which on a box is that in a single coordinate.
    pub(super) fn degree(&self, on_box: bool) -> u32 {
        let of = |monomial: &Monomial| {
            if on_box {
                monomial.chunk_by(|a, b| a == b).map(<[u16]>::len).max().unwrap_or(0)
            } else {
                monomial.len()
            }
        };
        self.terms.iter().map(|(monomial, _)| of(monomial)).max().unwrap_or(0) as u32
    }

    /// The weight of each point at local coordinates.
    pub(super) fn weights(&self, coord: &[f64]) -> SmallVec<[f64; 32]> {
        let at = self.centred(coord);
        let mut weights = SmallVec::from_elem(0.0, self.point_count());
        for (monomial, coefficients) in &self.terms {
            add(&mut weights, power(monomial, &at), coefficients);
        }
        weights
    }

    fn centred(&self, coord: &[f64]) -> Coord {
        coord.iter().zip(&self.centre).map(|(x, centre)| (x - centre) * self.scale).collect()
    }
}

fn power(monomial: &Monomial, at: &[f64]) -> f64 {
    monomial.iter().map(|&k| at[usize::from(k)]).product()
}

/// One over the root of the exponents' factorials. With it, the inner product of two polynomials
/// does not depend on the axes.
fn factor(monomial: &Monomial) -> f64 {
    let counts = monomial.chunk_by(|a, b| a == b).flat_map(|run| 1..=run.len());
    counts.map(|n| (n as f64).sqrt().recip()).product()
}

/// A monomial's products with each of `length` coordinates that keep it in ascending order.
fn multiples(monomial: &Monomial, length: u16) -> impl Iterator<Item = Monomial> {
    let last = monomial.last().copied().unwrap_or(0);
    (last..length).map(|k| monomial.iter().copied().chain([k]).collect())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, x)| *sum += factor * x);
}

/// The terms of the polynomials that are one at one point and zero at the others.
///
/// This is Gaussian elimination by degrees. A row is a combination of the points that vanishes on
/// all polynomials taken so far; its part of the lowest degree is the next polynomial, and the
/// row itself measures how much of that the data has.
fn cardinal(points: &[Coord]) -> Option<Vec<(Monomial, Vec<f64>)>> {
    let count = points.len();
    let length = points[0].len() as u16;
    let unit = |i| (0..count).map(|j| f64::from(i == j)).collect::<Vec<_>>();
    let mut rows: Vec<_> = (0..count).map(unit).collect();
    let mut monomials = vec![Monomial::new()];
    let mut taken = Vec::new();
    while !rows.is_empty() {
        let before = rows.len();
        let factors: Vec<f64> = monomials.iter().map(factor).collect();
        let column = |(m, factor): (_, &f64)| points.iter().map(|p| factor * power(m, p)).collect();
        let columns: Vec<Vec<f64>> = monomials.iter().zip(&factors).map(column).collect();
        let size = factors.iter().copied().fold(0.0, f64::max);
        let part = |row: &Vec<f64>| columns.iter().map(|column| dot(row, column)).collect();
        let mut parts: Vec<Vec<f64>> = rows.iter().map(part).collect();
        let norm = |part: &[f64]| dot(part, part);
        while let Some(best) =
            (0..rows.len()).max_by(|&a, &b| norm(&parts[a]).total_cmp(&norm(&parts[b])))
            && norm(&parts[best]).sqrt() > MIN_PIVOT * size
        {
            let row = rows.swap_remove(best);
            let part = parts.swap_remove(best);
            for (other, its_part) in rows.iter_mut().zip(&mut parts) {
                let share = dot(its_part, &part) / norm(&part);
                add(other, -share, &row);
                add(its_part, -share, &part);
            }
            let terms = monomials.iter().zip(&factors).zip(&part);
            let terms = terms.filter(|(_, c)| c.abs() > MIN_TERM * norm(&part).sqrt());
            let scaled = terms.map(|((m, factor), c)| (m.clone(), factor * c / norm(&part)));
            taken.push((row, scaled.collect::<Vec<_>>()));
        }
        monomials =
            monomials.iter().flat_map(|m| multiples(m, length)).take(MAX_TERMS + 1).collect();
        // Distinct points gain from every degree until all are told apart.
        if !rows.is_empty() && (rows.len() == before || monomials.len() > MAX_TERMS) {
            return None;
        }
    }
    Some(back_substitute(points, &taken))
}

/// Each polynomial, from the last, takes its share of what those before it have left of the data.
fn back_substitute(
    points: &[Coord],
    taken: &[(Vec<f64>, Polynomial)],
) -> Vec<(Monomial, Vec<f64>)> {
    let mut terms: Vec<(Monomial, Vec<f64>)> = Vec::new();
    for (row, polynomial) in taken.iter().rev() {
        let mut share = row.clone();
        for (monomial, coefficients) in &terms {
            let measured = points.iter().zip(row).map(|(p, w)| w * power(monomial, p)).sum::<f64>();
            add(&mut share, -measured, coefficients);
        }
        for (monomial, coefficient) in polynomial {
            match terms.iter_mut().find(|(known, _)| known == monomial) {
                Some((_, coefficients)) => add(coefficients, *coefficient, &share),
                None => {
                    terms.push((monomial.clone(), share.iter().map(|x| coefficient * x).collect()))
                }
            }
        }
    }
    terms
}
