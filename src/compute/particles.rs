//! Particles on the device: traced to their ends, or kept moving with trails.

use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rayon::prelude::*;
use wgpu::{Buffer, BufferUsages};

use super::kernel::{Kernel, MOST_INVOCATIONS};
use super::mesh::{DeviceMesh, NONE, SHAPES};
use super::values::{Use, Values};
use super::{ComputeError, Device};
use crate::gpu::{RenderError, Stored, Vertex};
use crate::index::{Indexed, Quantity};
use crate::mesh::Point;
use crate::trace::{Direction, Sample, Settings, Stop, Trace};

/// Points in a trail, as in `particles.wgsl`.
const TRAIL: usize = 8;

/// Beyond every time and length, and still safe to compute with.
const UNLIMITED: f32 = 1e30;

/// Described in `particles.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Job {
    planes: [[f32; 4]; 24],
    first_cell: u32,
    cell_count: u32,
    stride: u32,
    particle_count: u32,
    vectors_on_cells: u32,
    colours_on_cells: u32,
    most_steps: u32,
    tick: f32,
    length: f32,
    least_speed: f32,
    counts: u32,
    padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Particle {
    position: [f32; 3],
    time: f32,
    goal: [f32; 3],
    length: f32,
    velocity: [f32; 3],
    step: f32,
    sum: [f32; 4],
    cell: u32,
    home: u32,
    previous: u32,
    stage: u32,
    stop: u32,
    steps: u32,
    until: f32,
    sign: f32,
    value: f32,
    ticks: u32,
    padding: [u32; 2],
}

const _: () = assert!(size_of::<Job>() == 432 && size_of::<Particle>() == 112);

