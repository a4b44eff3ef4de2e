//! The display methods on 146,334 tetrahedra: `cargo bench --bench extraction`.
//!
//! A *first* result starts from the bare mesh. A *dragged* one keeps the indices, and moves its
//! level at each step so that no earlier answer can serve.

mod common;

use std::time::Duration;

use common::Tetrahedra;
use criterion::{Criterion, SamplingMode};
use vinea::extract::{Clip, Extraction};
use vinea::index::{FieldError, Indexed};
use vinea::trace::{Settings, Tracer};
use vinea::{Mesh3d, Point};

/// The positions of a slider that goes from 0 to 0.2 again and again.
fn slider() -> impl FnMut() -> f64 {
    let mut step = 0;
    move || {
        step = (step + 1) % 16;
        f64::from(step) / 80.0
    }
}

fn first_and_dragged<T>(
    criterion: &mut Criterion,
    name: &str,
    mesh: &dyn Mesh3d,
    task: impl Fn(&Indexed, f64) -> Result<T, FieldError>,
) {
    let (kept, mut offset) = (Indexed::new(mesh), slider());
    let mut run = |mesh: &Indexed| task(mesh, offset()).expect("the mesh has the field");
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("first", |bencher| bencher.iter(|| run(&Indexed::new(mesh))));
    group.bench_function("dragged", |bencher| bencher.iter(|| run(&kept)));
}

fn geometry(criterion: &mut Criterion, mesh: &dyn Mesh3d) {
    first_and_dragged(criterion, "boundary", mesh, |mesh, offset| {
        Ok(Extraction::new(mesh).clipped(Clip::plane([1.0, 0.3, 0.2], 1.0 + offset))?.boundary())
    });
    first_and_dragged(criterion, "isolevel", mesh, |mesh, offset| {
        Extraction::new(mesh).level("pressure", &[offset])
    });
    first_and_dragged(criterion, "plane", mesh, |mesh, offset| {
        let plane = Clip::plane([1.0, 0.3, 0.2], 0.65 + offset);
        Extraction::new(mesh).coloured_by("pressure")?.slice(&plane)
    });
    first_and_dragged(criterion, "ball", mesh, |mesh, offset| {
        let ball = Clip::ball([1.0; 3], 0.5 + offset);
        let clipped = Extraction::new(mesh).coloured_by("pressure")?.clipped(ball)?;
        Ok((clipped.cut(), clipped.boundary()))
    });
    let mut settings = Settings::default();
    settings.length = Some(3.0);
    first_and_dragged(criterion, "100 streamlines", mesh, |mesh, offset| {
        let seed = |i| [0.65 + 0.003 * f64::from(i), 0.5, 0.1 + offset];
        let seeds: Vec<Point> = (0..100).map(seed).collect();
        Tracer::new("velocity", settings).streamlines(mesh, &seeds)
    });
}

/// A dragged isolevel up to the finished picture, since the GPU's triangles never leave it.
#[cfg(feature = "render")]
fn pictures(criterion: &mut Criterion, mesh: &dyn Mesh3d) {
    use vinea::render::Offscreen;
    use vinea::scene::{Compute, Content, Layer, Scene};

    let mut offscreen = match Offscreen::new(&Default::default()) {
        Ok(offscreen) => offscreen,
        Err(error) => return eprintln!("pictures are left out: {error}"),
    };
    let (mesh, mut group) = (Indexed::new(mesh), criterion.benchmark_group("isolevel picture"));
    group.sampling_mode(SamplingMode::Flat);
    for (name, compute) in [("cpu", Compute::Cpu), ("gpu", Compute::Gpu)] {
        let (mut scene, mut offset) = (Scene::default(), slider());
        (scene.compute, scene.layers) = (compute, vec![Layer::new(Content::surface())]);
        let mut draw = || {
            scene.layers[0].content = Content::isosurface("pressure", [offset()]);
            offscreen.draw(&mesh, &scene, [320, 200]).expect("the device can draw the scene")
        };
        group.bench_function(name, |bencher| bencher.iter(&mut draw));
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let arrays = Tetrahedra::cube(29);
    geometry(&mut criterion, &arrays.mesh());
    #[cfg(feature = "render")]
    pictures(&mut criterion, &arrays.mesh());
    criterion.final_summary();
}
