//! The compute shaders against the CPU, on both software adapters and in very small buffers.

use std::collections::HashMap;

use glam::DVec3;

use super::{ComputeDevice, LevelSet};
use crate::cut::Clip;
use crate::extract::{Accuracy, Extraction, Surface};
use crate::gpu::{Backend, DeviceOptions, Gpu};
use crate::grid::{ArrayField, Unstructured};
use crate::index::{Indexed, Quantity, key};
use crate::mesh::{ElementDescription, sides};
use crate::shape::Hexahedron;
use crate::trace::{Direction, Settings, Stop, Tracer};

const N: u32 = 6;

/// A warped unit cube of tetrahedra, pyramids, prisms or hexahedra, by their number of vertices.
fn cube(corners: usize) -> Unstructured<'static> {
    let grid = |n: u32| (0..n * n * n).map(move |i| [i % n, i / n % n, i / n / n]);
    let mut points: Vec<DVec3> =
        grid(N + 1).map(|at| DVec3::from(at.map(f64::from)) / f64::from(N)).collect();
    let mut cells: Vec<u32> = Vec::new();
    for [i, j, k] in grid(N) {
        let corner = |v: usize| {
            let [a, b, c] = [0, 1, 2].map(|axis| Hexahedron.reference().vertex(v)[axis] as u32);
            i + a + (N + 1) * (j + b + (N + 1) * (k + c))
        };
        match corners {
            4 => cells.extend(
                [1, 2, 3, 7, 4, 5, 1].windows(2).flat_map(|w| [0, w[0], w[1], 6].map(corner)),
            ),
            5 => {
                cells.extend(
                    Hexahedron.reference().faces().flat_map(|face| {
                        face.iter().map(|&v| corner(v)).chain([points.len() as u32])
                    }),
                );
                points.push(points[corner(0) as usize].midpoint(points[corner(6) as usize]));
            }
            6 => cells.extend([0, 1, 2, 4, 5, 6, 0, 3, 2, 4, 7, 6].map(corner)),
            _ => cells.extend((0..8).map(corner)),
        }
    }
    points
        .iter_mut()
        .for_each(|p| *p += DVec3::new(4.0, -3.0, 2.0) * (*p * (1.0 - *p)).element_product());
    let on_wall = |p: &DVec3| (*p * (1.0 - *p)).element_product() == 0.0;
    let noise = (0..)
        .zip(&points)
        .map(|(i, p)| if on_wall(p) { 1.0 } else { (key::scramble(i) % 1000) as f64 / 1000.0 });
    let flow =
        points.iter().flat_map(|p| [0.5 - p.y + 0.1 * p.z * p.z, p.x - 0.5, 0.1 + 0.2 * p.x * p.y]);
    let fields = [
        ArrayField::on_vertices("noise", 1, Vec::from_iter(noise)),
        ArrayField::on_vertices("flow", 3, Vec::from_iter(flow)),
    ];
    let offsets = Vec::from_iter((0..=cells.len() as u32).step_by(corners));
    let mesh = Unstructured::solids(
        Vec::from_iter(points.iter().map(|p| (*p + 1e6).to_array())),
        offsets,
        cells,
    )
    .unwrap();
    fields.into_iter().try_fold(mesh, Unstructured::with_array).unwrap()
}

fn everywhere(test: impl Fn(&mut ComputeDevice, &Indexed)) {
    for (backend, buffer_limit) in [Backend::Vulkan, Backend::OpenGl]
        .into_iter()
        .flat_map(|backend| [(backend, None), (backend, Some(16_384))])
    {
        let mut device = ComputeDevice::new(
            Gpu::headless(&DeviceOptions { backend: Some(backend), buffer_limit, adapter: None })
                .unwrap(),
        );
        for corners in [4, 5, 6, 8] {
            eprintln!("{backend:?}, {buffer_limit:?} bytes, {corners} vertices");
            test(&mut device, &Indexed::new(&cube(corners)));
            assert_eq!(
                device.mesh.as_ref().unwrap().uploaded.as_ref().unwrap().blocks.len() > 1,
                buffer_limit.is_some()
            );
        }
    }
}

fn is_closed(surface: &Surface) -> bool {
    let mut balance = HashMap::<_, i32>::new();
    for [a, b] in surface.triangles().iter().flat_map(|triangle| sides(triangle)) {
        *balance.entry((a.min(b), a.max(b))).or_default() += if a < b { 1 } else { -1 };
    }
    balance.values().all(|&sum| sum == 0)
}

