//! What it costs a solver to be watched: `cargo bench --bench embedding`.
//!
//! Frames go to files, so no display is needed. Memory is Rust's heap; what the graphics driver
//! allocates is not seen.

use std::alloc::System;
use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use cap::Cap;
use vinea::embed::{Monitor, Options, Verdict};
use vinea::grid::{
    ArrayField, ArrayView, Cells, Collapsed, MultiBlock, Product, Rind, Role, Structured, Subset,
    Unstructured,
};
use vinea::mesh::Topology;
use vinea::scene::{Content, Cut, Layer, Scene};
use vinea::shape::Tetrahedron;
use vinea::{Mesh3d, Point};

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const MIB: f64 = (1 << 20) as f64;
const LEVEL: f64 = 0.5;

/// A field on `side`³ points of the unit cube.
struct Samples {
    side: usize,
    values: Vec<f64>,
}

impl Samples {
    fn new(side: usize, field: fn(Point) -> f64) -> Self {
        let point = |i| [i, i / side, i / side / side].map(|i| (i % side) as f64 / side as f64);
        Self { side, values: (0..side.pow(3)).map(point).map(field).collect() }
    }

    fn mesh(&self) -> Result<impl Mesh3d> {
        let grid = Structured::uniform([self.side; 3], [0.0; 3], [1.0 / self.side as f64; 3])?;
        Ok(grid.with_array(ArrayField::on_vertices("heat", 1, &self.values))?)
    }

    /// One sweep of relaxation, which stands for a solver's step.
    fn relax(&mut self) {
        let (values, strides) = (&mut self.values, [1, self.side, self.side * self.side]);
        for at in strides[2]..values.len() - strides[2] {
            let around: f64 =
                strides.iter().map(|step| values[at - step] + values[at + step]).sum();
            values[at] += 1e-5 * (around - 6.0 * values[at]);
        }
    }
}

/// Its level is a sphere of radius 0.3, of area 1.1.
fn hot_spot(point: Point) -> f64 {
    LEVEL.powf(point.iter().map(|x| ((x - 0.5) / 0.3).powi(2)).sum())
}

/// Its level fills the cube, with an area of about 3.
fn gyroid(point: Point) -> f64 {
    let [x, y, z] = point.map(|x| 6.0 * x + 0.1);
    LEVEL + x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos()
}

fn slice_and_isosurface(folder: &Path) -> Options {
    let cut = Cut::Plane { normal: [0.0, 0.0, 1.0], distance: 0.49 };
    let contents = [Content::slice(cut), Content::isosurface("heat", [LEVEL])];
    let mut scene = Scene::default();
    scene.size = Some([640, 400]);
    scene.layers.extend(contents.map(|content| Layer::new(content).coloured_by("heat")));
    Options::default().scene(scene).frames(folder)
}

fn idle_call() -> Result {
    const CALLS: u32 = 5_000_000;
    let (folder, samples) = (tempfile::tempdir()?, Samples::new(16, hot_spot));
    let mesh = samples.mesh()?;
    // With so small a budget, the first frame is the only one.
    let mut monitor = Monitor::new(slice_and_isosurface(folder.path()).time_budget(1e-6))?;
    monitor.show(&mesh)?;

    let (before, start) = (HEAP.total_allocated(), Instant::now());
    for _ in 0..CALLS {
        black_box(black_box(&mut monitor).show(black_box(&mesh))?);
    }
    let (time, bytes) = (start.elapsed(), HEAP.total_allocated() - before);
    assert_eq!(folder.path().read_dir()?.count(), 1, "no further frame was due");
    let nanoseconds = 1e9 * time.as_secs_f64() / f64::from(CALLS);
    println!("no frame due: {nanoseconds:.0} ns a call, {bytes} bytes allocated in {CALLS} calls");
    Ok(())
}

