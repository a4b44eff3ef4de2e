//! Cuts and isosurfaces: the contour kernel, run over the elements that a level may cross.
//!
//! A vertex is inside when `g` ≤ 0, so a face that lies in a level is drawn by the element on its
//! outer side. A slice also draws it from the inner side if there is no element across it.

use std::sync::{Mutex, PoisonError};

use super::builder::SurfaceBuilder;
use super::hanging;
use super::level::Level;
use super::marching_cubes::MarchingCubes;
use super::pack::Pack;
use super::plan::Plan;
use super::run::{Attempt, Method, Target, in_pool};
use super::shading::Shading;
use super::subdivision::Subdivision;
use super::sweep::GridSweep;
use super::weld::SurfacePart;
use super::{Clip, Extraction, Surface};
use crate::index::{FieldError, Indexed, Quantity};
use crate::mesh::Element;

impl Extraction<'_> {
    /// The caps of all clips, each trimmed by the others.
    pub fn cut(&self) -> Surface {
        let mut all = self.nothing();
        for clip in 0..self.clips.len() {
            all.append(self.cap(clip));
        }
        all
    }

    /// The cap of one clip, by its place in the order given.
    pub(crate) fn cap(&self, clip: usize) -> Surface {
        self.contour(&self.clips[clip], false)
    }

    /// The cut by `clip` alone: it removes nothing, but is itself trimmed by the clips.
    ///
    /// Each face that lies in it is drawn once, also on the boundary.
    pub fn slice(&self, clip: &Clip) -> Result<Surface, FieldError> {
        Ok(self.contour(&Level::of_clip(self.mesh, clip)?, true))
    }

    /// The isosurfaces of a quantity at each of some values, trimmed by the clips.
    pub fn level(
        &self,
        quantity: impl Into<Quantity>,
        values: &[f64],
    ) -> Result<Surface, FieldError> {
        let quantity = quantity.into();
        self.mesh.scalar(&quantity)?;
        let mut all = self.nothing();
        for &value in values {
            let level = Level::of_field(self.mesh, &quantity, value)?;
            all.append(self.contour(&level, false));
        }
        Ok(all)
    }

    fn contour(&self, level: &Level, is_slice: bool) -> Surface {
        in_pool(|| {
            let surface = self.without_overlap(self.untrimmed_contour(level, is_slice), false);
            self.trimmed(surface, self.clip_number(level), false)
        })
    }

    pub(super) fn untrimmed_contour(&self, level: &Level, is_slice: bool) -> Surface {
        if is_slice {
            // A face in a seam is no wall, and is drawn from its outer side alone.
            self.mesh.seams();
        }
        let target = Target { level: Some(level), shading: Shading::Of(level), apart: false };
        let method = Contour { mesh: self.mesh, flush_faces: is_slice.then(Mutex::default) };
        let candidates = || {
            let mut slots = level.candidates(self.mesh);
            slots.extend(level.lower_candidates(self.mesh));
            slots
        };
        let may_sweep = self.takes_fast_path && self.on_cells.is_empty() && !is_slice;
        if may_sweep && let Some(sweep) = GridSweep::new(self.mesh, level) {
            return self.run_with(target, |attempt| match sweep.run(attempt, &method) {
                Some(whole) => vec![whole],
                None => attempt.all_parts(&candidates(), &method),
            });
        }
        self.run(target, &candidates(), &method)
    }

    /// An empty surface that carries the right fields.
    fn nothing(&self) -> Surface {
        let target = Target { level: None, shading: Shading::Flat, apart: false };
        let method = Contour { mesh: self.mesh, flush_faces: None };
        self.trimmed(self.run(target, &[], &method), None, false)
    }
}

struct Contour<'m> {
    mesh: &'m Indexed<'m>,
    /// For a slice, the faces met so far that lie in the level with their element inside.
    flush_faces: Option<Mutex<Vec<(usize, usize)>>>,
}

impl<'m> Method<'m> for Contour<'m> {
    type Item = usize;
    type Buffers = Box<MarchingCubes>;

    fn has_fast_path(&self, _: &Plan) -> bool {
        true
    }

    fn fast_path<const N: usize>(
        &self,
        plan: &Plan,
        _: &[usize],
        pack: Pack,
        kernel: &mut Box<MarchingCubes>,
        builder: &mut SurfaceBuilder,
    ) -> usize {
        kernel.march::<N>(plan, pack, builder)
    }

    fn general_path(
        &self,
        &slot: &usize,
        element: &mut Subdivision<'m, '_>,
        builder: &mut SurfaceBuilder,
    ) {
        element
            .contour(&mut |element, corners, primitive| builder.add(element, corners, primitive));
        if let Some(flush_faces) = &self.flush_faces
            && element.element.reference().dimension() == self.mesh.dimension()
        {
            for face in element.flush_faces() {
                flush_faces.lock().unwrap_or_else(PoisonError::into_inner).push((slot, face));
            }
        }
    }

    fn remainder(
        &self,
        attempt: &Attempt<'m, '_>,
        slots: &[usize],
        done: &[SurfacePart],
    ) -> Vec<SurfacePart> {
        let mut parts = hanging::steps(self.mesh, attempt, slots, done);
        if let Some(flush_faces) = &self.flush_faces {
            let mut faces =
                std::mem::take(&mut *flush_faces.lock().unwrap_or_else(PoisonError::into_inner));
            faces.sort_unstable();
            faces.dedup();
            let mut element = Element::new();
            faces.retain(|&(slot, face)| {
                self.mesh.load(slot, &mut element) && self.mesh.is_wall(&element, face)
            });
            parts.extend(attempt.parts(&faces, &FlushFaces));
        }
        parts
    }
}

/// Draws the boundary faces that lie in a slice, from their inner side.
struct FlushFaces;

impl<'m> Method<'m> for FlushFaces {
    type Item = (usize, usize);
    type Buffers = ();

    fn general_path(
        &self,
        &(_, face): &(usize, usize),
        element: &mut Subdivision<'m, '_>,
        builder: &mut SurfaceBuilder,
    ) {
        element.make_nodes();
        element.draw_face(face, &mut |element, corners, primitive| {
            builder.add(element, corners, primitive)
        });
    }
}
