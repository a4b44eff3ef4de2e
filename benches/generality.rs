//! The price of generality: `cargo bench --bench generality`.
//!
//! First the three tasks of the GRAPE paper, through trait objects and by loops that know their
//! arrays to hold positively oriented tetrahedra and the size of their output. Then a running
//! solver's first level and plane, against the stock mesh. No side keeps anything from one run to the
//! next, so Vinea's time includes whatever it finds out about the mesh first.

mod common;
#[path = "common/ways.rs"]
mod ways;

use std::hint::black_box;
use std::time::Instant;

use common::Tetrahedra;
use glam::DVec3;
use rustc_hash::FxHashMap;
use vinea::extract::{Clip, Extraction, Selection, Surface};
use vinea::grid::{ArrayField, ArrayView, NumberType, Structured};
use vinea::index::{FieldError, Indexed};
use vinea::{Mesh3d, Point, Threads};
use ways::{BULK, BY_INDEX, Foreign, OWN_FIELD, Solver, THREE_METHODS};

const RUNS: usize = 51;

const NORMAL: DVec3 = DVec3::new(1.0, 0.3, 0.2);
const DISTANCE: f64 = 0.7513;
const THICKNESS: f64 = 0.1;
const GAP: f64 = 0.2;
const CENTRE: DVec3 = DVec3::new(0.9, 0.8, 0.85);
/// Large enough that Vinea refines no element, which the specialised loop could not do.
const RADIUS: f64 = 0.7013;

/// What a [`Surface`] holds.
#[derive(Default)]
struct Triangles {
    points: Vec<Point>,
    normals: Vec<[f32; 3]>,
    values: Vec<f64>,
    corners: Vec<[u32; 3]>,
    /// A bit for each side that is no diagonal.
    edges: Vec<u8>,
    elements: Vec<usize>,
}

/// The size of an output, which the specialised loops know beforehand.
#[derive(Clone, Copy, Default)]
struct Room {
    points: usize,
    triangles: usize,
}

impl Triangles {
    fn with_room(Room { points, triangles }: Room) -> Self {
        Self {
            points: Vec::with_capacity(points),
            normals: Vec::with_capacity(points),
            values: Vec::with_capacity(points),
            corners: Vec::with_capacity(triangles),
            edges: Vec::with_capacity(triangles),
            elements: Vec::with_capacity(triangles),
        }
    }

    fn push(&mut self, corners: [u32; 3], edges: u8, element: usize) {
        self.corners.push(corners);
        self.edges.push(edges);
        self.elements.push(element);
    }
}

/// The edges that a level crosses, in order, for a bit set of the vertices that are inside.
fn crossed_edges(inside: usize) -> Vec<[usize; 2]> {
    let mut order = [0, 1, 2, 3];
    order.sort_by_key(|vertex| inside >> vertex & 1 == 0);
    let [a, b, c, d] = order;
    let mut edges = match inside.count_ones() {
        1 => vec![[a, b], [a, c], [a, d]],
        2 => vec![[a, c], [a, d], [b, d], [b, c]],
        3 => vec![[a, d], [b, d], [c, d]],
        _ => Vec::new(),
    };
    if [a > b, a > c, a > d, b > c, b > d, c > d].iter().fold(false, |odd, swap| odd ^ swap) {
        edges.reverse();
    }
    edges
}

/// Marching tetrahedra, with `g` evaluated once for each vertex and points shared along edges.
///
/// `root` finds where an edge is crossed, from `g` at its ends and the vector between them.
fn contour<const COLOURED: bool>(
    mesh: &Tetrahedra,
    room: Room,
    g: impl Fn(DVec3) -> f64,
    root: impl Fn(f64, f64, DVec3) -> f64,
    outward: impl Fn(DVec3) -> DVec3,
) -> Triangles {
    let cases: [_; 16] = std::array::from_fn(crossed_edges);
    let g: Vec<f64> = mesh.points.iter().map(|&point| g(point.into())).collect();
    let mut out = Triangles::with_room(room);
    let mut numbers = FxHashMap::with_capacity_and_hasher(room.points, Default::default());
    for (element, cell) in mesh.cells.iter().enumerate() {
        let case =
            cell.iter().rev().fold(0, |bits, &v| 2 * bits + usize::from(g[v as usize] <= 0.0));
        if case == 0 || case == 15 {
            continue;
        }
        let mut ring = [0; 4];
        for (number, edge) in ring.iter_mut().zip(&cases[case]) {
            let [from, to] = edge.map(|vertex| cell[vertex]);
            *number = *numbers.entry(u64::from(from) << 32 | u64::from(to)).or_insert_with(|| {
                let (from, to) = (from as usize, to as usize);
                let [a, b] = [from, to].map(|vertex| DVec3::from(mesh.points[vertex]));
                let t = root(g[from], g[to], b - a);
                let point = a + (b - a) * t;
                out.points.push(point.into());
                out.normals.push(outward(point).as_vec3().into());
                if COLOURED {
                    out.values.push((1.0 - t) * mesh.pressure[from] + t * mesh.pressure[to]);
                }
                out.points.len() as u32 - 1
            });
        }
        let [a, b, c, d] = ring;
        if cases[case].len() == 3 {
            out.push([a, b, c], 0b111, element);
        } else {
            out.push([a, b, c], 0b011, element);
            out.push([a, c, d], 0b110, element);
        }
    }
    out
}

