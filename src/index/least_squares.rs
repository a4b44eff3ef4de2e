//! The gradient of cell data, fitted to the neighbours' values by least squares.

use glam::DVec3;
use smallvec::SmallVec;

use super::halo::{Halo, cell_value};
use super::reconstruction::MAX_RINGS;
use super::traversal::NO_SLOT;
use super::{Address, Indexed, Seams};
use crate::formula::eigenpairs;
use crate::mesh::{Element, Field, FieldInfo, Value};

/// The neighbours' directions fix the gradient well if the least eigenvalue of their moments is
/// this share of the greatest. At a wall they may not, and the next ring is asked too.
const WELL_SPREAD: f64 = 0.02;

/// Below this share, a direction has no neighbour but for rounding, as across a mesh that is one
/// element thick. The gradient then has no part along it.
const UNKNOWN: f64 = 1e-10;

/// Three components for each of a field's own. It is exact for data that are linear in the
/// elements' centres, on any mesh.
pub(super) struct FittedGradient<'a, 'm> {
    mesh: &'a Indexed<'m>,
    field: Box<dyn Field + 'a>,
    components: usize,
    beyond: Option<BeyondSeams<'a>>,
}

/// What a partition knows of the cells of other ranks.
struct BeyondSeams<'a> {
    seams: &'a Seams,
    halo: &'a Halo,
    values: Vec<Option<Value>>,
}

impl<'a, 'm> FittedGradient<'a, 'm> {
    pub fn new(mesh: &'a Indexed<'m>, field: Box<dyn Field + 'a>) -> Self {
        mesh.prepare_to_walk();
        let components = field.info().components;
        let beyond = mesh.seams().zip(mesh.halo()).map(|(seams, halo)| BeyondSeams {
            seams,
            halo,
            values: halo.values(mesh, &*field, components),
        });
        Self { mesh, field, components, beyond }
    }

    fn value_on(&self, element: &Element) -> Option<Value> {
        cell_value(&*self.field, self.components, element)
    }

    fn fit(&self, given: &Element) -> Option<NormalEquations> {
        // Neighbours are only to be had for an element that borrows the mesh.
        let mut element = Element::new();
        if given.slot == NO_SLOT {
            element = self.mesh.element(given.index())?;
        } else if !self.mesh.load(given.slot, &mut element) {
            return None;
        }
        let dimension = element.reference().dimension();
        if dimension < self.mesh.dimension() {
            return None;
        }
        let mut fit = NormalEquations::new(&element, self.value_on(&element)?);
        if let Some(beyond) = &self.beyond {
            self.fit_across_seams(beyond, self.mesh.address(&element), &mut fit);
            return Some(fit);
        }
        let mut seen: SmallVec<[usize; 32]> = SmallVec::from_elem(element.index(), 1);
        let mut ring = vec![element];
        for _ in 0..MAX_RINGS {
            for inner in std::mem::take(&mut ring) {
                for face in 0..inner.reference().face_count() {
                    self.mesh.each_neighbour(&inner, face, |neighbour| {
                        if !seen.contains(&neighbour.index())
                            && let Some(value) = self.value_on(neighbour)
                        {
                            seen.push(neighbour.index());
                            fit.add(neighbour.centre().into(), &value);
                            ring.push(neighbour.clone());
                        }
                    });
                }
            }
            if fit.rank(WELL_SPREAD) >= dimension {
                break;
            }
        }
        Some(fit)
    }

    /// Adds the same rings in a partition, where they may lead through the cells of other ranks.
    fn fit_across_seams(&self, beyond: &BeyondSeams, start: Address, fit: &mut NormalEquations) {
        let mut seen: SmallVec<[_; 32]> = SmallVec::from_elem(start.id(), 1);
        let mut ring = vec![start];
        for _ in 0..MAX_RINGS {
            for inner in std::mem::take(&mut ring) {
                for next in self.neighbours(beyond, inner) {
                    if !seen.contains(&next.id())
                        && let Some((centre, value)) = self.cell(beyond, next)
                    {
                        seen.push(next.id());
                        fit.add(centre, &value);
                        ring.push(next);
                    }
                }
            }
            if fit.rank(WELL_SPREAD) >= self.mesh.dimension() {
                break;
            }
        }
    }

