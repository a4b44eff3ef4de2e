//! The outside of a mesh, and of the whole elements that a clip touches or keeps.

use std::borrow::Cow;

use super::builder::SurfaceBuilder;
use super::deviation::{Drawn, NodeSet};
use super::level::Level;
use super::pack::{Pack, repeats};
use super::plan::Plan;
use super::run::{Method, Target, WHOLE, in_pool};
use super::shading::Shading;
use super::subdivision::{Emit, Subdivision};
use super::{Extraction, Surface};
use crate::mesh::{Element, Mesh3d, Reference};

impl<'a> Extraction<'a> {
    /// The boundary, trimmed by the clips; with [`cut`](Self::cut) it closes the kept volume.
    ///
    /// A mesh of dimension two or less is its own boundary.
    pub fn boundary(&self) -> Surface {
        let faces = self.outer_faces();
        in_pool(|| self.trimmed_faces(&faces, self.mesh.dimension() == 3))
    }

    /// The elements of lower dimension than the mesh, trimmed by the clips.
    pub fn lower_elements(&self) -> Surface {
        let faces: Vec<_> = self.mesh.lower_slots().iter().map(|&slot| (slot, WHOLE)).collect();
        self.trimmed_faces(&faces, false)
    }

    /// `closing` says that the faces look out of a volume.
    fn trimmed_faces(&self, faces: &[(usize, usize)], closing: bool) -> Surface {
        // A field's level is trimmed off face by face, exactly where the kernel crosses the face.
        let first = self.clips.iter().position(|clip| clip.sampler().is_some());
        let surface = self.faces(faces, first.map(|clip| &self.clips[clip]));
        self.trimmed(self.without_overlap(surface, closing), first, closing)
    }

    /// The outside of all elements that reach into what each clip keeps, none of them cut.
    pub fn whole_elements(&self) -> Surface {
        let mesh = self.mesh;
        let shown = mesh.shown();
        let mut g = Vec::new();
        let mut kept = |element: &Element| {
            self.clips.iter().all(|clip| {
                clip.at_vertices(element, &mut g);
                g.iter().any(|&value| clip.g(value) < 0.0)
            })
        };
        let mut element = Element::new();
        let mut faces = self.outer_faces().into_owned();
        faces.retain(|&(slot, _)| mesh.load(slot, &mut element) && kept(&element));
        if mesh.dimension() == 3 {
            // A kept element next to a dropped one has a face that is not inside, so it is cut.
            mesh.each(self.clips.iter().flat_map(|clip| clip.candidates(mesh)), |element| {
                if !kept(element) {
                    return;
                }
                for face in 0..element.reference().face_count() {
                    mesh.each_neighbour(element, face, |other| {
                        if shown(other) && !kept(other) {
                            faces.push((element.slot, face));
                        }
                    });
                }
            });
            faces.sort_unstable();
            faces.dedup();
        }
        let mut surface = self.faces(&faces, None);
        surface.narrow(self.width());
        surface
    }

    fn outer_faces(&self) -> Cow<'a, [(usize, usize)]> {
        match self.mesh.dimension() {
            3 => self.mesh.boundary_faces().into(),
            _ => {
                self.mesh.select(self.mesh.shown()).into_iter().map(|slot| (slot, WHOLE)).collect()
            }
        }
    }

    fn faces(&self, faces: &[(usize, usize)], level: Option<&Level>) -> Surface {
        let curved = self.mesh.summary().degree > 1;
        let target = Target {
            level,
            shading: if curved { Shading::Creased } else { Shading::Flat },
            apart: curved,
        };
        self.run(target, faces, &BoundaryFaces(self.mesh.mesh()))
    }
}

struct BoundaryFaces<'a>(&'a dyn Mesh3d);

impl<'m> Method<'m> for BoundaryFaces<'_> {
    type Item = (usize, usize);
    type Buffers = ();

    fn has_fast_path(&self, plan: &Plan) -> bool {
        plan.level.is_none()
            && !plan.columns.iter().any(|column| column.sampler.is_tag)
            && !plan.has_diagonals_by_position()
    }

    fn fast_path<const N: usize>(
        &self,
        plan: &Plan,
        faces: &[(usize, usize)],
        pack: Pack,
        _: &mut (),
        builder: &mut SurfaceBuilder,
    ) -> usize {
        let is_mirrored = pack.mirror_test::<N>();
        let width = plan.width();
        for (row, ((indices, points), &(_, face))) in pack.solids::<N>().zip(faces).enumerate() {
            let vertices = pack.reference.face(face);
            let set = NodeSet::face(vertices, vertices.len());
            if repeats(indices)
                || (plan.may_deviate()
                    && plan.set_deviates(set, pack.known::<N>(row, plan), Drawn::Whole))
            {
                return row;
            }
            let hub = if vertices.len() > 3 {
                Reference::hub(vertices, |vertex| indices[vertex])
            } else {
                0
            };
            builder.begin_item();
            let mut ring = [0; N];
            for (number, &vertex) in
                ring.iter_mut().zip(vertices[hub..].iter().chain(&vertices[..hub]))
            {
                *number = builder.point(indices[vertex] as u64, |rows| {
                    rows.extend(pack.rows[(row * N + vertex) * width..][..width].iter().copied());
                    points[vertex].into()
                });
            }
            builder.face(&ring[..vertices.len()], pack.elements[row], is_mirrored(points));
        }
        faces.len()
    }

    fn general_path(
        &self,
        &(_, face): &(usize, usize),
        element: &mut Subdivision<'m, '_>,
        builder: &mut SurfaceBuilder,
    ) {
        let emit: Emit =
            &mut |element, corners, primitive| builder.add(element, corners, primitive);
        element.make_nodes();
        if face == WHOLE {
            return element.draw_whole(emit);
        }
        element.set_tag(|element| self.0.boundary_tag(element, face));
        element.draw_face(face, emit);
    }
}