/// A step with no frame due, in which a stock mesh of a million points is made and lent.
fn lending() -> Result {
    const SIDE: usize = 100;
    const STEPS: u32 = 200_000;
    let points = vec![[0.0; 3]; SIDE.pow(3)];
    let nodes = vec![0; 4 * points.len()];
    let offsets: Vec<i32> = (0..=points.len() as i32).map(|cell| 4 * cell).collect();
    let values = vec![0.0; points.len()];
    let axis = vec![0.0; SIDE];
    let heat = || ArrayField::on_vertices("heat", 1, &values);
    let uniform = |size| Structured::uniform(size, [0.0; 3], [1.0; 3]);
    let grid = || uniform([SIDE; 3])?.with_array(heat());

    let folder = tempfile::tempdir()?;
    let mut monitor = Monitor::new(slice_and_isosurface(folder.path()).every(u64::MAX))?;
    monitor.show(&Samples::new(8, hot_spot).mesh()?)?;
    let mut time = |name: &str, step: &dyn Fn(&mut Monitor) -> Result<Verdict>| -> Result {
        let start = Instant::now();
        for _ in 0..STEPS {
            black_box(step(black_box(&mut monitor))?);
        }
        println!("{name}: {:.0} ns a step", 1e9 * start.elapsed().as_secs_f64() / f64::from(STEPS));
        Ok(())
    };
    let lend = |monitor: &mut Monitor, mesh: &dyn Mesh3d| Ok(monitor.show(black_box(mesh))?);
    time("by closure", &|monitor| Ok(monitor.show_with(grid)?))?;
    time("uniform", &|monitor| lend(monitor, &grid()?))?;
    time("rectilinear", &|monitor| {
        lend(monitor, &Structured::rectilinear([&axis; 3])?.with_array(heat())?)
    })?;
    time("curvilinear", &|monitor| {
        lend(monitor, &Structured::curvilinear([SIDE; 3], &points)?.with_array(heat())?)
    })?;
    time("collapsed", &|monitor| {
        let mesh = Collapsed::new(Topology::Rectangular, [SIDE; 3], &points)?;
        lend(monitor, &mesh.with_array(heat())?)
    })?;
    time("unstructured", &|monitor| {
        lend(monitor, &Unstructured::uniform(&points, Tetrahedron, &nodes)?.with_array(heat())?)
    })?;
    time("solids", &|monitor| {
        lend(monitor, &Unstructured::solids(&points, &offsets, &nodes)?.with_array(heat())?)
    })?;
    time("foreign arrays", &|monitor| {
        let cells = Cells::fixed(ArrayView::from_slice(&nodes, 4)?).with_vtk_type(10);
        let points = ArrayView::from_slice(points.as_flattened(), 3)?;
        lend(monitor, &Unstructured::from_views(points, [cells])?.with_array(heat())?)
    })?;
    time("subset", &|monitor| lend(monitor, &Subset::new(&grid()?, |_| Role::Kept)))?;
    time("rind", &|monitor| lend(monitor, &Rind::new([1; 6]).on(&grid()?)?))?;
    time("product", &|monitor| {
        let [line, sheet] = [uniform([1, 1, SIDE])?, uniform([SIDE, SIDE, 1])?];
        lend(monitor, &Product::new(&line, &sheet)?.with_array(heat())?)
    })?;
    time("two blocks", &|monitor| {
        let [left, right] = [grid()?, grid()?];
        lend(monitor, &MultiBlock::new().block("a", &left).block("b", &right).detect().join()?)
    })
}

/// The run ends as a frame begins, so that each frame counts with the pause that pays for it.
fn share_of_wall_time() -> Result {
    const FRAMES: u32 = 5;
    let (folder, mut samples) = (tempfile::tempdir()?, Samples::new(64, hot_spot));
    let mut monitor = Monitor::new(slice_and_isosurface(folder.path()))?;
    let (start, mut watching, mut frames) = (Instant::now(), Duration::ZERO, 0);
    let wall = loop {
        samples.relax();
        let call = Instant::now();
        monitor.show(&samples.mesh()?)?;
        let cost = call.elapsed();
        frames += u32::from(folder.path().join(format!("frame_{frames:04}.png")).exists());
        if frames > FRAMES {
            break call - start;
        }
        watching += cost;
    };
    let share = 100.0 * watching.div_duration_f64(wall);
    println!("default budget: {share:.2} % of {wall:.1?}, for {FRAMES} frames of a 64³ grid");
    Ok(())
}

/// The most that the heap grows by while a new monitor makes two frames.
fn peak_of_frames(samples: &Samples) -> Result<usize> {
    let folder = tempfile::tempdir()?;
    let mut monitor = Monitor::new(slice_and_isosurface(folder.path()).every(1))?;
    // The allocator's high-water mark cannot be lowered, so the heap is raised to meet it.
    let _ballast = black_box(Vec::<u8>::with_capacity(HEAP.max_allocated() - HEAP.allocated()));
    let before = HEAP.allocated();
    for _ in 0..2 {
        monitor.show(&samples.mesh()?)?;
    }
    Ok(HEAP.max_allocated() - before)
}

fn extra_memory() -> Result {
    let fixed = peak_of_frames(&Samples::new(8, hot_spot))? as f64;
    println!("fixed cost of frames, on an 8³ grid: {:.1} MiB", fixed / MIB);
    for (name, field) in [("sphere", hot_spot as fn(Point) -> f64), ("gyroid", gyroid)] {
        let samples = Samples::new(256, field);
        let extra = peak_of_frames(&samples)? as f64 - fixed;
        let (mib, share) = (extra / MIB, extra / size_of_val(&samples.values[..]) as f64);
        println!("slice and {name} on 256³: {mib:.1} MiB more at the peak, {share:.2} of a field");
    }
    Ok(())
}

fn main() -> Result {
    idle_call()?;
    lending()?;
    share_of_wall_time()?;
    extra_memory()
}
