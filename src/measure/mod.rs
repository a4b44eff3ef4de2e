//! Measurements: the integral, mean, extremes and flux of a quantity over a part of a mesh.
//!
//! Nothing is integrated on drawn triangles. Each part is a set of patches in the elements' local
//! coordinates, and Gauss rules of the quantity's degree run through the elements' own maps. Work
//! is split into blocks that do not depend on the number of threads, and their compensated sums
//! are joined in order, so a result is the same to the last bit on any machine.

mod boundary_values;
mod extremes;
mod integrator;
mod patch;
mod quadrature;
mod sum;
mod tally;
mod trim;

use glam::{DVec3, DVec4, Vec4Swizzles};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use crate::extract::{Accuracy, Clip, Extraction, Level, Note};
use crate::formula::{Elements, Formula};
use crate::index::{Batch, FieldError, Indexed, Quantity, parts};
use crate::mesh::{Coord, Element};
use boundary_values::{FaceCovers, onto_cover};
use integrator::{PatchIntegrator, Plane};
use patch::Patch;
use tally::Tally;
pub use tally::Totals;
use trim::Trimmer;

/// Faces or pieces of a cut in one parallel job.
const JOB: usize = 512;

/// The most pieces of a cut that wait to be integrated, which bounds the memory.
const WAITING: usize = 64 * JOB;

/// About how many simplices a clip leaves of a hexahedron that it crosses.
const PIECES_PER_ELEMENT: usize = 12;

/// What is integrated of a face or a cut in one element.
#[derive(Default)]
struct SurfacePiece {
    simplices: Vec<Patch>,
    /// The slot of an element that covers it, and has the values in place of the solid.
    cover: Option<usize>,
}

/// One quantity on one mesh, with the clips that bound what is measured.
///
/// To measure a region or any other choice of elements, index a view of them, such as a
/// [`Subset`](crate::grid::Subset).
///
/// ```
/// use vinea::{extract::Clip, grid::Structured, index::Indexed, measure::Measurement};
///
/// let grid = Structured::uniform([3, 3, 3], [0.0; 3], [0.5; 3])?;
/// let mesh = Indexed::new(&grid);
/// let half = Measurement::new(&mesh, "x^2")?.clipped(Clip::plane([1.0, 0.0, 0.0], 0.6))?;
/// assert!((half.over_mesh().integral[0] - 0.072).abs() < 1e-14);
///
/// let outflow = Measurement::new(&mesh, "vec(x, y, z)")?.over_boundary().flux;
/// assert!((outflow.unwrap() - 3.0).abs() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Measurement<'a> {
    mesh: &'a Indexed<'a>,
    formula: Formula<'a>,
    clips: Vec<Clip<'a>>,
    trimmers: Vec<Trimmer<'a>>,
}

