//! Particles on the device: traced to their ends, or kept moving with trails.

use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rayon::prelude::*;
use wgpu::{Buffer, BufferUsages};

use super::field::{DeviceField, FieldUse};
use super::kernel::{ComputeKernel, group_size};
use super::mesh::{DeviceMesh, NONE, SHAPES};
use super::{ComputeDevice, ComputeError};
use crate::gpu::{Gpu, GpuVertex, RenderError, ValueScaling};
use crate::index::{Indexed, Quantity};
use crate::mesh::Point;
use crate::trace::{Direction, Sample, Settings, Stop, Trace};

/// Points in a trail, as in `particles.wgsl`.
const TRAIL: usize = 8;
const TRAIL_BYTES: usize = TRAIL * size_of::<GpuVertex>();

/// Beyond every time and length, and still safe to compute with.
const UNLIMITED: f32 = 1e30;

/// A particle slower than this share of the fastest is at rest, as far as single precision can tell.
const LEAST_SPEED: f32 = 1e-6;

/// Particles move on by one point of their trails in this part of a phase, which gives about 30
/// moves a second in the window.
const TICK: f64 = 1.0 / 48.0;

/// Particles start with ages of up to so many ticks, so that they are not all reseeded together.
const AGE_SPREAD: u32 = 24;

/// The uniform of one dispatch, whose fields `particles.wgsl` describes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ParticleJob {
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
struct DeviceParticle {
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

const _: () = assert!(size_of::<ParticleJob>() == 432 && size_of::<DeviceParticle>() == 112);

impl DeviceParticle {
    /// Why the particle has ended, from the numbers that `particles.wgsl` has for that.
    fn stop(&self) -> Stop {
        match self.stop {
            0 if self.time >= self.until => Stop::Time,
            1 => Stop::Length,
            2 => Stop::Boundary,
            3 => Stop::Stagnant,
            // A particle that has neither stopped nor arrived has used up its rounds.
            0 | 4 => Stop::Steps,
            _ => Stop::Invalid,
        }
    }
}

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
struct DeviceFlow {
    uploaded: Arc<DeviceMesh>,
    neighbours: Vec<Buffer>,
    vectors: Arc<DeviceField>,
    colours: Arc<DeviceField>,
    unfinished: Buffer,
    job: ParticleJob,
    advect: ComputeKernel,
}

impl DeviceFlow {
    fn time_unit(&self) -> f64 {
        self.uploaded.model.radius / self.vectors.scaling.width
    }

    /// A particle at each seed, or `None` for a seed outside the mesh.
    fn release(
        &self,
        mesh: &Indexed,
        seeds: &[Point],
        sign: f32,
        until: f32,
    ) -> Vec<Option<DeviceParticle>> {
        let release = |&seed: &Point| {
            let cell = self.uploaded.cell(mesh.locate(seed)?.element().slot)?;
            let position = self.uploaded.model.point(seed);
            Some(DeviceParticle {
                position,
                goal: position,
                cell,
                home: cell,
                previous: NONE,
                sign,
                until,
                ..DeviceParticle::zeroed()
            })
        };
        mesh.prepare_to_locate();
        seeds.par_iter().map(release).collect()
    }

    /// Lets each block move the particles that are in it.
    fn round(&self, particles: &Buffer, count: usize) {
        for (number, block) in self.uploaded.blocks.iter().enumerate() {
            let job = ParticleJob {
                first_cell: block.range.start as u32,
                cell_count: block.range.len() as u32,
                // The last block counts the particles that are still on their way.
                counts: u32::from(number + 1 == self.uploaded.blocks.len()),
                particle_count: count as u32,
                ..self.job
            };
            let own = [
                &block.points,
                &block.cells,
                &self.colours.buffers[number],
                &self.vectors.buffers[number],
                &self.neighbours[number],
            ];
            let buffers =
                Vec::from_iter((1..).zip(own.into_iter().chain([particles, &self.unfinished])));
            self.advect.run(&job, &buffers, count);
        }
    }