#[test]
fn cuts_and_levels_match_the_cpu_and_are_closed() {
    everywhere(|device, mesh| {
        let noise = "noise".into();
        let cpu = Extraction::new(mesh).with_accuracy(Accuracy::default().piecewise_linear());
        let mut read = |level_set: LevelSet| {
            device.contour(mesh, level_set, Some(&noise)).unwrap().read_back().unwrap()
        };
        let assert_near = |gpu: &Surface, cpu: Surface, tolerance: f64| {
            assert!(
                (gpu.area() / cpu.area() - 1.0).abs() < tolerance,
                "{} {}",
                gpu.area(),
                cpu.area()
            )
        };

        let levels = read(LevelSet::Field { of: &noise, levels: &[0.3005, 0.6005] });
        assert_near(&levels, cpu.level(&noise, &[0.3005, 0.6005]).unwrap(), 1e-5);
        assert!(
            is_closed(&levels)
                && levels.values.iter().all(|value| ((value - 0.4505).abs() - 0.15).abs() < 1e-5)
        );
        let plane = Clip::plane([1.0, 0.3, 0.2], 1.5e6 + 0.7);
        assert_near(&read(LevelSet::Cap(plane)), cpu.slice(&plane.into()).unwrap(), 1e-5);
        let ball = Clip::ball([1e6 + 2.0; 3], 2.6);
        assert_near(&read(LevelSet::Cap(ball)), cpu.slice(&ball.into()).unwrap(), 2e-3);
        assert!(read(LevelSet::Field { of: &noise, levels: &[7.0] }).is_empty());
        let mut shortfall = |tolerance| {
            let accuracy = Accuracy::new(tolerance, 1_000_000).piecewise_linear();
            device.shortfall(mesh, Some(LevelSet::Cap(ball)), None, accuracy).unwrap()
        };
        assert_eq!(shortfall(0.01), None);
        assert!(shortfall(1e-4).is_some());
    });
}

/// Each element has as much of the surface, and that has as much of the colour.
#[track_caller]
fn assert_same_in_each_element(gpu: &Surface, cpu: &Surface) {
    let mut differences = HashMap::<usize, [f64; 2]>::new();
    for (surface, sign) in [(gpu, 1.0), (cpu, -1.0)] {
        for (triangle, element) in surface.triangles().iter().zip(surface.elements()) {
            let [a, b, c] = triangle.map(|point| DVec3::from(surface.points()[point as usize]));
            let area = sign * (b - a).cross(c - a).length() / 2.0;
            let colours = triangle.map(|point| surface.values(point as usize)[0]);
            let difference = differences.entry(*element).or_default();
            difference[0] += area;
            difference[1] += area * colours.iter().sum::<f64>() / 3.0;
        }
    }
    assert!(differences.len() > 10);
    for (element, difference) in differences {
        assert!(difference.iter().all(|x| x.abs() < 1e-5), "element {element}: {difference:?}");
    }
}

#[test]
fn the_device_agrees_with_both_paths_of_the_cpu_or_says_that_it_falls_short() {
    let mut device = ComputeDevice::new(Gpu::headless(&DeviceOptions::default()).unwrap());
    let colour = Quantity::new("flow").component(0);
    let noise = "noise".into();
    let mut compared = 0;
    let mut declined = 0;
    for corners in [4, 5, 6, 8] {
        let cube = cube(corners);
        let mesh = Indexed::new(&cube);
        for seed in 0..6 {
            let random = |k: u64| (key::scramble(key::join(seed, k)) % 10_000) as f64 / 10_000.0;
            let normal = DVec3::new(random(1) - 0.5, random(2) - 0.5, random(3) + 0.1);
            let through = DVec3::splat(1e6 + 0.3 + 0.4 * random(4));
            let plane = Clip::plane(normal.into(), normal.dot(through));
            let levels = [0.200_05 + 0.6 * random(5)];
            for accuracy in [Accuracy::default(), Accuracy::default().piecewise_linear()] {
                let cpu = || Extraction::new(&mesh).with_accuracy(accuracy).coloured_by(&colour);
                let paths = [cpu().unwrap(), cpu().unwrap().without_fast_path()];
                for level_set in [
                    LevelSet::Cap(plane),
                    LevelSet::Slice(plane.cut),
                    LevelSet::Field { of: &noise, levels: &levels },
                ] {
                    let shortfall =
                        device.shortfall(&mesh, Some(level_set), Some(&colour), accuracy);
                    if shortfall.unwrap().is_some() {
                        assert!(corners > 4 && !accuracy.piecewise_linear);
                        declined += 1;
                        continue;
                    }
                    let gpu = device.contour(&mesh, level_set, Some(&colour)).unwrap();
                    for path in &paths {
                        let cpu = match level_set {
                            LevelSet::Field { of, levels } => path.level(of, levels),
                            LevelSet::Cap(_) | LevelSet::Slice(_) => path.slice(&plane.into()),
                        };
                        assert_same_in_each_element(&gpu.read_back().unwrap(), &cpu.unwrap());
                    }
                    compared += 1;
                }
            }
        }
    }
    assert!(compared >= 90 && declined >= 18, "{compared} compared, {declined} declined");
}