    fn neighbours(&self, beyond: &BeyondSeams, cell: Address) -> SmallVec<[Address; 6]> {
        if let Some(place) = beyond.halo.place(cell) {
            return beyond.halo.cells[place].neighbours.clone();
        }
        let mut neighbours = SmallVec::new();
        if let Some(element) = self.mesh.at_address(cell) {
            for face in 0..element.reference().face_count() {
                self.mesh.each_address_across(beyond.seams, &element, face, |next| {
                    neighbours.push(next)
                });
            }
        }
        neighbours
    }

    /// The centre and the value of a cell of any rank, if it has a value.
    fn cell(&self, beyond: &BeyondSeams, cell: Address) -> Option<(DVec3, Value)> {
        if let Some(element) = self.mesh.at_address(cell) {
            return Some((element.centre().into(), self.value_on(&element)?));
        }
        let place = beyond.halo.place(cell)?;
        Some((beyond.halo.cells[place].vertex_mean, beyond.values[place].clone()?))
    }
}

/// The normal equations. Each neighbour counts by its direction alone, so near ones weigh more.
struct NormalEquations {
    centre: DVec3,
    value: Value,
    /// Directions in which the element has no extent: across a surface or a line.
    across: SmallVec<[DVec3; 2]>,
    /// XX YY ZZ XY YZ XZ of the directions.
    moments: [f64; 6],
    /// For each component, the sum of the directions times the slopes along them.
    slopes: SmallVec<[DVec3; 3]>,
}

impl NormalEquations {
    fn new(element: &Element, value: Value) -> Self {
        let spoke = |vertex: usize| element.point(vertex) - element.point(0);
        let reference = element.reference();
        let mut across = SmallVec::new();
        if reference.dimension() == 1 {
            across.extend(<[_; 2]>::from(spoke(1).normalize_or(DVec3::X).any_orthonormal_pair()));
        } else if reference.dimension() == 2 {
            let sides = reference.outline().windows(2);
            let normal: DVec3 = sides.map(|side| spoke(side[0]).cross(spoke(side[1]))).sum();
            across.push(normal.normalize_or_zero());
        }
        let slopes = SmallVec::from_elem(DVec3::ZERO, value.len());
        Self { centre: element.centre().into(), value, across, moments: [0.0; 6], slopes }
    }

    fn add(&mut self, centre: DVec3, value: &[f64]) {
        let offset = centre - self.centre;
        let offset = self.across.iter().fold(offset, |rest, &way| rest.reject_from_normalized(way));
        let Some(direction) = offset.try_normalize() else { return };
        let DVec3 { x, y, z } = direction;
        for (sum, term) in self.moments.iter_mut().zip([x * x, y * y, z * z, x * y, y * z, x * z]) {
            *sum += term;
        }
        for ((sum, there), here) in self.slopes.iter_mut().zip(value).zip(&self.value) {
            *sum += direction * ((there - here) / offset.length());
        }
    }

    /// The eigenpairs of the moments that are above some share of the greatest.
    fn known_directions(&self, share: f64) -> impl Iterator<Item = (f64, DVec3)> + Clone {
        let pairs = eigenpairs(self.moments);
        let greatest = pairs.iter().map(|(weight, _)| *weight).fold(0.0, f64::max);
        pairs.into_iter().filter(move |(weight, _)| *weight > share * greatest)
    }

    fn rank(&self, share: f64) -> usize {
        self.known_directions(share).count()
    }

    fn solve(&self, gradients: &mut [f64]) {
        let known = self.known_directions(UNKNOWN);
        for (gradient, slopes) in gradients.chunks_exact_mut(3).zip(&self.slopes) {
            let parts = known.clone().map(|(weight, axis)| axis * (axis.dot(*slopes) / weight));
            parts.sum::<DVec3>().write_to_slice(gradient);
        }
    }
}

impl Field for FittedGradient<'_, '_> {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_elements("", 3 * self.components)
    }

    fn at_vertex(&self, element: &Element, _: usize, value: &mut [f64]) {
        self.at(element, &[], value);
    }

    fn at(&self, element: &Element, _: &[f64], value: &mut [f64]) {
        match self.fit(element) {
            Some(fit) => fit.solve(value),
            None => value.fill(f64::NAN),
        }
    }
}
