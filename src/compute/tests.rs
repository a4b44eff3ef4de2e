//! The compute shaders against the CPU, on both software adapters and in very small buffers.

use std::collections::HashMap;

use glam::DVec3;

use super::{Cutter, Device};
use crate::extract::{Extraction, Surface};
use crate::gpu::{Backend, Gpu, Options};
use crate::grid::{ArrayField, Unstructured};
use crate::index::{Indexed, key};
use crate::mesh::{ElementDescription, sides};
use crate::scene::{Clip, Compute};
use crate::shape::Hexahedron;
use crate::stage::{Engine, Work};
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

fn everywhere(test: impl Fn(&mut Device, &Indexed)) {
    for (backend, buffer_limit) in [Backend::Vulkan, Backend::OpenGl]
        .into_iter()
        .flat_map(|backend| [(backend, None), (backend, Some(16_384))])
    {
        let mut device =
            Device::new(Gpu::headless(&Options { backend: Some(backend), buffer_limit }).unwrap());
        for corners in [4, 5, 6, 8] {
            eprintln!("{backend:?}, {buffer_limit:?} bytes, {corners} vertices");
            test(&mut device, &Indexed::new(&cube(corners)));
            assert_eq!(
                device.mesh.as_ref().unwrap().1.as_ref().unwrap().blocks.len() > 1,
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
        let (noise, cpu) = ("noise".into(), Extraction::new(mesh));
        let mut read = |cutter: Cutter| {
            device.contour(mesh, &cutter, Some(&noise)).unwrap().read_back().unwrap()
        };
        let assert_near = |gpu: &Surface, cpu: Surface, tolerance: f64| {
            assert!(
                (gpu.area() / cpu.area() - 1.0).abs() < tolerance,
                "{} {}",
                gpu.area(),
                cpu.area()
            )
        };

        let levels = read(Cutter::Levels(&noise, &[0.3005, 0.6005]));
        assert_near(&levels, cpu.level(&noise, &[0.3005, 0.6005]).unwrap(), 1e-5);
        assert!(
            is_closed(&levels)
                && levels.values.iter().all(|value| ((value - 0.4505).abs() - 0.15).abs() < 1e-5)
        );
        let plane = Clip::plane([1.0, 0.3, 0.2], 1.5e6 + 0.7);
        assert_near(&read(Cutter::Clip(plane)), cpu.slice(&plane.into()).unwrap(), 1e-5);
        let ball = Clip::ball([1e6 + 2.0; 3], 2.6);
        assert_near(&read(Cutter::Clip(ball)), cpu.slice(&ball.into()).unwrap(), 2e-3);
        assert!(read(Cutter::Levels(&noise, &[7.0])).is_empty());
        assert_eq!(device.shortfall(mesh, Some(&Cutter::Clip(ball)), 0.01).unwrap(), None);
        assert!(device.shortfall(mesh, Some(&Cutter::Clip(ball)), 1e-4).unwrap().is_some());
    });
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
    let (cube, mut device) = (cube(4), Device::new(Gpu::headless(&Options::default()).unwrap()));
    let (mesh, noise) = (Indexed::new(&cube), "noise".into());
    let mut drag = |level: f64| {
        let emitted =
            device.contour(&mesh, &Cutter::Levels(&noise, &[level]), Some(&"flow".into())).unwrap();
        let on = device.mesh(&mesh).unwrap();
        let field = device
            .values
            .get(&device.gpu, &on, &mesh, Some(&noise), super::values::Use::Level)
            .unwrap();
        [
            on.blocks[0].cells.clone(),
            field.buffers[0].clone(),
            emitted.pages().next().unwrap().vertices.clone(),
        ]
    };
    assert_eq!(drag(0.5), drag(0.49));
}

#[test]
fn auto_leaves_the_work_to_the_cpu_on_a_software_adapter_and_says_why() {
    let (cube, noise) = (cube(4), "noise".into());
    let (mesh, work) = (Indexed::new(&cube), Work::Levels(&noise, &[0.5]));
    for backend in [Backend::Vulkan, Backend::OpenGl] {
        let gpu = Gpu::headless(&Options { backend: Some(backend), buffer_limit: None }).unwrap();
        let automatic = match gpu.is_software() {
            true => "CPU: the adapter is software",
            false => "GPU: the adapter is hardware",
        };
        let mut engine = Engine::on(&gpu);
        for (wish, verdict) in [
            (Compute::Auto, automatic),
            (Compute::Cpu, "CPU: as asked"),
            (Compute::Gpu, "GPU: as asked"),
        ] {
            let offer = engine.offer(&mesh, work, None, wish, 1e-3).unwrap();
            assert_eq!(offer.verdict, verdict);
            assert_eq!(offer.geometry.is_some(), verdict.starts_with("GPU"));
        }
        let name = gpu.device.adapter_info().name;
        assert!(gpu.is_software() || !name.contains("llvmpipe"), "{name} is software");
    }
}
