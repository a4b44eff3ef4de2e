//! Where traces start. Every pattern is deterministic, so a picture can be made again.

use glam::{DVec2, DVec3};

use serde::{Deserialize, Serialize};

use crate::extract::Probe;
use crate::index::{FieldError, Found, Indexed, Located, Quantity};
use crate::mesh::{Coord, Element, Point};
use crate::parallel::Ranks;

/// A pattern of seeds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Seeds {
    /// Inside the mesh, and denser where the flow is fast.
    Auto { count: usize },
    /// At these points.
    Points { points: Vec<Point> },
    /// Evenly along a line, ends included.
    Line { from: Point, to: Point, count: usize },
    /// Evenly within a ball; in a flat mesh, within its section.
    Ball { centre: Point, radius: f64, count: usize },
    /// About `count` in a square grid of side `size` on the plane through `centre`.
    Grid { centre: Point, normal: Point, size: f64, count: usize },
    /// Evenly by area on the boundary faces with this tag.
    Boundary { tag: i32, count: usize },
}

impl Default for Seeds {
    fn default() -> Self {
        Self::Auto { count: 100 }
    }
}

impl Seeds {
    /// The most seeds that a pattern gives.
    pub const MAX: usize = 1_000_000;

    /// How many seeds are asked for.
    pub(crate) fn count(&self) -> usize {
        match *self {
            Self::Points { ref points } => points.len(),
            Self::Auto { count }
            | Self::Line { count, .. }
            | Self::Ball { count, .. }
            | Self::Grid { count, .. }
            | Self::Boundary { count, .. } => count,
        }
    }

    /// The points, for tracing `vectors` in `mesh`.
    pub fn points(
        &self,
        mesh: &Indexed,
        vectors: impl Into<Quantity>,
    ) -> Result<Vec<Point>, FieldError> {
        let points = match *self {
            Self::Points { ref points } => return Ok(points.clone()),
            Self::Line { from, to, count } => {
                return Ok(Probe::line(from, to, count.min(Self::MAX)));
            }
            Self::Auto { count } => by_speed(mesh, &vectors.into(), count.min(Self::MAX))?,
            Self::Boundary { tag, .. }
                if let known = mesh.tags()
                    && !known.contains(&tag) =>
            {
                return Err(FieldError::NoTag { tag, known });
            }
            Self::Boundary { tag, count } => on_boundary(mesh, tag, count.min(Self::MAX)),
            Self::Ball { centre, radius, count } => {
                let bounds = mesh.bounds();
                let flat = bounds.flat_axes();
                let centre = DVec3::select(flat, bounds.centre(), centre.into());
                let cube = (0..).map(|i| DVec3::select(flat, DVec3::ZERO, 2.0 * spread(i) - 1.0));
                let ball = cube.filter(|point| point.length_squared() <= 1.0);
                ball.take(count.min(Self::MAX)).map(|point| centre + radius * point).collect()
            }
            Self::Grid { centre, normal, size, count } => {
                let side = (count.min(Self::MAX) as f64).sqrt().round() as usize;
                let [u, v] = plane_axes(normal.into());
                let at = |i: usize| {
                    size * ((DVec2::new((i % side) as f64, (i / side) as f64) + 0.5) / side as f64
                        - 0.5)
                };
                (0..side * side).map(|i| DVec3::from(centre) + at(i).x * u + at(i).y * v).collect()
            }
        };
        Ok(points.into_iter().map(Into::into).collect())
    }
}

/// Two directions in a plane, which are coordinate axes if its normal is one.
pub(crate) fn plane_axes(normal: DVec3) -> [DVec3; 2] {
    let normal = normal.normalize_or(DVec3::Z);
    let u = if normal.z.abs() < 0.9 { DVec3::Z.cross(normal) } else { DVec3::Y.cross(normal) }
        .normalize();
    [u, normal.cross(u)]
}

/// The `i`th point of a sequence that fills the unit cube evenly from its centre on.
fn spread(i: usize) -> DVec3 {
    // The real root of x⁴ = x + 1 does in three dimensions what the golden ratio does in one.
    const ROOT: f64 = 1.220_744_084_605_759_6;
    (0.5 + i as f64 * DVec3::new(ROOT, ROOT * ROOT, ROOT * ROOT * ROOT).recip()).fract()
}

/// `count` indices, each as often as its weight deserves.
fn draw(weights: impl Iterator<Item = f64>, count: usize) -> Vec<usize> {
    let add = |sum: &mut f64, weight: f64| {
        *sum += weight;
        Some(*sum)
    };
    let sums: Vec<f64> = weights.scan(0.0, add).collect();
    let Some(&total) = sums.last().filter(|total| total.is_normal()) else { return Vec::new() };
    (0..count)
        .map(|i| sums.partition_point(|&sum| sum < total * (i as f64 + 0.5) / count as f64))
        .collect()
}

