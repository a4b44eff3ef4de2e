//! The options for seeds and integration, which `trace` and the pictures share.

use std::path::PathBuf;

use super::choice::choice;
use super::tag::find_tag;
use super::{Result, values};
use crate::index::Indexed;
use crate::mesh::Point;
use crate::scene::Lines;
use crate::trace::{Direction, Integrator, Seeds, Settings};

#[derive(clap::Args)]
#[command(next_help_heading = "Tracing")]
pub(super) struct FlowArgs {
    /// Start at a point; may be repeated. With no seeds given, they are spread where the flow is fast
    #[arg(long, value_name = "x,y,z", group = "pattern", allow_hyphen_values = true, value_parser = values::numbers::<3>)]
    seed: Vec<Point>,
    /// Start at the points of a table
    #[arg(long, value_name = "FILE.csv", group = "pattern")]
    seeds: Option<PathBuf>,
    /// Start along a line
    #[arg(long, value_name = "x,y,z,x,y,z", group = "pattern", allow_hyphen_values = true, value_parser = values::line)]
    seed_line: Option<[Point; 2]>,
    /// Start within a ball
    #[arg(long, value_name = "cx,cy,cz,r", group = "pattern", allow_hyphen_values = true, value_parser = values::numbers::<4>)]
    seed_ball: Option<[f64; 4]>,
    /// Start on a square grid, given by its centre, normal and side
    #[arg(long, value_name = "cx,cy,cz,nx,ny,nz,side", group = "pattern", allow_hyphen_values = true, value_parser = values::numbers::<7>)]
    seed_grid: Option<[f64; 7]>,
    /// Start on the boundary faces with this tag or name, which `info` lists
    #[arg(long, value_name = "TAG", group = "pattern", allow_hyphen_values = true)]
    seed_boundary: Option<String>,
    /// How many seeds a pattern has [default: 100, or 4000 for trails]
    #[arg(long, value_name = "N", value_parser = values::count)]
    seed_count: Option<usize>,
    /// Stop after this time
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = values::positive)]
    time: Option<f64>,
    /// Stop after this length [default: to suit the mesh, if there is no --time]
    #[arg(long, value_name = "L", allow_hyphen_values = true, value_parser = values::positive)]
    length: Option<f64>,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_steps)]
    max_steps: usize,
    /// Stop a streamline at this speed
    #[arg(long, value_name = "V", default_value_t = 0.0, value_parser = values::number)]
    least_speed: f64,
    /// Which way to go [default: forward for `trace`, both for streamlines in pictures]
    #[arg(long, value_parser = choice::<Direction>())]
    direction: Option<Direction>,
    /// Short for --direction backward
    #[arg(long, conflicts_with = "direction")]
    backward: bool,
    /// Streamlines of one step, or pathlines or streaklines through a series
    #[arg(long, default_value = "stream", value_parser = choice::<Lines>())]
    pub lines: Lines,
    /// The Runge–Kutta method
    #[arg(long, default_value = "dormand-prince", value_parser = choice::<Integrator>())]
    integrator: Integrator,
    /// A fixed time step
    #[arg(long, value_name = "DT", value_parser = values::positive)]
    time_step: Option<f64>,
    /// The error allowed in an adaptive step, as a share of the element's size
    #[arg(long, value_name = "E", default_value_t = Settings::default().tolerance, value_parser = values::positive)]
    step_tolerance: f64,
}

impl FlowArgs {
    /// The seeds that the options ask for. A pattern has as many as `usual`, unless the user says.
    pub fn seeds(&self, usual: Seeds, mesh: &Indexed) -> Result<Seeds> {
        let count = self.seed_count.unwrap_or(usual.count());
        Ok(if let Some(path) = &self.seeds {
            Seeds::Points { points: crate::io::read_points(path)? }
        } else if let Some([from, to]) = self.seed_line {
            Seeds::Line { from, to, count }
        } else if let Some([x, y, z, radius]) = self.seed_ball {
            Seeds::Ball { centre: [x, y, z], radius, count }
        } else if let Some([x, y, z, a, b, c, size]) = self.seed_grid {
            Seeds::Grid { centre: [x, y, z], normal: [a, b, c], size, count }
        } else if let Some(name) = &self.seed_boundary {
            Seeds::Boundary { tag: find_tag(mesh, name)?, count }
        } else if self.seed.is_empty() {
            Seeds::Auto { count }
        } else {
            Seeds::Points { points: self.seed.clone() }
        })
    }

    pub fn settings(&self, default: Direction) -> Settings {
        Settings {
            direction: if self.backward {
                Direction::Backward
            } else {
                self.direction.unwrap_or(default)
            },
            integrator: self.integrator,
            tolerance: self.step_tolerance,
            time_step: self.time_step,
            time: self.time,
            length: self.length,
            max_steps: self.max_steps,
            least_speed: self.least_speed,
        }
    }
}