    /// Runs rounds until every particle has stopped, and reads them back.
    fn finish(&self, particles: &[DeviceParticle]) -> Result<Vec<DeviceParticle>, RenderError> {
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

    fn trace(&self, seed: Point, end: Option<DeviceParticle>) -> Trace {
        let start = Sample { point: seed, time: 0.0, speed: f64::NAN, value: f64::NAN };
        let Some(end) = end else {
            return Trace {
                samples: vec![start],
                length: 0.0,
                stop: Stop::Outside,
                backward_stop: None,
            };
        };
        let model = self.uploaded.model;

        let last = Sample {
            point: model.world_point(end.position),
            time: f64::from(end.sign * end.time) * self.time_unit(),
            speed: f64::from(Vec3::from(end.velocity).length()) * self.vectors.scaling.width,
            ..start
        };

        Trace {
            samples: vec![start, last],
            length: f64::from(end.length) * model.radius,
            stop: end.stop(),
            backward_stop: None,
        }
    }
}

/// Particles that move on whenever they are drawn.
pub(crate) struct DeviceTrails {
    flow: DeviceFlow,
    tick: ComputeKernel,
    groups: Vec<TrailGroup>,
    /// The phase that the particles have come to.
    phase: Mutex<f64>,
}

struct TrailGroup {
    count: usize,
    particles: Buffer,
    seeds: Buffer,
    trails: Buffer,
}

impl TrailGroup {
    fn new(gpu: &Gpu, seeds: &[DeviceParticle]) -> Self {
        let aged = |(number, seed): (u32, &DeviceParticle)| DeviceParticle {
            ticks: number % AGE_SPREAD,
            ..*seed
        };
        let particles: Vec<_> = (0..).zip(seeds).map(aged).collect();
        Self {
            count: seeds.len(),
            particles: gpu.buffer(&particles, BufferUsages::STORAGE),
            seeds: gpu.buffer(seeds, BufferUsages::STORAGE),
            trails: gpu.empty_buffer((seeds.len() * TRAIL_BYTES) as u64, BufferUsages::STORAGE),
        }
    }
}

impl ComputeDevice {
    fn flow(
        &mut self,
        mesh: &Indexed,
        vectors: &Quantity,
        colour: Option<&Quantity>,
    ) -> Result<DeviceFlow, ComputeError> {
        let uploaded = self.mesh(mesh)?;
        let gpu = self.gpu.clone();
        let vectors = self.fields.get(&gpu, &uploaded, mesh, Some(vectors), FieldUse::Velocity)?;
        let colours = self.fields.get(&gpu, &uploaded, mesh, colour, FieldUse::Colour)?;
        let neighbours = uploaded
            .neighbours(&gpu, mesh)
            .ok_or(ComputeError::Unsuited("the shaders cannot cross hanging faces"))?
            .to_vec();
        let job = ParticleJob {
            planes: planes(),
            stride: uploaded.stride as u32,
            vectors_on_cells: vectors.on_cells.into(),
            colours_on_cells: colours.on_cells.into(),
            most_steps: u32::MAX,
            length: UNLIMITED,
            least_speed: LEAST_SPEED,
            ..ParticleJob::zeroed()
        };
        let unfinished = gpu.empty_buffer(
            4,
            BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
        );
        Ok(DeviceFlow {
            uploaded,
            neighbours,
            vectors,
            colours,
            unfinished,
            job,
            advect: self.advect.clone(),
        })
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
        let settings = settings.limited(mesh);
        let unit = flow.time_unit();
        let scaled = |limit: Option<f64>, unit: f64| {
            limit.map_or(UNLIMITED, |limit| ((limit / unit) as f32).min(UNLIMITED))
        };
        flow.job.length = scaled(settings.length, flow.uploaded.model.radius);
        flow.job.least_speed =
            flow.job.least_speed.max((settings.least_speed / flow.vectors.scaling.width) as f32);
        flow.job.most_steps = settings.max_steps.try_into().unwrap_or(u32::MAX);
        let share = group_size(&self.gpu, size_of::<DeviceParticle>());
        let follow = |sign: f32| -> Result<Vec<Trace>, RenderError> {
            let released = flow.release(mesh, seeds, sign, scaled(settings.time, unit));
            let inside: Vec<DeviceParticle> = released.iter().flatten().copied().collect();
            let mut ends = Vec::new();
            for group in inside.chunks(share) {
                ends.extend(flow.finish(group)?);
            }
            let mut ends = ends.into_iter();
            let trace = |(&seed, start): (&Point, Option<DeviceParticle>)| {
                flow.trace(seed, if start.is_some() { ends.next() } else { None })
            };
            Ok(seeds.iter().zip(released).map(trace).collect())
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
    pub fn trails(
        &mut self,
        mesh: &Indexed,
        vectors: &Quantity,
        colour: Option<&Quantity>,
        seeds: &[Point],
        count: usize,
        duration: f64,
    ) -> Result<DeviceTrails, ComputeError> {
        let mut flow = self.flow(mesh, vectors, colour)?;
        flow.job.tick = (duration / flow.time_unit() / (TRAIL - 1) as f64) as f32;
        let released: Vec<DeviceParticle> =
            flow.release(mesh, seeds, 1.0, 0.0).into_iter().flatten().collect();
        let all: Vec<DeviceParticle> = released.into_iter().cycle().take(count).collect();
        let share = group_size(&self.gpu, TRAIL_BYTES);
        let trails = DeviceTrails {
            groups: all.chunks(share).map(|seeds| TrailGroup::new(&self.gpu, seeds)).collect(),
            flow,
            tick: self.tick.clone(),
            phase: Mutex::new(0.0),
        };
        // The first picture shows trails that have already grown to their length.
        for _ in 0..2 * TRAIL {
            trails.step();
        }
        Ok(trails)
    }
}

impl DeviceTrails {
    /// Moves the particles on by a point of their trails, if the phase has gone that far.
    pub fn advance_to(&self, phase: f64) {
        let mut before = self.phase.lock().unwrap_or_else(PoisonError::into_inner);
        if (phase - *before).abs() >= TICK {
            *before = phase;
            self.step();
        }
    }

    fn step(&self) {
        for TrailGroup { count, particles, seeds, trails } in &self.groups {
            self.flow.round(particles, *count);
            self.tick.run(
                &ParticleJob { particle_count: *count as u32, ..self.flow.job },
                &[(6, particles), (8, seeds), (9, trails)],
                *count,
            );
        }
    }

    /// Each buffer of trails, with the ends of its segments.
    pub fn segments(&self) -> impl Iterator<Item = (&Buffer, Vec<[u32; 2]>)> {
        let segments = |count: usize| {
            (0..(count * TRAIL) as u32)
                .filter(|end| !end.is_multiple_of(TRAIL as u32))
                .map(|end| [end - 1, end])
                .collect()
        };
        self.groups.iter().map(move |group| (&group.trails, segments(group.count)))
    }

    pub fn gpu(&self) -> &Gpu {
        &self.tick.gpu
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn scaling(&self) -> ValueScaling {
        self.flow.colours.scaling
    }
}