fn by_speed(mesh: &Indexed, vectors: &Quantity, count: usize) -> Result<Vec<DVec3>, FieldError> {
    let sampler = mesh.vector(vectors)?;
    // A hundred candidates for each seed let the seeds follow the speed, within a bounded search.
    let (points, spacing) = mesh.lattice((100 * count).clamp(20_000, 400_000));
    let locate = |i: usize| {
        // Off the lattice, lest seeds line up on a plane of symmetry.
        let shaken =
            points[i] + (spread(i) - 0.5) * mesh.bounds().extent().min(DVec3::splat(spacing));
        let on_lattice =
            || Some(Located { found: mesh.locate_shown(points[i])?, is_fallback: true });
        mesh.locate_shown(shaken).map(Located::from).or_else(on_lattice)
    };
    let sample = |_, found: &Found| {
        let speed = sampler.vector_at(found.element(), found.coord()).length();
        (DVec3::from(found.element().coord_to_world(found.coord())), speed)
    };
    let samples = mesh.at_points(points.len(), locate, sample).into_iter().flatten();
    let samples: Vec<(DVec3, f64)> = samples.filter(|(_, speed)| speed.is_finite()).collect();
    let top = samples.iter().fold(f64::MIN_POSITIVE, |top, &(_, speed)| top.max(speed));
    let mut chosen = draw(samples.iter().map(|(_, speed)| (speed / top).powi(2) + 1e-12), count);
    chosen.dedup();
    Ok(mesh.ranks().broadcast(chosen.into_iter().map(|i| samples[i].0).collect()))
}

fn on_boundary(mesh: &Indexed, tag: i32, count: usize) -> Vec<DVec3> {
    /// A triangle of a face. A segment or a point repeats its last corner.
    struct FaceTriangle {
        slot: usize,
        corners: [usize; 3],
        size: f64,
    }
    let mut pieces = Vec::new();
    let mut element = Element::new();
    for &(slot, face) in mesh.boundary_faces() {
        if mesh.load(slot, &mut element) && mesh.mesh().boundary_tag(&element, face) == Some(tag) {
            let spoke = |from: usize, to: usize| element.point(to) - element.point(from);
            match *element.reference().face(face) {
                [a] => pieces.push(FaceTriangle { slot, corners: [a; 3], size: 1.0 }),
                [a, b] => pieces.push(FaceTriangle {
                    slot,
                    corners: [a, b, b],
                    size: spoke(a, b).length(),
                }),
                [a, ref rest @ ..] => pieces.extend(rest.windows(2).map(|w| {
                    let size = spoke(a, w[0]).cross(spoke(a, w[1])).length();
                    FaceTriangle { slot, corners: [a, w[0], w[1]], size }
                })),
                [] => {}
            }
        }
    }
    let ranks = mesh.ranks();
    let describe = |piece: &FaceTriangle| {
        mesh.load(piece.slot, &mut element);
        (piece.corners.map(|corner| element.points()[corner]), piece.size)
    };
    let drawn = draw_triangles(ranks, pieces.iter().map(describe).collect(), count);
    let mut seed = |i: usize, piece: usize| {
        let FaceTriangle { slot, corners: [a, b, c], .. } = pieces[piece];
        mesh.load(slot, &mut element);
        let reference = element.reference();
        let random = spread(i);
        let along = if b == c { random.x } else { random.x.sqrt() };
        let on_face = |k: usize| {
            let [a, b, c] = [a, b, c].map(|vertex| reference.vertex(vertex)[k]);
            a + along * (b - a + random.y * (c - b))
        };
        let just_inside = |(k, centre): (usize, &f64)| on_face(k) + 1e-7 * (centre - on_face(k));
        let coord: Coord = reference.centre().iter().enumerate().map(just_inside).collect();
        DVec3::from(element.coord_to_world(&coord))
    };
    let own = drawn.into_iter().enumerate().filter(|&(_, (rank, _))| rank == ranks.rank());
    let mut seeds = ranks.concatenate(own.map(|(i, (_, piece))| (i, seed(i, piece))).collect());
    seeds.sort_unstable_by_key(|&(i, _)| i);
    seeds.into_iter().map(|(_, seed)| seed).collect()
}

/// [Draws](draw) from the triangles of all ranks, each given by its corners and its size. One that
/// is drawn is named by its rank and its place in that rank's list.
fn draw_triangles(ranks: &Ranks, own: Vec<([Point; 3], f64)>, count: usize) -> Vec<(usize, usize)> {
    let mut all = Vec::new();
    for (rank, list) in ranks.gather(own).into_iter().enumerate() {
        all.extend(
            list.into_iter()
                .enumerate()
                .map(|(place, (corners, size))| (corners, size, (rank, place))),
        );
    }
    if ranks.is_parallel() {
        // Their order must not depend on the partition.
        all.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    }
    let drawn = draw(all.iter().map(|&(_, size, _)| size), count);
    ranks.broadcast(drawn.into_iter().map(|number| all[number].2).collect())
}
