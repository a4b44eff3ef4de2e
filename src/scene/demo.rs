//! The built-in demo: a swirling flow past a ball, on a mesh of all four stock solids.
//!
//! The flow is made from a stream function, so it conserves mass and follows the wall, but it is
//! no solution of any equation of motion.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Camera, Clip, Colour, Content, Layer, Scene, Style};
use crate::grid::{ArrayField, Unstructured};
use crate::mesh::ElementDescription;
use crate::shape::Hexahedron;
use crate::trace::Seeds;

/// Cells along each side of the cube that is wrapped around the ball.
const SIDE: i32 = 14;
/// Shells of prisms at the ball's wall.
const PRISMS: i32 = 4;
/// Shells of all shapes between the ball and the box.
const SHELLS: i32 = 13;
/// Slices of the wake behind the box.
const WAKE: i32 = 13;
/// Half the width of the channel, in radii of the ball.
const WIDTH: f64 = 2.6;

/// A point by its place on the cube, its shell, and its slice of the wake.
type GridPlace = ([i32; 3], i32, i32);

fn position((on_cube, shell, slice): GridPlace) -> DVec3 {
    let cube = DVec3::from(on_cube.map(f64::from)) * (2.0 / f64::from(SIDE)) - 1.0;
    let ball = cube.map(|x| (x * std::f64::consts::FRAC_PI_4).tan()).normalize();
    let share = (f64::from(shell) / f64::from(SHELLS) * 1.6).exp_m1() / 1.6f64.exp_m1();
    let behind = f64::from(slice) * (0.3 + 0.006 * f64::from(slice));
    ball.lerp(WIDTH * cube, share) + behind * DVec3::X
}

fn velocity(point: DVec3) -> DVec3 {
    // Stokes' stream function over the squared distance from the axis: a potential flow that is
    // slowed at the wall, with a ring vortex in the wake.
    let stream = |x: f64, squared: f64| {
        let distance = (x * x + squared).sqrt();
        let vortex =
            1.25 * (-(x - 2.0).powi(2) / if x > 2.0 { 2.6 } else { 1.6 } - squared / 1.1).exp();
        0.5 * (1.0 - distance.powi(-3)) * ((distance - 1.0) / 0.12).tanh() * (1.0 - 1.5 * vortex)
    };
    let x = point.x;
    let squared = point.y * point.y + point.z * point.z;
    // The step of the central differences, which balances truncation against rounding.
    let h = 1e-5;
    let axial =
        2.0 * stream(x, squared) + squared * (stream(x, squared + h) - stream(x, squared - h)) / h;
    let radial = -(stream(x + h, squared) - stream(x - h, squared)) / (2.0 * h);
    let swirl =
        0.55 * (1.0 + (x - 1.2).tanh()) * (-squared / 1.6).exp() * (point.length() - 1.0).tanh();
    DVec3::new(axial, radial * point.y - swirl * point.z, radial * point.z + swirl * point.y)
}

#[derive(Default)]
struct DemoMesh {
    points: Vec<[f64; 3]>,
    numbers: FxHashMap<GridPlace, u32>,
    ends: Vec<u32>,
    connectivity: Vec<u32>,
}

impl DemoMesh {
    fn point(&mut self, place: GridPlace) -> u32 {
        *self.numbers.entry(place).or_insert_with(|| {
            self.points.push(position(place).into());
            self.points.len() as u32 - 1
        })
    }

    fn cell(&mut self, vertices: impl IntoIterator<Item = u32>) {
        self.connectivity.extend(vertices);
        self.ends.push(self.connectivity.len() as u32);
    }

