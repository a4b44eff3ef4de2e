//! A hierarchical mesh with hanging faces: an octree that is refined towards a wavy surface.
//!
//! It knows its own neighbours, several across a face where need be, and offers its coarser levels,
//! which the viewer shows during a slow drag. `--steps N` sets its depth.

mod common;

use std::collections::HashSet;

use vinea::mesh::{Across, FieldInfo, Neighbour};
use vinea::scene::{Clip, Content, Layer, Scene, Style};
use vinea::shape::Hexahedron;
use vinea::{Element, ElementDescription, Field, Mesh3d, Point};

/// A cube by its three indices and its level.
type Cube = [usize; 4];

/// For each face of a hexahedron, the axis across it and whether it looks forwards.
const FACES: [(usize, bool); 6] =
    [(2, false), (2, true), (1, false), (0, true), (1, true), (0, false)];

/// An element's index has twelve bits for each of its cube's four numbers.
const DEEPEST: u64 = 11;

/// About the distance from a wavy sphere.
fn wave([x, y, z]: Point) -> f64 {
    let [x, y, z] = [x - 0.5, y - 0.5, z - 0.5];
    (x * x + y * y + z * z).sqrt()
        - 0.33
        - 0.05 * (17.0 * x).sin() * (15.0 * y).cos() * (13.0 * z).cos()
}

fn child([i, j, k, level]: Cube, number: usize) -> Cube {
    [2 * i + (number & 1), 2 * j + (number >> 1 & 1), 2 * k + (number >> 2), level + 1]
}

fn parent([i, j, k, level]: Cube) -> Cube {
    [i / 2, j / 2, k / 2, level - 1]
}

fn point(cube: Cube, local: &[f64]) -> Point {
    [0, 1, 2].map(|axis| (cube[axis] as f64 + local[axis]) / f64::from(1 << cube[3]))
}

/// The tree down to a depth.
#[derive(Clone, Copy)]
struct Octree<'a> {
    split: &'a HashSet<Cube>,
    depth: usize,
}

impl Octree<'_> {
    fn is_split(&self, cube: Cube) -> bool {
        cube[3] < self.depth && self.split.contains(&cube)
    }

    /// Sets the leaf that is reached from a cube by always taking the child that `choose` names.
    fn descend(
        &self,
        mut cube: Cube,
        choose: impl Fn(Cube) -> usize,
        element: &mut Element,
    ) -> bool {
        while self.is_split(cube) {
            cube = child(cube, choose(cube));
        }
        let corners: [Point; 8] =
            std::array::from_fn(|vertex| point(cube, Hexahedron.reference().vertex(vertex)));
        let index = cube.iter().fold(0, |index, part| index << 12 | part);
        element.set_points(index, &Hexahedron, &corners);
        element.position = cube;
        true
    }

    /// The next cube after this one, below the level `top`, among the children that are `wanted`.
    fn after(mut cube: Cube, top: usize, wanted: impl Fn(usize) -> bool + Copy) -> Option<Cube> {
        while cube[3] > top {
            let number = cube[0] % 2 + 2 * (cube[1] % 2) + 4 * (cube[2] % 2);
            cube = parent(cube);
            if let Some(next) = (number + 1..8).find(|&next| wanted(next)) {
                return Some(child(cube, next));
            }
        }
        None
    }
}

impl Mesh3d for Octree<'_> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.descend([0; 4], |_| 0, element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        Self::after(element.position, 0, |_| true)
            .is_some_and(|cube| self.descend(cube, |_| 0, element))
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        vec![Box::new(Wave)]
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        out: &mut Element<'m>,
    ) -> Across {
        let mut cube = element.position;
        let (axis, forwards) = FACES[face];
        cube[axis] = cube[axis].wrapping_add_signed(if forwards { 1 } else { -1 });
        let is_outside = cube[axis] >= 1 << cube[3];
        if is_outside {
            return Across::Nothing;
        }
        while !self.is_split(parent(cube)) {
            cube = parent(cube);
        }
        // Of a split neighbour's children, only those on the near side touch the face.
        let near = usize::from(!forwards) << axis;
        let found = match which {
            Neighbour::Next => Self::after(out.position, cube[3], |next| next & 1 << axis == near)
                .is_some_and(|cube| self.descend(cube, |_| near, out)),
            Neighbour::Exact(target) => {
                let beyond = |cube, k: usize| {
                    usize::from(k != axis && target[k] > point(cube, &[0.5; 3])[k]) << k
                };
                let towards_target =
                    |cube| near | beyond(cube, 0) | beyond(cube, 1) | beyond(cube, 2);
                self.descend(cube, towards_target, out)
            }
            _ => self.descend(cube, |_| near, out),
        };
        if found { Across::Element } else { Across::Nothing }
    }

    fn coarsened(&self, elements: usize) -> Option<Box<dyn Mesh3d + '_>> {
        let leaves =
            |depth: usize| 1 + 7 * self.split.iter().filter(|cube| cube[3] < depth).count();
        let depth = (0..=self.depth)
            .rfind(|&depth| leaves(depth) <= elements)
            .filter(|&depth| depth < self.depth)?;
        Some(Box::new(Self { depth, ..*self }))
    }
}

struct Wave;

impl Field for Wave {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices("distance", 1)
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        value[0] = wave(element.points()[vertex]);
    }
}

/// The cubes above some depth that the surface may pass through.
fn cubes_to_split(depth: usize) -> HashSet<Cube> {
    let mut split = HashSet::new();
    let mut pending = vec![[0; 4]];
    while let Some(cube) = pending.pop() {
        let widths_away = wave(point(cube, &[0.5; 3])).abs() * f64::from(1 << cube[3]);
        if cube[3] < depth && widths_away < 1.3 {
            split.insert(cube);
            pending.extend((0..8).map(|number| child(cube, number)));
        }
    }
    split
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::default();
    let mut surface = Layer::new(Content::surface()).coloured_by("distance");
    surface.style = Style::Both;
    scene.layers.push(surface);
    scene.clips.push(Clip::plane([1.0, 0.0, 0.0], 0.55));
    let (options, depth) = common::options("Octree", scene, 8)?;

    let depth = depth.min(DEEPEST) as usize;
    let split = cubes_to_split(depth);
    let tree = Octree { split: &split, depth };
    // The check takes long on a deep tree, and a few levels have every kind of hanging face.
    let coarse = tree.coarsened(5000).unwrap_or(Box::new(tree));
    println!("{}", vinea::mesh::check(&*coarse));
    Ok(vinea::embed::Monitor::new(options)?.finish(&tree)?)
}
