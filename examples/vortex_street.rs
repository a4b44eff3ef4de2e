//! A lattice-Boltzmann flow past a cylinder, with particles carried along as it evolves.
//!
//! The solver keeps nine populations for each node and no velocity at all. A field of its own
//! computes that for the few nodes that are asked for. The window is pumped on this thread.

mod common;

use vinea::embed::Monitor;
use vinea::grid::{Role, Structured, Subset};
use vinea::mesh::FieldInfo;
use vinea::scene::{Colour, Content, Layer, Lines, Scene};
use vinea::trace::Seeds;
use vinea::{Element, Field};

const NX: usize = 240;
const NY: usize = 80;
const INFLOW: f64 = 0.1;

/// The directions of the D2Q9 lattice. Opposite ones are at opposite ends of the list.
const DIRECTIONS: [[isize; 2]; 9] =
    [[-1, -1], [0, -1], [1, -1], [-1, 0], [0, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];

type Populations = [f64; 9];

fn is_solid(x: f64, y: f64) -> bool {
    (x - 45.0).hypot(y - 40.7) < 8.0
}

fn equilibrium(density: f64, [u, v]: [f64; 2]) -> Populations {
    DIRECTIONS.map(|[x, y]| {
        let weight = [4.0 / 9.0, 1.0 / 9.0, 1.0 / 36.0][x.unsigned_abs() + y.unsigned_abs()];
        let along = 3.0 * (x as f64 * u + y as f64 * v);
        weight * density * (1.0 + along + 0.5 * along * along - 1.5 * (u * u + v * v))
    })
}

fn density(populations: &Populations) -> f64 {
    populations.iter().sum()
}

fn velocity(populations: &Populations) -> [f64; 2] {
    let momentum = |axis: usize| -> f64 {
        populations.iter().zip(DIRECTIONS).map(|(f, direction)| f * direction[axis] as f64).sum()
    };
    let density = density(populations);
    [momentum(0) / density, momentum(1) / density]
}

/// Streams and collides once. Populations bounce back from the cylinder.
fn advance(old: &[Populations], new: &mut [Populations], solid: &[bool], viscosity: f64) {
    let relaxation_time = 0.5 + 3.0 * viscosity;
    for (node, out) in new.iter_mut().enumerate() {
        let column = node % NX;
        let row = node / NX;
        // The first column keeps the inflow.
        if solid[node] || column == 0 {
            continue;
        }
        let arrived: Populations = std::array::from_fn(|i| {
            let [x, y] = DIRECTIONS[i];
            let from_column = column.wrapping_add_signed(-x).min(NX - 1);
            let from_row = (row + NY).wrapping_add_signed(-y) % NY;
            let from = from_column + NX * from_row;
            if solid[from] { old[node][8 - i] } else { old[from][i] }
        });
        // The last column holds the pressure at the outlet.
        let density = if column == NX - 1 { 1.0 } else { density(&arrived) };
        let balanced = equilibrium(density, velocity(&arrived));
        *out = std::array::from_fn(|i| arrived[i] + (balanced[i] - arrived[i]) / relaxation_time);
    }
}

struct Velocity<'a>(&'a [Populations]);

impl Field for Velocity<'_> {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices("velocity", 2)
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        value.copy_from_slice(&velocity(&self.0[element.vertex_indices()[vertex]]));
    }
}

fn scene() -> Scene {
    let seeds = Seeds::Line { from: [20.0, 28.0, 0.0], to: [20.0, 53.0, 0.0], count: 14 };
    let mut smoke = Layer::new(Content::streamlines("velocity", seeds));
    if let Content::Traces { lines, .. } = &mut smoke.content {
        *lines = Lines::Streak;
    }
    smoke.colour = Colour::Solid { rgb: [255; 3] };
    smoke.width = 0.5;
    let mut scene = Scene::default();
    scene.layers.extend([Layer::new(Content::surface()).coloured_by("velocity"), smoke]);
    scene
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (options, steps) = common::options("Vortex street", scene(), 1_000_000)?;
    let solid: Vec<bool> =
        (0..NX * NY).map(|node| is_solid((node % NX) as f64, (node / NX) as f64)).collect();
    // A push to one side starts the shedding early.
    let start = |node: usize| {
        if solid[node] {
            [0.0; 2]
        } else {
            [INFLOW, if (50..90).contains(&(node % NX)) { 0.04 } else { 0.0 }]
        }
    };
    let mut populations: Vec<Populations> =
        (0..NX * NY).map(|node| equilibrium(1.0, start(node))).collect();
    let mut spare = populations.clone();
    let mut viscosity = 0.014;

    // Particles move in the field of each frame, so these are worth more than the usual 5 %.
    let mut monitor = Monitor::new(options.time_budget(0.6))?;
    for _ in 0..steps {
        monitor.parameter("viscosity", &mut viscosity, 0.012..=0.1);
        advance(&populations, &mut spare, &solid, viscosity);
        std::mem::swap(&mut populations, &mut spare);
        monitor.plot("cross flow in the wake", velocity(&populations[90 + NX * 40])[1]);

        let grid = Structured::uniform([NX, NY, 1], [0.0; 3], [1.0; 3])?
            .with_field(Velocity(&populations));
        let in_cylinder =
            |cell: usize| is_solid((cell % (NX - 1)) as f64 + 0.5, (cell / (NX - 1)) as f64 + 0.5);
        let fluid =
            Subset::new(&grid, |cell| if in_cylinder(cell) { Role::Removed } else { Role::Kept });
        if monitor.show(&fluid)?.is_stop() {
            break;
        }
    }
    let [speed, _] = velocity(&populations[NX * NY / 2 - 1]);
    println!("finished with a speed of {speed:.3} at the outlet");
    Ok(())
}
