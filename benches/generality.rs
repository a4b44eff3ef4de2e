//! The price of generality: `cargo bench --bench generality`.
//!
//! The three tasks of the GRAPE paper, through trait objects and by loops that know their arrays
//! to hold positively oriented tetrahedra. Both sides run on one thread and keep nothing from one
//! run to the next, so Vinea's time includes whatever it finds out about the mesh first.

mod common;

use std::hint::black_box;
use std::time::Instant;

use common::Tetrahedra;
use glam::DVec3;
use rustc_hash::FxHashMap;
use vinea::extract::{Clip, Extraction, Selection, Surface};
use vinea::index::{FieldError, Indexed};
use vinea::{Mesh3d, Point};

const RUNS: usize = 101;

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

impl Triangles {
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
    g: impl Fn(DVec3) -> f64,
    root: impl Fn(f64, f64, DVec3) -> f64,
    outward: impl Fn(DVec3) -> DVec3,
) -> Triangles {
    let cases: [_; 16] = std::array::from_fn(crossed_edges);
    let g: Vec<f64> = mesh.points.iter().map(|&point| g(point.into())).collect();
    let (mut out, mut numbers) = (Triangles::default(), FxHashMap::default());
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

fn ball(mesh: &Tetrahedra) -> Triangles {
    let g = |point| RADIUS * RADIUS - CENTRE.distance_squared(point);
    let on_sphere = |below: f64, above: f64, edge: DVec3| {
        let slope = above - below + edge.length_squared();
        -2.0 * below / (slope + (slope * slope + 4.0 * edge.length_squared() * below).sqrt())
    };
    contour::<false>(mesh, g, on_sphere, |point| (CENTRE - point).normalize())
}

fn coloured_plane(mesh: &Tetrahedra) -> Triangles {
    let linear = |below: f64, above: f64, _| below / (below - above);
    contour::<true>(mesh, |point| NORMAL.dot(point) - DISTANCE, linear, |_| NORMAL.normalize())
}

fn layer(mesh: &Tetrahedra) -> Triangles {
    let heights: Vec<f64> = mesh.points.iter().map(|&p| NORMAL.dot(p.into()) - DISTANCE).collect();
    let (mut out, half) = (Triangles::default(), 0.5 * THICKNESS * NORMAL.length());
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

fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    1e3 * start.elapsed().as_secs_f64()
}

/// Prints a row of the table. The sides take turns, so that a change of load falls on all alike.
fn compare(
    (task, paper): (&str, f64),
    arrays: &Tetrahedra,
    special: fn(&Tetrahedra) -> Triangles,
    general: impl Fn(Extraction) -> Result<Surface, FieldError>,
) -> Result<(), FieldError> {
    let mesh = arrays.mesh();
    let mesh: &dyn Mesh3d = black_box(&mesh);
    let kept = Indexed::new(mesh);
    let surface = general(Extraction::new(&kept))?;
    assert_same(&surface, &special(arrays));

    let mut runs: [[f64; 3]; RUNS] = std::array::from_fn(|_| {
        [
            milliseconds(|| special(black_box(arrays))),
            milliseconds(|| general(Extraction::new(&Indexed::new(mesh)))),
            milliseconds(|| general(Extraction::new(&kept))),
        ]
    });
    let [special, fresh, indexed] = [0, 1, 2].map(|side| {
        runs.sort_by(|a, b| a[side].total_cmp(&b[side]));
        runs[RUNS / 2][side]
    });
    println!(
        "| {task} | {} | {special:.2} | {fresh:.2} | {:.2} | {paper} | {indexed:.2} |",
        surface.triangles().len(),
        fresh / special,
    );
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    // After this the allocator keeps freed memory, so that page faults do not blur the difference.
    drop(black_box(vec![1u8; 30 << 20]));
    let (arrays, normal) = (Tetrahedra::cube(), NORMAL.into());
    println!("{} tetrahedra, one thread, median of {RUNS} runs in ms\n", arrays.cells.len());
    println!("| Task | Triangles | Specialised | Vinea | Ratio | GRAPE's | Vinea, indices kept |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    compare(("Ball clip", 1.77), &arrays, ball, |extraction| {
        Ok(extraction.clipped(Clip::ball(CENTRE.into(), RADIUS))?.cut())
    })?;
    compare(("Layer of elements", 1.13), &arrays, layer, |extraction| {
        let layer = Selection::Slab { normal, distance: DISTANCE, thickness: THICKNESS };
        Ok(extraction.shrunken(GAP, layer))
    })?;
    compare(("Coloured plane", 1.53), &arrays, coloured_plane, |extraction| {
        extraction.coloured_by("pressure")?.slice(&Clip::plane(normal, DISTANCE))
    })?;
    Ok(())
}