fn ball(mesh: &Tetrahedra, room: Room) -> Triangles {
    let g = |point| RADIUS * RADIUS - CENTRE.distance_squared(point);
    let on_sphere = |below: f64, above: f64, edge: DVec3| {
        let slope = above - below + edge.length_squared();
        -2.0 * below / (slope + (slope * slope + 4.0 * edge.length_squared() * below).sqrt())
    };
    contour::<false>(mesh, room, g, on_sphere, |point| (CENTRE - point).normalize())
}

fn coloured_plane(mesh: &Tetrahedra, room: Room) -> Triangles {
    let linear = |below: f64, above: f64, _| below / (below - above);
    contour::<true>(
        mesh,
        room,
        |point| NORMAL.dot(point) - DISTANCE,
        linear,
        |_| NORMAL.normalize(),
    )
}

fn layer(mesh: &Tetrahedra, room: Room) -> Triangles {
    let heights: Vec<f64> = mesh.points.iter().map(|&p| NORMAL.dot(p.into()) - DISTANCE).collect();
    let mut out = Triangles::with_room(room);
    let half = 0.5 * THICKNESS * NORMAL.length();
    for (element, cell) in mesh.cells.iter().enumerate() {
        if (cell.iter().map(|&v| heights[v as usize]).sum::<f64>() / 4.0).abs() > half {
            continue;
        }
        let vertices = cell.map(|v| DVec3::from(mesh.points[v as usize]));
        let (centre, first) = (vertices.iter().sum::<DVec3>() / 4.0, out.points.len() as u32);
        out.points.extend(vertices.map(|vertex| vertex.lerp(centre, GAP).to_array()));
        for face in [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]] {
            out.push(face.map(|vertex| first + vertex), 0b111, element);
        }
    }
    out
}

/// The two sides may number points differently and split a quadrilateral along either diagonal,
/// so they are compared by sums that depend on neither.
fn assert_same(general: &Surface, special: &Triangles) {
    assert_eq!(general.elements(), special.elements);
    assert_eq!(general.points().len(), special.points.len());
    assert_eq!(general.normals().len(), special.normals.len());
    let edges: u32 = special.edges.iter().map(|bits| bits.count_ones()).sum();
    assert_eq!(general.element_edges().count(), edges as usize);

    let sums = |points: &[Point], normals: &[[f32; 3]], values: &[f64], corners: &[[u32; 3]]| {
        let directed_area = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|corner| DVec3::from(points[corner as usize]));
            (b - a).cross(c - a)
        };
        [
            points.iter().map(|&point| DVec3::from(point).powf(2.0)).sum::<DVec3>(),
            normals.iter().map(|normal| DVec3::from(normal.map(f64::from))).sum(),
            points.iter().zip(values).map(|(&point, value)| DVec3::from(point) * value).sum(),
            corners.iter().map(directed_area).sum(),
        ]
    };
    let values: Vec<f64> =
        (0..general.points().len()).flat_map(|point| general.values(point)).copied().collect();
    let found = sums(general.points(), general.normals(), &values, general.triangles());
    let expected = sums(&special.points, &special.normals, &special.values, &special.corners);
    for (found, expected) in found.into_iter().zip(expected) {
        assert!(found.distance(expected) <= 1e-7 * (1.0 + expected.length()), "{found} {expected}");
    }
}

type Task = fn(Extraction) -> Result<Surface, FieldError>;

fn perform(task: Task, mesh: &dyn Mesh3d) -> Surface {
    task(Extraction::new(&Indexed::new(black_box(mesh)))).expect("the mesh has the field")
}

/// The median time of each side in ms. They take turns, so that a change of load falls on all alike.
fn medians<const N: usize>(sides: [&dyn Fn(); N]) -> [f64; N] {
    let milliseconds = |side: &dyn Fn()| {
        let start = Instant::now();
        side();
        1e3 * start.elapsed().as_secs_f64()
    };
    let mut runs: [[f64; N]; RUNS] = std::array::from_fn(|_| sides.map(milliseconds));
    std::array::from_fn(|side| {
        runs.sort_by(|a, b| a[side].total_cmp(&b[side]));
        runs[RUNS / 2][side]
    })
}

/// Prints the first time, and the others as multiples of it.
fn print_row(name: &str, times: &[f64]) {
    let ratios: Vec<_> = times[1..].iter().map(|time| format!("{:.2}", time / times[0])).collect();
    println!("| {name} | {:.2} ms | {} |", times[0], ratios.join(" | "));
}

