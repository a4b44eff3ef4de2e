//! Meshes of the unit cube in every stock shape, for the other tests to work on.

use std::collections::HashMap;

use vinea::grid::{ArrayField, Unstructured};
use vinea::mesh::for_each_element;
use vinea::shape::{Curved, Family, NodeOrder, Polytope};
use vinea::{ElementDescription, Point};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Tetrahedra,
    Pyramids,
    Prisms,
    Hexahedra,
    /// All four shapes, face to face.
    Mixed,
}

pub const KINDS: [Kind; 5] =
    [Kind::Tetrahedra, Kind::Pyramids, Kind::Prisms, Kind::Hexahedra, Kind::Mixed];

#[derive(Clone, Debug)]
pub struct Cube {
    pub points: Vec<Point>,
    pub cells: Vec<Vec<u32>>,
}

const HEXAHEDRON_FACES: [[usize; 4]; 6] =
    [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [0, 3, 7, 4]];

impl Cube {
    /// The unit cube as `n`³ small cubes, each split into elements of the given kind.
    pub fn new(kind: Kind, n: u32) -> Self {
        let grid = |n: u32| (0..n * n * n).map(move |i| [i % n, i / n % n, i / n / n]);
        let points = grid(n + 1).map(|at| at.map(|i| f64::from(i) / f64::from(n))).collect();
        let mut cube = Self { points, cells: Vec::new() };
        for [i, j, k] in grid(n) {
            let layer = |k| {
                [(0, 0), (1, 0), (1, 1), (0, 1)]
                    .map(|(a, b)| i + a + (n + 1) * (j + b + (n + 1) * k))
            };
            let corners = [layer(k), layer(k + 1)].concat();
            let pick = |local: &[usize]| local.iter().map(|&v| corners[v]).collect::<Vec<_>>();
            // In a mixed mesh, a column's kind decides whether its top and bottom are split.
            let column = (i + 2 * j) % 3;
            match kind {
                Kind::Tetrahedra => {
                    let ring = [1, 2, 3, 7, 4, 5, 1];
                    cube.cells.extend(ring.windows(2).map(|w| pick(&[0, w[0], w[1], 6])));
                }
                Kind::Hexahedra => cube.cells.push(corners),
                Kind::Mixed if column == 0 && k % 2 == 0 => cube.cells.push(corners),
                Kind::Prisms | Kind::Mixed
                    if kind == Kind::Prisms || (column == 1 && k % 2 == 0) =>
                {
                    cube.cells.extend([pick(&[0, 1, 2, 4, 5, 6]), pick(&[0, 2, 3, 4, 6, 7])]);
                }
                _ => {
                    let apex = cube.points.len() as u32;
                    cube.points.push([i, j, k].map(|i| (f64::from(i) + 0.5) / f64::from(n)));
                    for (face, [a, b, c, d]) in HEXAHEDRON_FACES.into_iter().enumerate() {
                        let on = |base: &[usize]| [pick(base), vec![apex]].concat();
                        if kind == Kind::Mixed && column == 1 && face < 2 {
                            cube.cells.extend([on(&[a, b, c]), on(&[a, c, d])]);
                        } else {
                            cube.cells.push(on(&[a, b, c, d]));
                        }
                    }
                }
            }
        }
        cube
    }

    pub fn moved(mut self, map: impl FnMut(Point) -> Point) -> Self {
        self.points = self.points.into_iter().map(map).collect();
        self
    }

    /// Bends the inside smoothly, which warps the faces and leaves the cube a cube.
    pub fn warped(self) -> Self {
        self.moved(|[x, y, z]| {
            let bump = 4.0 * x * (1.0 - x) * y * (1.0 - y) * z * (1.0 - z);
            [x + bump, y - 0.7 * bump, z + 0.5 * bump]
        })
    }

    /// Numbers every `step`th element as its mirror image.
    pub fn inverted(mut self, step: usize) -> Self {
        for cell in self.cells.iter_mut().step_by(step) {
            match cell.len() {
                4 | 5 => cell.swap(0, 2),
                n => cell.rotate_left(n / 2),
            }
        }
        self
    }

    pub fn mesh(&self) -> Unstructured<'static> {
        let ends = self.cells.iter().scan(0, |end, cell| {
            *end += cell.len() as u32;
            Some(*end)
        });
        let offsets: Vec<u32> = [0].into_iter().chain(ends).collect();
        Unstructured::solids(self.points.clone(), offsets, self.cells.concat()).unwrap()
    }

    /// The same elements as general polyhedra, with a vertex field `f`.
    pub fn polyhedra<const N: usize>(
        &self,
        f: impl FnMut(Point) -> [f64; N],
    ) -> Unstructured<'static> {
        let mut shapes = Vec::<Box<dyn ElementDescription>>::new();
        let mut offsets = vec![0];
        for_each_element(&self.mesh(), |element| {
            let faces = Vec::from_iter(element.reference().faces());
            shapes.push(Box::new(Polytope::polyhedron(&faces).unwrap()));
            offsets.push(offsets[offsets.len() - 1] + element.points().len() as u32);
        });
        let kinds = Vec::from_iter(0..shapes.len() as u32);
        let values: Vec<f64> = self.points.iter().copied().flat_map(f).collect();
        Unstructured::mixed(self.points.clone(), shapes, kinds, offsets, self.cells.concat())
            .and_then(|mesh| mesh.with_array(ArrayField::on_vertices("f", N, values)))
            .unwrap()
    }

    /// The same elements with a degree, moved by `map`, and with a vertex field `f`.
    pub fn curved<const N: usize>(
        &self,
        degree: u32,
        map: impl Fn(Point) -> Point,
        f: impl FnMut(Point) -> [f64; N],
    ) -> Unstructured<'static> {
        let lagrange = |&family| Curved::lagrange(family, degree, NodeOrder::Gmsh).unwrap();
        let shapes: Vec<Curved> = Family::ALL[3..].iter().map(lagrange).collect();
        let mut numbers = HashMap::new();
        let mut points = Vec::new();
        let mut kinds = Vec::new();
        let mut nodes = Vec::new();
        let mut offsets = vec![0];
        for_each_element(&self.mesh(), |element| {
            let family = Family::of(element.description());
            let kind = shapes.iter().position(|shape| Some(shape.family()) == family).unwrap();
            for node in 0..shapes[kind].node_count() {
                let point = element.coord_to_world(shapes[kind].node_coord(node));
                let key = point.map(|x| (x * 1e9 + 0.123).floor() as i64);
                nodes.push(*numbers.entry(key).or_insert_with(|| {
                    points.push(map(point));
                    points.len() as u32 - 1
                }));
            }
            kinds.push(kind as u32);
            offsets.push(nodes.len() as u32);
        });
        let values: Vec<f64> = points.iter().copied().flat_map(f).collect();
        let shapes = shapes.into_iter().map(|shape| Box::new(shape) as _).collect();
        Unstructured::mixed(points, shapes, kinds, offsets, nodes)
            .and_then(|mesh| mesh.with_array(ArrayField::on_vertices("f", N, values)))
            .unwrap()
    }

    /// The mesh with a vertex field `f`.
    pub fn with<const N: usize>(&self, f: impl FnMut(Point) -> [f64; N]) -> Unstructured<'static> {
        let values: Vec<f64> = self.points.iter().copied().flat_map(f).collect();
        self.mesh().with_array(ArrayField::on_vertices("f", N, values)).unwrap()
    }
}