#[test]
fn a_slice_in_a_layer_of_faces_has_each_once() {
    let mut device = ComputeDevice::new(Gpu::headless(&DeviceOptions::default()).unwrap());
    let turn = glam::DQuat::from_scaled_axis(DVec3::new(0.3, -0.5, 0.2));
    let edges = DVec3::AXES.map(|axis| (turn * axis / 3.0).to_array());
    let turned = crate::grid::Structured::oblique([4; 3], [0.0; 3], edges).unwrap();
    let mut assert_area = |mesh: &Indexed, normal: DVec3, distance: f64| {
        for sign in [1.0, -1.0] {
            let cut = Clip::plane((sign * normal).into(), sign * distance).cut;
            let slice = device.contour(mesh, LevelSet::Slice(cut), None).unwrap();
            let area = slice.read_back().unwrap().area();
            assert!((area - 1.0).abs() < 1e-5, "{area} at {distance}, looking {sign}");
        }
    };
    for layer in 0..4 {
        assert_area(&Indexed::new(&turned), turn * DVec3::Z, f64::from(layer) / 3.0);
    }
    for corners in [4, 5, 6, 8] {
        assert_area(&Indexed::new(&cube(corners)), DVec3::Z, 1e6 + 1.0);
    }
}

#[test]
fn neither_an_outlier_nor_an_offset_costs_a_level_its_digits() {
    let mut device = ComputeDevice::new(Gpu::headless(&DeviceOptions::default()).unwrap());
    for (offset, outlier) in [(0.0, -1e6), (0.0, -1e12), (1e7, 0.0)] {
        let height = |i: u32| offset + 0.2 * f64::from(i / 36) + 0.02 * f64::from(i % 6);
        let mut values = Vec::from_iter((0..216).map(height));
        values[0] = outlier;
        let grid = crate::grid::Structured::uniform([6; 3], [0.0; 3], [0.2; 3]).unwrap();
        let grid = grid.with_array(ArrayField::on_vertices("f", 1, values)).unwrap();
        let level = LevelSet::Field { of: &"f".into(), levels: &[offset + 0.63] };
        let surface =
            device.contour(&Indexed::new(&grid), level, None).unwrap().read_back().unwrap();
        assert!((surface.area() - 1.01f64.sqrt()).abs() < 1e-5);
        assert!(surface.points().iter().all(|[x, _, z]| (z + 0.1 * x - 0.63).abs() < 1e-6));
    }
}

#[test]
fn a_surface_that_cannot_be_read_back_is_an_error() {
    let mut device = ComputeDevice::new(Gpu::headless(&DeviceOptions::default()).unwrap());
    let cube = cube(4);
    let plane = LevelSet::Cap(Clip::plane([1.0, 0.0, 0.0], 1e6 + 0.4));
    let surface = device.contour(&Indexed::new(&cube), plane, None).unwrap();
    assert!(surface.triangles() > 0);
    surface.pages().for_each(|page| page.vertices.destroy());
    assert!(surface.read_back().is_err());
}

#[test]
fn trace_ends_match_the_cpu() {
    let seeds = Vec::from_iter(
        (0..12)
            .map(|i| {
                [0.55 + 0.02 * f64::from(i), 0.52, 0.04 + 0.08 * f64::from(i)].map(|x| x + 1e6)
            })
            .chain([[0.0; 3]]),
    );
    everywhere(|device, mesh| {
        let settings = Settings {
            time: Some(2.5),
            length: Some(0.5),
            direction: Direction::Both,
            ..Settings::default()
        };
        let cpu = Tracer::new("flow", settings).streamlines(mesh, &seeds).unwrap();
        let gpu = device.trace_ends(mesh, &"flow".into(), &seeds, &settings).unwrap();
        assert_eq!([gpu.len(), cpu.len()], [seeds.len(); 2]);
        for (gpu, cpu) in gpu.iter().zip(&cpu) {
            assert_eq!((gpu.backward_stop, gpu.stop), (cpu.backward_stop, cpu.stop));
            let apart = |a: [f64; 3], b: [f64; 3]| DVec3::from(a).distance(b.into());
            assert!(
                apart(gpu.end(), cpu.end()).max(apart(gpu.samples[0].point, cpu.samples[0].point))
                    < 1e-3,
                "{:?} {:?}",
                gpu.end(),
                cpu.end()
            );
        }
        assert!(
            [Stop::Time, Stop::Length, Stop::Boundary, Stop::Outside]
                .iter()
                .all(|&stop| cpu.iter().any(|trace| trace.stop == stop))
        );
    });
}

#[test]
fn a_drag_uploads_nothing_and_reuses_its_buffers() {
    let cube = cube(4);
    let mut device = ComputeDevice::new(Gpu::headless(&DeviceOptions::default()).unwrap());
    let mesh = Indexed::new(&cube);
    let noise = "noise".into();
    let mut drag = |level: f64| {
        let emitted = device
            .contour(&mesh, LevelSet::Field { of: &noise, levels: &[level] }, Some(&"flow".into()))
            .unwrap();
        let uploaded = device.mesh(&mesh).unwrap();
        let field = device
            .fields
            .get(&device.gpu, &uploaded, &mesh, Some(&noise), super::field::FieldUse::Level)
            .unwrap();
        [
            uploaded.blocks[0].cells.clone(),
            field.buffers[0].clone(),
            emitted.pages().next().unwrap().vertices.clone(),
        ]
    };
    assert_eq!(drag(0.5), drag(0.49));
}