fn against_loop(
    name: &str,
    arrays: &Tetrahedra,
    special: fn(&Tetrahedra, Room) -> Triangles,
    task: Task,
) {
    let expected = special(arrays, Room::default());
    let room = Room { points: expected.points.len(), triangles: expected.corners.len() };
    let stock = arrays.mesh();
    let meshes: [&dyn Mesh3d; 4] = [
        &Solver::<THREE_METHODS>(arrays),
        &Solver::<BY_INDEX>(arrays),
        &Solver::<BULK>(arrays),
        &stock,
    ];
    meshes.iter().for_each(|mesh| assert_same(&perform(task, mesh), &expected));
    let [three, by_index, bulk, stock] =
        meshes.map(|mesh| move || drop(black_box(perform(task, mesh))));
    let special = || drop(black_box(special(black_box(arrays), room)));
    print_row(name, &medians([&special, &three, &by_index, &bulk, &stock]));
}

fn against_stock(name: &str, arrays: &Tetrahedra, task: Task) {
    let stock = arrays.mesh();
    let foreign = Foreign::of(arrays);
    let meshes: [&dyn Mesh3d; 6] = [
        &stock,
        &Solver::<THREE_METHODS>(arrays),
        &Solver::<OWN_FIELD>(arrays),
        &Solver::<BY_INDEX>(arrays),
        &Solver::<BULK>(arrays),
        &foreign.mesh(&arrays.pressure),
    ];
    let expected = perform(task, &stock);
    meshes.iter().for_each(|mesh| assert_eq!(perform(task, mesh).points(), expected.points()));
    let [a, b, c, d, e, f] = meshes.map(|mesh| move || drop(black_box(perform(task, mesh))));
    let anew = || drop(black_box(perform(task, &arrays.mesh())));
    let foreign_anew = || drop(black_box(perform(task, &foreign.mesh(&arrays.pressure))));
    print_row(name, &medians([&a, &b, &c, &d, &e, &f, &anew, &foreign_anew]));
}

/// A level on a structured grid whose field is stored with the first index fastest, or the last.
fn against_other_order() {
    const SIDE: usize = 160;
    let value = |i: usize| {
        let [x, y, z] =
            [i, i / SIDE, i / SIDE / SIDE].map(|k| 6.0 * (k % SIDE) as f64 / SIDE as f64);
        // It is the same with x and z exchanged, so one array serves both orders.
        x.sin() * z.sin() + y.cos()
    };
    let bytes: Vec<u8> = (0..SIDE.pow(3)).map(value).flat_map(f64::to_ne_bytes).collect();
    let [near, middle, far] = [8, 8 * SIDE as isize, 8 * (SIDE * SIDE) as isize];
    let grids = [[near, middle, far, 0], [far, middle, near, 0]].map(|strides| {
        let view = ArrayView::new(&bytes, NumberType::F64, 0, &[SIDE, SIDE, SIDE, 1], &strides)?;
        let field = ArrayField::view_on_vertices("pressure", view);
        Structured::uniform([SIDE; 3], [0.0; 3], [1.0; 3])?.with_array(field)
    });
    let grids = grids.map(|grid| grid.expect("the array fits"));
    let [fortran, c] = grids.each_ref().map(|grid| move || drop(black_box(perform(level, grid))));
    print_row("Level", &medians([&fortran, &c]));
}

fn level(extraction: Extraction) -> Result<Surface, FieldError> {
    extraction.level("pressure", &[0.1])
}

fn plane(extraction: Extraction) -> Result<Surface, FieldError> {
    extraction.coloured_by("pressure")?.slice(&Clip::plane(NORMAL.into(), DISTANCE))
}

fn main() {
    // After this the allocator keeps freed memory, so that page faults do not blur the difference.
    drop(black_box(vec![1u8; 30 << 20]));
    Threads::serial().run(|| {
        let arrays = Tetrahedra::cube(29);
        println!("{} tetrahedra, one thread, median of {RUNS} runs\n", arrays.cells.len());
        println!("| Task | Specialised | Three methods | By index | `Bulk` | Stock mesh |");
        against_loop("Ball clip", &arrays, ball, |extraction| {
            Ok(extraction.clipped(Clip::ball(CENTRE.into(), RADIUS))?.cut())
        });
        against_loop("Layer of elements", &arrays, layer, |extraction| {
            let normal = NORMAL.into();
            let layer = Selection::Slab { normal, distance: DISTANCE, thickness: THICKNESS };
            Ok(extraction.shrunken(GAP, layer))
        });
        against_loop("Coloured plane", &arrays, coloured_plane, plane);
    });
    Threads::new(2).run(|| {
        let arrays = Tetrahedra::cube(44);
        println!("\n{} tetrahedra, two threads\n", arrays.cells.len());
        print!("| Task | Stock mesh | Three methods | With its own field | By index | `Bulk` ");
        println!("| Foreign | Stock, made anew | Foreign, made anew |");
        against_stock("Level", &arrays, level);
        against_stock("Coloured plane", &arrays, plane);
        println!("\nA grid of 160³ points, two threads\n\n| Task | Fortran's order | C's order |");
        against_other_order();
    });
}
