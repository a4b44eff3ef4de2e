//! The command line: one file for each subcommand, and the options that they share.
//!
//! Results go to standard output and messages to standard error. The exit status is 0 on success,
//! 1 for bad input and 2 for bad usage.

mod choice;
mod clips;
mod compare;
mod convert;
mod define;
#[cfg(feature = "render")]
mod doctor;
mod extract;
mod flow;
mod heap;
mod info;
mod input;
mod measure;
mod numbers;
mod output;
#[cfg(feature = "render")]
mod picture;
mod probe;
mod ranks;
#[cfg(feature = "render")]
mod render;
mod scene;
mod steps;
mod submesh;
mod sweep;
mod symmetry;
mod table;
mod tag;
mod thin;
mod trace;
mod values;
#[cfg(feature = "viewer")]
mod view;

use std::ffi::OsString;
use std::fmt::Display;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

use crate::parallel::Ranks;
use output::{print, tell};

type Result<T = ()> = std::result::Result<T, crate::mesh::BoxError>;

const EXAMPLES: &str = "Examples:
  vinea                                          open the demo
  vinea flow.vtu --clip-plane 0,0,1,0.5          open a file, cut at z = 0.5
  vinea render flow.vtu --field T --level 400 -o level.png
  vinea render flow.vtu --streamlines V --tubes -o flow.png
  vinea extract flow.vtu --only cut --clip-ball 0,0,0,2 -o cut.vtp
  vinea probe flow.vtu --field T --at 1,0,-2
  vinea measure beam.vtu --field 'mises(S)'";

/// Shows and measures 3D simulation data: clips, isosurfaces, streamlines, plots and integrals.
#[derive(Parser)]
#[command(name = "vinea", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[cfg(feature = "viewer")]
    #[command(flatten)]
    view: view::ViewArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Draws a picture, a sequence of them or a movie, without a window
    #[cfg(feature = "render")]
    Render(Box<render::RenderArgs>),
    /// Counts or writes one kind of geometry
    Extract(Box<extract::ExtractArgs>),
    /// Lists a mesh's elements, bounds and fields
    Info(info::InfoArgs),
    /// Evaluates a field at points or along a line
    Probe(Box<probe::ProbeArgs>),
    /// Integrates a field, and finds its mean, its extremes and its flux
    Measure(Box<measure::MeasureArgs>),
    /// Follows particles through a vector field
    Trace(Box<trace::TraceArgs>),
    /// Thins a mesh to its tracery, which keeps every edge
    Thin(thin::ThinArgs),
    /// Writes a mesh in another format
    Convert(convert::ConvertArgs),
    /// Says what this machine offers for drawing, and what to install
    #[cfg(feature = "render")]
    Doctor,
    /// Prints the completions for a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the `vinea` program.
pub fn main() -> ExitCode {
    report(obey(Cli::parse())).into()
}

/// Runs the program within another, such as an interpreter, and gives its exit status. The first
/// argument is the program's name.
pub fn run(arguments: Vec<OsString>) -> u8 {
    match Cli::try_parse_from(arguments) {
        Ok(cli) => report(obey(cli)),
        Err(message) => {
            // If even that fails, there is nobody left to tell.
            let _ = message.print();
            if message.use_stderr() { 2 } else { 0 }
        }
    }
}

/// [`run`] on each of some ranks, which all get the same arguments and give the same status. Each
/// reads its share of a file's pieces, for `render`, `extract` or `measure`.
pub fn run_among(arguments: Vec<OsString>, ranks: &Ranks) -> u8 {
    let work = || {
        let ranks = &ranks.together(|| ranks.clone().with_environment())?;
        let cli = match Cli::try_parse_from(arguments) {
            Ok(cli) => cli,
            Err(help) if !help.use_stderr() => return print(help),
            Err(mistake) => return Err(mistake.into()),
        };
        match cli.command {
            #[cfg(feature = "render")]
            Some(Command::Render(_)) => {}
            Some(Command::Extract(_) | Command::Measure(_)) => {}
            _ => return Err(usage("under MPI the commands are render, extract and measure")),
        }
        ranks.run(|| ranks::as_current(ranks, || ranks.together(|| obey(cli))))
    };
    let own = ranks::as_current(ranks, || report(ranks.together(work)));
    ranks.together(|| Ok(ranks.broadcast(own))).unwrap_or(1)
}

/// Sends to standard error what the variable `VINEA_LOG` asks for, unless there is a log already.
pub fn start_log() {
    let filter = env_logger::Env::new().filter_or("VINEA_LOG", "vinea=warn");
    let _ = env_logger::Builder::from_env(filter).try_init();
}

fn obey(cli: Cli) -> Result {
    start_log();
    match cli.command {
        #[cfg(feature = "render")]
        Some(Command::Render(args)) => args.run(),
        Some(Command::Extract(args)) => args.run(),
        Some(Command::Info(args)) => args.run(),
        Some(Command::Probe(args)) => args.run(),
        Some(Command::Measure(args)) => args.run(),
        Some(Command::Trace(args)) => args.run(),
        Some(Command::Thin(args)) => args.run(),
        Some(Command::Convert(args)) => args.run(),
        #[cfg(feature = "render")]
        Some(Command::Doctor) => doctor::run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "vinea", &mut script);
            print(String::from_utf8_lossy(&script))
        }
        #[cfg(feature = "viewer")]
        None => cli.view.run(),
        #[cfg(not(feature = "viewer"))]
        None => Err(usage("this build has no viewer; name a command, or see --help")),
    }
}

/// Tells of an error, and gives the exit status.
fn report(outcome: Result) -> u8 {
    let Err(error) = outcome else { return 0 };
    let (message, status) = match error.downcast::<clap::Error>() {
        Ok(usage) => (usage.to_string(), 2),
        Err(error) => (format!("error: {error}"), 1),
    };
    tell(message);
    status
}

/// An error for options that do not go together.
fn usage(message: impl Display) -> crate::mesh::BoxError {
    Box::new(clap::Error::raw(ErrorKind::ArgumentConflict, message))
}

fn milliseconds(since: std::time::Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e3
}

#[test]
fn the_options_are_consistent() {
    Cli::command().debug_assert();
}
