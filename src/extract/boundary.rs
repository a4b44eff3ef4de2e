//! The outside of a mesh, and of the whole elements that a clip touches or keeps.

use smallvec::SmallVec;

use super::builder::{Builder, Piece};
use super::cell::{Cell, Corner};
use super::level::Level;
use super::pack::{Pack, repeats};
use super::plan::Plan;
use super::refine::Wanted;
use super::run::{Job, Method, WHOLE, in_pool};
use super::shading::Shading;
use super::{Extraction, Surface, polygon};
use crate::mesh::{Element, Mesh3d, Reference, sides};

impl<'a> Extraction<'a> {
    /// The boundary, trimmed by the clips; with [`cut`](Self::cut) it closes the kept volume.
    ///
    /// A mesh of dimension two or less is its own boundary.
    pub fn boundary(&self) -> Surface {
        // A field's level is trimmed off face by face, exactly where the kernel crosses the face.
        let first = self.clips.iter().position(|clip| clip.sampler().is_some());
        let faces = self.outer_faces();
        in_pool(|| {
            let surface = self.faces(&faces, first.map(|clip| &self.clips[clip]));
            self.trimmed(surface, first, self.mesh.dimension() == 3)
        })
    }

    /// The elements of lower dimension than the mesh, trimmed by the clips.
    pub fn lower_elements(&self) -> Surface {
        let dimension = self.mesh.dimension();
        let slots = self
            .mesh
            .select(|element| element.reference().dimension() < dimension && !element.is_ghost());
        let faces: Vec<_> = slots.into_iter().map(|slot| (slot, WHOLE)).collect();
        self.trimmed(self.faces(&faces, None), None, false)
    }

    /// The outside of all elements that reach into what each clip keeps, none of them cut.
    pub fn whole_elements(&self) -> Surface {
        let (mesh, shown) = (self.mesh, self.mesh.shown());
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
                for face in 0..if kept(element) { element.reference().face_count() } else { 0 } {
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

    fn outer_faces(&self) -> std::borrow::Cow<'a, [(usize, usize)]> {
        match self.mesh.dimension() {
            3 => self.mesh.boundary_faces().into(),
            _ => {
                self.mesh.select(self.mesh.shown()).into_iter().map(|slot| (slot, WHOLE)).collect()
            }
        }
    }

    fn faces(&self, faces: &[(usize, usize)], level: Option<&Level>) -> Surface {
        let curved = self.mesh.summary().degree > 1;
        let job = Job {
            level,
            shading: if curved { Shading::Creased } else { Shading::Flat },
            apart: curved,
        };
        self.run(job, faces, &Faces(self.mesh.mesh()))
    }
}

struct Faces<'a>(&'a dyn Mesh3d);

impl Method for Faces<'_> {
    type Item = (usize, usize);
    type Workspace = ();

    fn suits(&self, plan: &Plan) -> bool {
        plan.level.is_none() && !plan.samplers.iter().any(|sampler| sampler.is_tag)
    }

    fn plainly<const N: usize>(
        &self,
        plan: &Plan,
        faces: &[(usize, usize)],
        pack: Pack,
        _: &mut (),
        builder: &mut Builder,
    ) -> usize {
        let (mut rows, is_mirrored) =
            (pack.solids::<N>().zip(faces).enumerate(), pack.mirror_test::<N>());
        let refused = rows.position(|(row, ((indices, points), &(_, face)))| {
            if repeats(indices) {
                return true;
            }
            let (vertices, mut ring) = (pack.reference.face(face), [0; N]);
            let first = if vertices.len() > 3 {
                Reference::hub(vertices, |vertex| indices[vertex] as u64)
            } else {
                0
            };
            builder.begin_item();
            for (number, &vertex) in
                ring.iter_mut().zip(vertices[first..].iter().chain(&vertices[..first]))
            {
                *number = builder.point(indices[vertex] as u64, |values| {
                    values.extend(
                        pack.values[(row * N + vertex) * plan.width..][..plan.width]
                            .iter()
                            .copied(),
                    );
                    points[vertex].into()
                });
            }
            builder.face(&ring[..vertices.len()], pack.elements[row], is_mirrored(points));
            false
        });
        refused.unwrap_or(faces.len())
    }

    fn generally(&self, &(_, face): &(usize, usize), cell: &mut Cell, builder: &mut Builder) {
        cell.make_nodes();
        if face == WHOLE {
            return cell.whole(builder);
        }
        cell.set_tag(|element| self.0.boundary_tag(element, face));
        cell.face(face, cell.element.is_inverted(), builder);
    }
}

impl Cell<'_, '_> {
    /// Adds what is inside of a polyhedron's face.
    pub fn face(&mut self, face: usize, flipped: bool, builder: &mut Builder) {
        let reference = self.element.reference();
        let vertices = reference.face(face);
        // A face in the level with its element outside is the cap, and no boundary.
        let g = &self.g[..reference.vertex_count()];
        if vertices.iter().all(|&v| g[v] == 0.0) && g.iter().sum::<f64>() > 0.0 {
            return;
        }
        self.polygon(vertices, flipped, builder);
    }

    /// Adds what is inside of an element of dimension two or less.
    pub fn whole(&mut self, builder: &mut Builder) {
        let reference = self.element.reference();
        let piece = Piece {
            dimension: reference.dimension(),
            element: self.element.index(),
            flipped: false,
            notched: false,
        };
        match piece.dimension {
            0 => self.add_inside(&[0], piece, builder),
            1 => self.bisect([0, 1], Wanted::Inside, &mut |cell, leaf| {
                cell.add_inside(&leaf, piece, builder)
            }),
            _ => self.polygon(reference.outline(), false, builder),
        }
    }

    fn polygon(&mut self, vertices: &[usize], flipped: bool, builder: &mut Builder) {
        let piece = Piece { dimension: 2, element: self.element.index(), flipped, notched: true };
        let mut ring: SmallVec<[usize; 8]> = vertices.into();
        ring.rotate_left(Reference::hub(vertices, |vertex| self.nodes[vertex].key));
        if !self.plan.simplicial {
            return self.add_inside(&ring, piece, builder);
        }
        let mut triangles: SmallVec<[[usize; 3]; 4]> = SmallVec::new();
        polygon::triangulate(
            ring.len(),
            |i| self.nodes[ring[i]].point,
            |corners| triangles.push(corners.map(|i| ring[i])),
        );
        for triangle in triangles {
            self.bisect(triangle, Wanted::Inside, &mut |cell, leaf| {
                cell.add_inside(&leaf, piece, builder)
            });
        }
    }

    /// Adds a polygon, segment or point with each run of outside nodes cut off, as the kernel does.
    #[inline]
    pub fn add_inside(&mut self, nodes: &[usize], piece: Piece, builder: &mut Builder) {
        let mut corners = std::mem::take(&mut self.corners);
        corners.clear();
        for [a, b] in sides(nodes) {
            match (self.g[a] <= 0.0, self.g[b] <= 0.0) {
                (true, true) => corners.push(Corner::at(a)),
                (true, false) => corners.extend([Corner::at(a), self.crossing(a, b)]),
                (false, true) => corners.push(self.crossing(b, a)),
                (false, false) => {}
            }
        }
        builder.add(self, &corners, piece);
        self.corners = corners;
    }
}
