//! The parts of an element that are integrated over: all of it, or simplices within it.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use crate::formula::is_barycentric;
use crate::mesh::{Coord, Element, ElementDescription};
use crate::shape::Family;

/// A shape that is straight in an element's local coordinates. In the world it is as curved as
/// the element is.
#[derive(Clone, Debug)]
pub(super) struct Patch {
    /// `None` for a point.
    pub family: Option<Family>,
    /// The first vertex, and the end of one edge from it for each dimension. Their order gives a
    /// surface its normal.
    pub corners: SmallVec<[Coord; 4]>,
    /// −1 for a patch that is taken away, where others reach beyond a shape that is not convex.
    pub sign: f64,
}

impl Patch {
    pub fn simplex(corners: impl IntoIterator<Item = Coord>, sign: f64) -> Self {
        let corners: SmallVec<_> = corners.into_iter().collect();
        let family = match corners.len() {
            1 => None,
            2 => Some(Family::Segment),
            3 => Some(Family::Triangle),
            _ => Some(Family::Tetrahedron),
        };
        Self { family, corners, sign }
    }

    /// All of an element of a shape, if that is of one of the families.
    pub fn whole(shape: &dyn ElementDescription) -> Option<Self> {
        let family = Family::of(shape)?;
        let vertices = spanning_vertices(family);
        let corners = vertices.iter().map(|&vertex| shape.reference().vertex(vertex).into());
        Some(Self { family: Some(family), corners: corners.collect(), sign: 1.0 })
    }

    /// The vertices in which the edges of a [`whole`](Self::whole) solid end.
    pub fn solid_edge_ends(shape: &dyn ElementDescription) -> Option<[usize; 3]> {
        spanning_vertices(Family::of(shape)?)[1..].try_into().ok()
    }

    /// Simplices that fill an element.
    pub fn filling(element: &Element) -> Vec<Self> {
        let reference = element.reference();
        let vertex = |&vertex: &usize| Coord::from(reference.vertex(vertex));
        if reference.dimension() == 2 {
            return Self::of_polygon(element, reference.outline());
        }
        if !is_polytope(element) {
            let corners = reference.dimension() + 1;
            let simplex =
                |simplex: &[usize; 4]| Self::simplex(simplex[..corners].iter().map(vertex), 1.0);
            return reference.simplices().iter().map(simplex).collect();
        }
        // These are the cones on which a polyhedron's fields are linear.
        let centre = DVec3::from(element.centre());
        let mut cones = Vec::new();
        let mut total = 0.0;
        for base in reference.faces().flat_map(|face| Self::of_polygon(element, face)) {
            let [a, b, c] = base.world_triangle(element).map(|corner| corner - centre);
            let volume = a.dot(b.cross(c));
            total += volume;
            let corners = base.corners.into_iter().chain([reference.centre().into()]);
            cones.push(Self::simplex(corners, volume.signum()));
        }
        for cone in &mut cones {
            cone.sign *= total.signum();
        }
        cones
    }

    /// Simplices that fill a face of an element, and look outwards.
    pub fn of_face(element: &Element, face: usize) -> Vec<Self> {
        let reference = element.reference();
        let vertices = reference.face(face);
        if reference.dimension() < 3 {
            return vec![Self::simplex(vertices.iter().map(|&v| reference.vertex(v).into()), 1.0)];
        }
        let mut triangles = Self::of_polygon(element, vertices);
        if element.is_inverted() {
            triangles.iter_mut().for_each(|triangle| triangle.corners.swap(1, 2));
        }
        triangles
    }

    /// The triangles of a polygon of an element's vertices.
    fn of_polygon(element: &Element, vertices: &[usize]) -> Vec<Self> {
        let reference = element.reference();
        let corners: Vec<Coord> = vertices.iter().map(|&v| reference.vertex(v).into()).collect();
        if is_polytope(element) && vertices.len() > 3 {
            Self::fan(element, &reference.mean(vertices), sides_of(&corners))
        } else {
            Self::of_corners(element, &corners)
        }
    }