crate::debug::debug_by!(Measurement<'a> { clips });

impl<'a> Measurement<'a> {
    /// Measures all components of a field or a formula.
    pub fn new(mesh: &'a Indexed<'a>, quantity: impl Into<Quantity>) -> Result<Self, FieldError> {
        let formula = mesh.formula(&quantity.into())?;
        Ok(Self { mesh, formula, clips: Vec::new(), trimmers: Vec::new() })
    }

    /// Measures only what this clip keeps too.
    pub fn clipped(mut self, clip: Clip<'a>) -> Result<Self, FieldError> {
        self.trimmers.push(Trimmer::new(self.mesh, Level::of_clip(self.mesh, &clip)?));
        self.clips.push(clip);
        Ok(self)
    }

    /// Over the elements of the highest dimension. If they make a surface, a flux counts along
    /// the normal about which their vertices run anticlockwise.
    pub fn over_mesh(&self) -> Totals {
        let mesh = self.mesh;
        let has_flux = mesh.dimension() == 2 && self.formula.is_vector();
        let crossed: usize = self.trimmers.iter().map(|trimmer| trimmer.crossed_count).sum();
        let patches = mesh.element_count() + PIECES_PER_ELEMENT * crossed;
        let trimmers: Vec<_> = self.trimmers.iter().collect();
        let shown = mesh.shown();
        let has_overlap = mesh.has_overlap();
        let is_uncovered = |element: &Element| !has_overlap || mesh.uncovered_share(element) == 1.0;
        let add_block = |batch: &mut Batch, block| {
            let mut integrator = PatchIntegrator::new(&self.formula, has_flux, patches);
            let mut whole = Vec::new();
            for slots in parts(block) {
                whole.clear();
                if trimmers.is_empty() && !has_overlap {
                    whole.extend(slots);
                } else {
                    mesh.each(slots, |element| match crossing(&trimmers, element) {
                        Some(crossing) if crossing.is_empty() && is_uncovered(element) => {
                            whole.push(element.slot)
                        }
                        Some(crossing) if shown(element) => {
                            for simplex in Patch::filling(element) {
                                for part in self.counted(element, simplex, Indexed::uncovered) {
                                    trim(&crossing, element, part, &mut |kept| {
                                        integrator.add_patch(element, kept)
                                    });
                                }
                            }
                        }
                        _ => {}
                    });
                }
                self.add_whole(&mut integrator, &whole, batch);
            }
            integrator.tally
        };
        let mut tally = Tally::new(&self.formula, has_flux);
        for part in mesh.blocks().map_init(Batch::default, add_block).collect::<Vec<_>>() {
            tally.merge(part);
        }
        self.finish(tally, Vec::new())
    }

    /// Over what the clips leave of the boundary, without their caps. A flux counts outwards.
    ///
    /// A field that has boundary values of its own, as OpenFOAM's have, is measured by those.
    pub fn over_boundary(&self) -> Totals {
        self.over_faces(|_, _| true)
    }

    /// [`over_boundary`](Self::over_boundary) for the faces that have any of these tags.
    pub fn over_tags(&self, tags: &[i32]) -> Result<Totals, FieldError> {
        let known = self.mesh.tags();
        if let Some(&tag) = tags.iter().find(|tag| !known.contains(tag)) {
            return Err(FieldError::NoTag { tag, known });
        }
        Ok(self.over_faces(|element, face| {
            self.mesh.mesh().boundary_tag(element, face).is_some_and(|tag| tags.contains(&tag))
        }))
    }

    /// Over the caps of the clips, which close the boundary. A flux counts outwards.
    pub fn over_caps(&self) -> Totals {
        let mut tally = self.surface_tally();
        for (number, clip) in self.clips.iter().enumerate() {
            let mut others: Vec<_> = self.trimmers.iter().collect();
            let own = others.remove(number);
            self.add_cut(&mut tally, clip, false, own, &others)
                .expect("the clip was resolved before");
        }
        self.finish(tally, Vec::new())
    }

    /// Over what the clips leave of the borders of some `cuts`, which themselves remove nothing.
    ///
    /// A flux counts towards the side that a cut would remove: along the normal of a
    /// [plane](Clip::plane), and towards higher values on a [level](Clip::sub_level).
    pub fn over_cuts(&self, cuts: &[Clip]) -> Result<Totals, FieldError> {
        let mut tally = self.surface_tally();
        let mut notes = Vec::new();
        let trimmers: Vec<_> = self.trimmers.iter().collect();
        for cut in cuts {
            let own = Trimmer::new(self.mesh, Level::of_clip(self.mesh, cut)?);
            notes.extend(own.level().note.clone());
            self.add_cut(&mut tally, cut, true, &own, &trimmers)?;
        }
        Ok(self.finish(tally, notes))
    }

    fn add_whole<'s>(
        &'s self,
        integrator: &mut PatchIntegrator<'s>,
        slots: &[usize],
        batch: &mut Batch,
    ) {
        if slots.is_empty() {
            return;
        }
        if self.mesh.has_bulk()
            && let Some(shape) = self.mesh.read_points(slots, batch)
        {
            let elements = Elements::in_bulk(shape, &batch.points, &batch.indices);
            if integrator.add_whole(shape, &elements, slots) {
                return;
            }
        }
        let shown = self.mesh.shown();
        self.mesh.each(slots.iter().copied(), |element| {
            if shown(element) {
                integrator.add_element(element);
            }
        });
    }

    fn over_faces(&self, is_wanted: impl Fn(&Element, usize) -> bool + Sync) -> Totals {
        let faces = self.mesh.boundary_faces();
        let patches = 2 * self.mesh.ranks().sum(faces.len());
        let trimmers: Vec<_> = self.trimmers.iter().collect();
        let covers = if self.formula.program().reads_patch_values(self.mesh.fields()) {
            FaceCovers::of(self.mesh)
        } else {
            FaceCovers::default()
        };
        let mut tally = self.surface_tally();
        self.add_pieces(&mut tally, faces, patches, None, &trimmers, |element, &face| {
            if element.is_ghost() || !is_wanted(element, face) {
                return SurfacePiece::default();
            }
            // A face in a clip's border, on an element that the clip removes, is the cap's.
            let mut patches = Patch::of_face(element, face);
            patches.retain(|patch| !trimmers.iter().any(|t| t.only_touches(element, patch)));
            let counted = |patch| self.counted(element, patch, Indexed::unburied);
            SurfacePiece {
                simplices: patches.into_iter().flat_map(counted).collect(),
                cover: covers.slot(element, face),
            }
        });
        self.finish(tally, Vec::new())
    }

    /// Adds the border of `cut`, for which `own` was prepared, as far as the `others` keep it.
    fn add_cut(
        &self,
        tally: &mut Tally,
        cut: &Clip,
        is_slice: bool,
        own: &Trimmer,
        others: &[&Trimmer],
    ) -> Result<(), FieldError> {
        let accuracy = Accuracy::new(tolerance(own.crossed_count), usize::MAX);
        let patches = PIECES_PER_ELEMENT * own.crossed_count;
        let plane = own.level().plane().map(|(normal, distance)| Plane { normal, distance });
        let mut waiting: Vec<(usize, Vec<Coord>)> = Vec::new();
        let mut flush = |waiting: &mut Vec<(usize, Vec<Coord>)>| {
            self.add_pieces(tally, waiting, patches, plane, others, |element, corners| {
                let patches = Patch::of_corners(element, corners).into_iter();
                let counted = |patch| self.counted(element, patch, Indexed::uncovered);
                SurfacePiece { simplices: patches.flat_map(counted).collect(), cover: None }
            });
            waiting.clear();
        };
        Extraction::new(self.mesh).with_accuracy(accuracy).polygons(
            cut,
            is_slice,
            &mut |polygon| {
                let corners =
                    (0..polygon.points().len()).map(|corner| polygon.coord(corner).into());
                waiting.push((polygon.element().slot, corners.collect()));
                if waiting.len() == WAITING {
                    flush(&mut waiting);
                }
            },
        )?;
        flush(&mut waiting);
        Ok(())
    }

    /// Adds the simplices of some pieces, each with the slot of its element, in parallel.
    fn add_pieces<T: Sync>(
        &self,
        tally: &mut Tally,
        pieces: &[(usize, T)],
        patches: usize,
        plane: Option<Plane>,
        trimmers: &[&Trimmer],
        prepare: impl Fn(&Element, &T) -> SurfacePiece + Sync,
    ) {
        let has_flux = tally.flux.is_some();
        // The threads would each build this index.
        self.mesh.has_overlap();
        let add_job = |job: &[(usize, T)]| {
            let mut integrator = PatchIntegrator::new(&self.formula, has_flux, patches);
            integrator.plane = plane;
            let mut element = Element::new();
            let mut covering = Element::new();
            for (slot, piece) in job {
                if self.mesh.load(*slot, &mut element)
                    && let Some(crossing) = crossing(trimmers, &element)
                {
                    let SurfacePiece { simplices, cover } = prepare(&element, piece);
                    let is_covered = cover.is_some_and(|slot| self.mesh.load(slot, &mut covering));
                    let mut add = |kept: Patch| {
                        if is_covered {
                            integrator.add_patch(&covering, onto_cover(&element, &kept, &covering));
                        } else {
                            integrator.add_patch(&element, kept);
                        }
                    };
                    for simplex in simplices {
                        trim(&crossing, &element, simplex, &mut add);
                    }
                }
            }
            integrator.tally
        };
        for part in pieces.par_chunks(JOB).map(add_job).collect::<Vec<_>>() {
            tally.merge(part);
        }
    }

    /// The parts of a simplex that count where blocks overlap, as `visible` tells them.
    fn counted(
        &self,
        element: &Element,
        simplex: Patch,
        visible: impl Fn(&Indexed<'a>, &Element, &[DVec3]) -> Option<Vec<[DVec4; 4]>>,
    ) -> SmallVec<[Patch; 1]> {
        if !self.mesh.has_overlap() {
            return smallvec![simplex];
        }
        let in_world = |corner: &Coord| DVec3::from(element.coord_to_world(corner));
        let corners: Vec<DVec3> = simplex.corners.iter().map(in_world).collect();
        let Some(parts) = visible(self.mesh, element, &corners) else { return smallvec![simplex] };
        let patch = |part: [DVec4; 4]| {
            let weights = part[..corners.len()].iter();
            Patch::simplex(weights.map(|weights| simplex.coord(weights.yzw())), simplex.sign)
        };
        parts.into_iter().map(patch).collect()
    }

    /// An empty tally for parts of one dimension less than the mesh.
    fn surface_tally(&self) -> Tally {
        Tally::new(&self.formula, self.mesh.dimension() >= 2 && self.formula.is_vector())
    }

    fn finish(&self, tally: Tally, mut notes: Vec<Note>) -> Totals {
        notes.extend(self.trimmers.iter().filter_map(|trimmer| trimmer.level().note.clone()));
        notes.dedup();
        tally.finish(self.mesh, &self.formula, notes)
    }
}

/// How finely a cut that crosses this many elements is followed, as a share of its radius of
/// curvature. On a fine mesh the elements themselves follow it closely.
fn tolerance(crossed: usize) -> f64 {
    (2e-7 * crossed as f64).clamp(4e-4, Accuracy::default().tolerance)
}

/// Those of some clips that may cross an element. `None` if another removes it.
fn crossing<'t, 'a>(
    trimmers: &[&'t Trimmer<'a>],
    element: &Element,
) -> Option<Vec<&'t Trimmer<'a>>> {
    let mut crossing = Vec::new();
    for &trimmer in trimmers {
        if trimmer.may_cross(element) {
            crossing.push(trimmer);
        } else if !trimmer.keeps(element) {
            return None;
        }
    }
    Some(crossing)
}

/// Emits simplices that fill what all `trimmers` keep of one.
fn trim(trimmers: &[&Trimmer], element: &Element, simplex: Patch, emit: &mut dyn FnMut(Patch)) {
    match trimmers.split_first() {
        None => emit(simplex),
        Some((first, rest)) => {
            first.trim(element, simplex, &mut |kept| trim(rest, element, kept, emit));
        }
    }
}
