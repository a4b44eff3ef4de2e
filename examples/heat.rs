//! A finite-difference solver for the heat equation, watched on its own array.
//!
//! `cargo run --release --example heat`, or with `-- --frames DIR --steps N` for no window.

mod common;

use vinea::Mesh3d;
use vinea::grid::{ArrayField, GridError, Structured};
use vinea::scene::{Clip, Content, Layer, Scene};

/// The number of points along each side.
const N: usize = 48;
const H: f64 = 1.0 / (N - 1) as f64;

/// The explicit method is stable up to a sixth of H².
const DT: f64 = H * H / 7.0;

/// The unit cube with cold walls, and a heater that circles in it.
struct Heat {
    temperature: Vec<f64>,
    next: Vec<f64>,
    time: f64,
    power: f64,
}

impl Heat {
    /// Takes one explicit step, and returns the heat that the cube holds.
    fn advance(&mut self) -> f64 {
        // The heater is a Gaussian, and so the product of one along each axis.
        let glow = |centre: f64| -> [f64; N] {
            std::array::from_fn(|i| (-((i as f64 * H - centre) / 0.08).powi(2)).exp())
        };
        let (sin, cos) = (150.0 * self.time).sin_cos();
        let [x, y, z] = [0.5 + 0.27 * cos, 0.5 + 0.27 * sin, 0.5].map(glow);

        let old = &self.temperature;
        for (k, j) in (1..N - 1).flat_map(|k| (1..N - 1).map(move |j| (k, j))) {
            for (i, x) in (1..N - 1).zip(&x[1..]) {
                let at = i + N * (j + N * k);
                let around: f64 =
                    [1, N, N * N].iter().map(|step| old[at - step] + old[at + step]).sum();
                let laplacian = (around - 6.0 * old[at]) / (H * H);
                let source = 1e3 * self.power * x * y[j] * z[k];
                self.next[at] = old[at] + DT * (laplacian + source);
            }
        }
        std::mem::swap(&mut self.temperature, &mut self.next);
        self.time += DT;
        self.temperature.iter().sum::<f64>() * H.powi(3)
    }

    /// The solver's array as a mesh. Nothing is copied.
    fn as_mesh(&self) -> Result<impl Mesh3d, GridError> {
        let temperature = ArrayField::on_vertices("temperature", 1, &self.temperature);
        Structured::uniform([N; 3], [0.0; 3], [H; 3])?.with_array(temperature)
    }
}

/// The lower half of the cube with isolines, and the whole of the hot region above it.
fn scene() -> Scene {
    let mut surface = Layer::new(Content::surface()).coloured_by("temperature");
    surface.isolines = 9;
    let mut hot = Layer::new(Content::isosurface("temperature", [0.4])).coloured_by("temperature");
    hot.clipped = false;

    let mut scene = Scene::default();
    scene.layers.extend([surface, hot]);
    scene.clips.push(Clip::plane([0.0, 0.0, 1.0], 0.5));
    scene
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (options, steps) = common::options("Heat", scene(), 100_000)?;

    let mut heat = Heat {
        temperature: vec![0.0; N * N * N],
        next: vec![0.0; N * N * N],
        time: 0.0,
        power: 1.0,
    };
    let taken = vinea::run(options, |monitor| {
        for step in 1..=steps {
            monitor.parameter("power", &mut heat.power, 0.0..=3.0);
            let held = heat.advance();
            monitor.set_time(heat.time);
            monitor.plot("heat held", held);
            if monitor.show(&heat.as_mesh()?)?.is_stop() {
                return Ok(step);
            }
        }
        monitor.finish(&heat.as_mesh()?)?;
        Ok(steps)
    })?;
    println!("finished after {taken} steps, at power {}", heat.power);
    Ok(())
}