    /// The cells above one square of the cube.
    fn column(&mut self, square: [[i32; 3]; 4]) {
        let behind = square.iter().all(|corner| corner[0] == SIDE);
        for level in 0..SHELLS + if behind { WAKE } else { 0 } {
            let mut layer = |level: i32| {
                square
                    .map(|corner| self.point((corner, level.min(SHELLS), (level - SHELLS).max(0))))
            };
            let corners = [layer(level), layer(level + 1)].concat();
            let pick = |local: &[usize]| local.iter().map(|&v| corners[v]).collect::<Vec<_>>();
            if level < PRISMS {
                self.cell(pick(&[0, 1, 2, 4, 5, 6]));
                self.cell(pick(&[0, 2, 3, 4, 6, 7]));
            } else if level == PRISMS {
                // Tetrahedra on the prisms and pyramids under the hexahedra meet in the middle.
                let centre =
                    corners.iter().map(|&v| DVec3::from(self.points[v as usize])).sum::<DVec3>()
                        / 8.0;
                let apex = self.points.len() as u32;
                self.points.push(centre.into());
                let bases = [&[0, 1, 2][..], &[0, 2, 3]]
                    .into_iter()
                    .chain(Hexahedron.reference().faces().skip(1));
                for base in bases {
                    self.cell(pick(base).into_iter().chain([apex]));
                }
            } else {
                self.cell(corners);
            }
        }
    }
}

pub(crate) fn mesh() -> Unstructured<'static> {
    let mut builder = DemoMesh { ends: vec![0], ..DemoMesh::default() };
    for (axis, end) in (0..3).flat_map(|axis| [(axis, 0), (axis, SIDE)]) {
        for (i, j) in (0..SIDE * SIDE).map(|n| (n % SIDE, n / SIDE)) {
            builder.column([(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(u, v)| {
                let mut corner = [end, u, v];
                corner.rotate_right(axis);
                corner
            }));
        }
    }
    let points = || builder.points.iter().map(|&point| DVec3::from(point));
    let flow: Vec<DVec3> = points().map(velocity).collect();
    let pressure = points().zip(&flow).map(|(point, flow)| {
        let loss = (-(point.y * point.y + point.z * point.z) / 1.2).exp()
            * 0.3
            * (1.0 + (2.0 * point.x).tanh());
        0.5 * (1.0 - flow.length_squared()) - loss
    });
    let fields = [
        ArrayField::on_vertices(
            "velocity",
            3,
            Vec::from_iter(flow.iter().flat_map(DVec3::to_array)),
        ),
        ArrayField::on_vertices("pressure", 1, Vec::from_iter(pressure)),
        ArrayField::on_vertices(
            "wall distance",
            1,
            Vec::from_iter(points().map(|point| point.length() - 1.0)),
        ),
    ];
    let mesh = Unstructured::solids(builder.points, builder.ends, builder.connectivity);
    mesh.and_then(|mesh| fields.into_iter().try_fold(mesh, Unstructured::with_array))
        .expect("the demo is a valid mesh")
}

pub(crate) fn scene() -> Scene {
    let seeds = Seeds::Ball { centre: [-1.9, 0.0, 0.0], radius: 0.75, count: 40 };
    let mut vortex = Content::streamlines(
        "velocity",
        Seeds::Line { from: [2.1, 0.0, 0.25], to: [2.1, 0.0, 0.5], count: 2 },
    );
    if let Content::Traces { settings, .. } = &mut vortex {
        settings.length = Some(14.0);
    }
    let tubes = |content| Layer {
        clipped: false,
        tubes: true,
        ..Layer::new(content).coloured_by("velocity")
    };
    let ball = Layer::new(Content::isosurface("wall distance", [0.02]));
    Scene {
        clips: vec![Clip::plane([0.0, 0.0, 1.0], -0.4)],
        layers: vec![
            Layer { style: Style::Both, ..Layer::new(Content::surface()).coloured_by("velocity") },
            Layer { clipped: false, colour: Colour::Solid { rgb: [232, 230, 226] }, ..ball },
            tubes(Content::streamlines("velocity", seeds)),
            tubes(vortex),
        ],
        camera: Some(Camera {
            target: [2.75, 0.3, -1.15],
            height: 10.5,
            azimuth: -62.0,
            elevation: 33.0,
            ..Camera::default()
        }),
        ..Scene::default()
    }
}

#[test]
fn the_demo_mesh_conforms_and_has_no_inner_walls() {
    let mesh = mesh();
    let report = crate::mesh::check(&mesh);
    assert!(report.is_ok(), "{report}");
    let faces = crate::index::Indexed::new(&mesh).boundary_faces().len() as i32;
    assert_eq!(faces, (2 * 6 + 6) * SIDE * SIDE + 4 * SIDE * WAKE);
}