    /// The triangles of a polygon with some corners, or else the segment or point that they are.
    pub fn of_corners(element: &Element, corners: &[Coord]) -> Vec<Self> {
        if corners.len() <= 3 {
            return vec![Self::simplex(corners.iter().cloned(), 1.0)];
        }
        Self::fan(element, &corners[0], corners[1..].windows(2).map(|side| [&side[0], &side[1]]))
    }

    fn fan<'c>(
        element: &Element,
        hub: &Coord,
        rim: impl Iterator<Item = [&'c Coord; 2]>,
    ) -> Vec<Self> {
        let triangle = |[a, b]: [&Coord; 2]| Self::simplex([hub, a, b].map(Coord::clone), 1.0);
        let mut triangles: Vec<Self> = rim.map(triangle).collect();
        if is_polytope(element) {
            let normal = |triangle: &Self| {
                let [a, b, c] = triangle.world_triangle(element);
                (b - a).cross(c - a)
            };
            let total: DVec3 = triangles.iter().map(normal).sum();
            for triangle in &mut triangles {
                triangle.sign = normal(triangle).dot(total).signum();
            }
        }
        triangles
    }

    fn world_triangle(&self, element: &Element) -> [DVec3; 3] {
        [0, 1, 2].map(|corner| element.coord_to_world(&self.corners[corner]).into())
    }

    pub fn dimension(&self) -> usize {
        self.corners.len() - 1
    }

    /// The edge from the first vertex in some direction, in local coordinates.
    pub fn edge(&self, direction: usize) -> Coord {
        self.corners[direction + 1]
            .iter()
            .zip(&self.corners[0])
            .map(|(end, start)| end - start)
            .collect()
    }

    /// The local coordinates at a place that is given in units of the edges.
    pub fn coord(&self, place: DVec3) -> Coord {
        let mut coord = smallvec![0.0; self.corners[0].len()];
        let shares = [1.0 - place.element_sum(), place.x, place.y, place.z];
        for (corner, share) in self.corners.iter().zip(shares) {
            for (sum, c) in coord.iter_mut().zip(corner) {
                *sum += share * c;
            }
        }
        coord
    }

    /// Whether a place that is given in units of the edges lies on the patch.
    pub fn contains(&self, place: DVec3) -> bool {
        let DVec3 { x, y, z } = place;
        let reach = match self.family {
            Some(Family::Quadrilateral | Family::Hexahedron) => place.max_element(),
            Some(Family::Prism) => z.max(x + y),
            Some(Family::Pyramid) => z + x.max(y),
            _ => x + y + z,
        };
        let is_flat = place.to_array()[self.dimension()..].iter().all(|&beyond| beyond == 0.0);
        is_flat && place.min_element() >= 0.0 && reach <= 1.0
    }

    /// The places of the vertices, in units of the edges.
    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        let corner = |bits: u8| DVec3::from([1, 2, 4].map(|bit| f64::from(bits & bit != 0)));
        (0..8).map(corner).filter(|&place| self.contains(place))
    }

    /// The length of the longest edge from the first vertex, in local units.
    pub fn size(&self) -> f64 {
        let length = |direction| self.edge(direction).iter().map(|c| c * c).sum::<f64>().sqrt();
        (0..self.dimension()).map(length).fold(0.0, f64::max)
    }
}

/// The first vertex, and the end of one edge from it for each dimension.
fn spanning_vertices(family: Family) -> &'static [usize] {
    match family {
        Family::Segment => &[0, 1],
        Family::Triangle => &[0, 1, 2],
        Family::Quadrilateral => &[0, 1, 3],
        Family::Tetrahedron | Family::Prism => &[0, 1, 2, 3],
        Family::Pyramid | Family::Hexahedron => &[0, 1, 3, 4],
    }
}

fn is_polytope(element: &Element) -> bool {
    let reference = element.reference();
    is_barycentric(element.description()) && reference.vertex_count() > reference.dimension() + 1
}

fn sides_of(corners: &[Coord]) -> impl Iterator<Item = [&Coord; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| [a, b])
}