/// Each shape's faces as planes in the shader's three coordinates, from its reference polyhedron.
fn planes() -> [[f32; 4]; 24] {
    let mut planes = [[0.0, 0.0, 0.0, -1.0]; 24];
    for (reference, planes) in
        SHAPES.iter().map(|shape| shape.reference()).zip(planes.chunks_exact_mut(6))
    {
        let excesses = |[u, v, w]: [f64; 3]| -> Vec<f64> {
            match (reference.coord_len(), reference.vertex_count()) {
                (3, _) => reference.excesses(&[u, v, w]).collect(),
                (_, 4) => reference.excesses(&[1.0 - u - v - w, u, v, w]).collect(),
                _ => reference.excesses(&[1.0 - u - v, u, v, w]).collect(),
            }
        };
        let [x, y, z, origin] = [[1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [0.; 3]].map(excesses);
        for (face, (plane, at_origin)) in planes.iter_mut().zip(origin).enumerate() {
            *plane = [x[face] - at_origin, y[face] - at_origin, z[face] - at_origin, at_origin]
                .map(|part| part as f32);
        }
    }
    planes
}

/// A vector field on the device, ready for particles. Its unit of time is that in which the fastest
/// would cross the mesh's radius.
struct Flow {
    on: Arc<DeviceMesh>,
    neighbours: Vec<Buffer>,
    vectors: Arc<Values>,
    colours: Arc<Values>,
    unfinished: Buffer,
    job: Job,
    advect: Kernel,
}

impl Flow {
    fn time_unit(&self) -> f64 {
        self.on.model.radius / self.vectors.stored.width
    }

    /// `None` for a seed outside the mesh.
    fn release(
        &self,
        mesh: &Indexed,
        seeds: &[Point],
        sign: f32,
        until: f32,
    ) -> Vec<Option<Particle>> {
        let release = |&seed: &Point| {
            let (cell, position) =
                (self.on.cell(mesh.locate(seed)?.element().slot)?, self.on.model.point(seed));
            Some(Particle {
                position,
                goal: position,
                cell,
                home: cell,
                previous: NONE,
                sign,
                until,
                ..Particle::zeroed()
            })
        };
        mesh.prepare_to_locate();
        seeds.par_iter().map(release).collect()
    }

    /// Lets each block move the particles that are in it.
    fn round(&self, particles: &Buffer, count: usize) {
        for (number, block) in self.on.blocks.iter().enumerate() {
            let (first_cell, cell_count, counts) = (
                block.range.start as u32,
                block.range.len() as u32,
                u32::from(number + 1 == self.on.blocks.len()),
            );
            let own = [
                &block.points,
                &block.cells,
                &self.colours.buffers[number],
                &self.vectors.buffers[number],
                &self.neighbours[number],
            ];
            let buffers =
                Vec::from_iter((1..).zip(own.into_iter().chain([particles, &self.unfinished])));
            self.advect.run(
                &Job { first_cell, cell_count, counts, particle_count: count as u32, ..self.job },
                &buffers,
                count,
            );
        }
    }

    fn finish(&self, particles: &[Particle]) -> Result<Vec<Particle>, RenderError> {
        let gpu = &self.advect.gpu;
        let buffer = gpu.buffer(particles, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        // A step is a few moves and a round at least one, so this many cannot be needed.
        for _ in 0..64 * (u64::from(self.job.most_steps) + 1) {
            gpu.queue.write_buffer(&self.unfinished, 0, &[0; 4]);
            self.round(&buffer, particles.len());
            if gpu.download::<u32>(&self.unfinished, 1)? == [0] {
                break;
            }
        }
        gpu.download(&buffer, particles.len())
    }

    fn trace(&self, seed: Point, end: Option<Particle>) -> Trace {
        let start = Sample { point: seed, time: 0.0, speed: f64::NAN, value: f64::NAN };
        let Some(end) = end else {
            return Trace {
                samples: vec![start],
                length: 0.0,
                stop: Stop::Outside,
                backward_stop: None,
            };
        };
        let (model, on_time) =
            (self.on.model, if end.time >= end.until { Stop::Time } else { Stop::Steps });
        let last = Sample {
            point: (model.origin + Vec3::from(end.position).as_dvec3() * model.radius).into(),
            time: f64::from(end.sign * end.time) * self.time_unit(),
            speed: f64::from(Vec3::from(end.velocity).length()) * self.vectors.stored.width,
            ..start
        };
        let stop =
            [on_time, Stop::Length, Stop::Boundary, Stop::Stagnant, Stop::Steps, Stop::Invalid]
                [end.stop as usize];
        Trace {
            samples: vec![start, last],
            length: f64::from(end.length) * model.radius,
            stop,
            backward_stop: None,
        }
    }
}

/// Particles that move on whenever they are drawn.
pub(crate) struct Flock {
    flow: Flow,
    tick: Kernel,
    groups: Vec<Group>,
    /// The phase that they have come to.
    phase: Mutex<f64>,
}

struct Group {
    count: usize,
    particles: Buffer,
    seeds: Buffer,
    trails: Buffer,
}

impl Device {
    fn flow(
        &mut self,
        mesh: &Indexed,
        vectors: &Quantity,
        colour: Option<&Quantity>,
    ) -> Result<Flow, ComputeError> {
        let (on, gpu) = (self.mesh(mesh)?, self.gpu.clone());
        let vectors = self.values.get(&gpu, &on, mesh, Some(vectors), Use::Velocity)?;
        let colours = self.values.get(&gpu, &on, mesh, colour, Use::Colour)?;
        let neighbours = on
            .neighbours(&gpu, mesh)
            .ok_or(ComputeError::Unsuited("the shaders cannot cross hanging faces"))?
            .to_vec();
        let job = Job {
            planes: planes(),
            stride: on.stride as u32,
            vectors_on_cells: vectors.on_cells.into(),
            colours_on_cells: colours.on_cells.into(),
            most_steps: u32::MAX,
            length: UNLIMITED,
            least_speed: 1e-6,
            ..Job::zeroed()
        };
        let unfinished = gpu.empty_buffer(
            4,
            BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
        );
        Ok(Flow { on, neighbours, vectors, colours, unfinished, job, advect: self.advect.clone() })
    }

    /// Streamlines of which only the two ends are kept. The method is always RK4.
    pub fn trace_ends(
        &mut self,
        mesh: &Indexed,
        vectors: &Quantity,
        seeds: &[Point],
        settings: &Settings,
    ) -> Result<Vec<Trace>, ComputeError> {
        let mut flow = self.flow(mesh, vectors, None)?;
        let (settings, unit) = (settings.limited(mesh), flow.time_unit());
        let scaled = |limit: Option<f64>, unit: f64| {
            limit.map_or(UNLIMITED, |limit| ((limit / unit) as f32).min(UNLIMITED))
        };
        flow.job.length = scaled(settings.length, flow.on.model.radius);
        flow.job.least_speed =
            flow.job.least_speed.max((settings.least_speed / flow.vectors.stored.width) as f32);
        flow.job.most_steps = settings.max_steps.try_into().unwrap_or(u32::MAX);
        let share =
            (self.gpu.buffer_limit as usize / size_of::<Particle>()).clamp(1, MOST_INVOCATIONS);
        let follow = |sign: f32| -> Result<Vec<Trace>, RenderError> {
            let released = flow.release(mesh, seeds, sign, scaled(settings.time, unit));
            let inside: Vec<Particle> = released.iter().flatten().copied().collect();
            let mut ends = inside
                .chunks(share)
                .map(|group| flow.finish(group))
                .collect::<Result<Vec<_>, _>>()?
                .into_iter()
                .flatten();
            Ok(seeds
                .iter()
                .zip(released)
                .map(|(&seed, start)| flow.trace(seed, start.and_then(|_| ends.next())))
                .collect())
        };
        Ok(match settings.direction {
            Direction::Forward => follow(1.0)?,
            Direction::Backward => follow(-1.0)?,
            Direction::Both => follow(-1.0)?
                .into_iter()
                .zip(follow(1.0)?)
                .map(|(backward, forward)| Trace::joined(backward, forward))
                .collect(),
        })
    }

    /// `count` particles from the seeds in turn, whose trails show the last `duration` of their way.
    pub fn flock(
        &mut self,
        mesh: &Indexed,
        vectors: &Quantity,
        colour: Option<&Quantity>,
        seeds: &[Point],
        count: usize,
        duration: f64,
    ) -> Result<Flock, ComputeError> {
        let mut flow = self.flow(mesh, vectors, colour)?;
        flow.job.tick = (duration / flow.time_unit() / (TRAIL - 1) as f64) as f32;
        let released: Vec<Particle> =
            flow.release(mesh, seeds, 1.0, 0.0).into_iter().flatten().collect();
        let all: Vec<Particle> = released.into_iter().cycle().take(count).collect();
        let group = |seeds: &[Particle]| Group {
            count: seeds.len(),
            // They start at different ages, so that they are not all reseeded together.
            particles: self.gpu.buffer(
                &Vec::from_iter(
                    (0..).zip(seeds).map(|(i, seed)| Particle { ticks: i % 24, ..*seed }),
                ),
                BufferUsages::STORAGE,
            ),
            seeds: self.gpu.buffer(seeds, BufferUsages::STORAGE),
            trails: self.gpu.empty_buffer(
                (seeds.len() * TRAIL * size_of::<Vertex>()) as u64,
                BufferUsages::STORAGE,
            ),
        };
        let share = (self.gpu.buffer_limit as usize / (TRAIL * size_of::<Vertex>()))
            .clamp(1, MOST_INVOCATIONS);
        let flock = Flock {
            groups: all.chunks(share).map(group).collect(),
            flow,
            tick: self.tick.clone(),
            phase: Mutex::new(0.0),
        };
        (0..2 * TRAIL).for_each(|_| flock.step());
        Ok(flock)
    }
}

impl Flock {
    /// Moves the particles on by a point of their trails, if the phase has gone that far.
    pub fn advance_to(&self, phase: f64) {
        let mut before = self.phase.lock().unwrap_or_else(PoisonError::into_inner);
        if (phase - *before).abs() >= 1.0 / 48.0 {
            *before = phase;
            self.step();
        }
    }

    fn step(&self) {
        for Group { count, particles, seeds, trails } in &self.groups {
            self.flow.round(particles, *count);
            self.tick.run(
                &Job { particle_count: *count as u32, ..self.flow.job },
                &[(6, particles), (8, seeds), (9, trails)],
                *count,
            );
        }
    }

    /// Each buffer of trails, with the ends of its segments.
    pub fn trails(&self) -> impl Iterator<Item = (&Buffer, Vec<[u32; 2]>)> {
        let segments = |count: usize| {
            (0..(count * TRAIL) as u32)
                .filter(|end| !end.is_multiple_of(TRAIL as u32))
                .map(|end| [end - 1, end])
                .collect()
        };
        self.groups.iter().map(move |group| (&group.trails, segments(group.count)))
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn stored(&self) -> Stored {
        self.flow.colours.stored
    }
}
