//! `vinea trace`: where particles go.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::choice::choice;
use super::flow::FlowArgs;
use super::input::InputArgs;
use super::{Result, check_output, milliseconds, note, print, usage};
use crate::notation::significant;
use crate::scene::{Compute, Lines};
use crate::stage::{Engine, Subject, Work, trace_lines};
use crate::trace::{Direction, Trace, Tracer};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The vector field
    #[arg(long, value_name = "NAME")]
    field: String,
    /// Write the traces, with time and speed along them
    #[arg(short, long, value_name = "OUT.vtp")]
    output: Option<PathBuf>,
    /// With gpu, find the ends in compute shaders: by RK4, in single precision
    #[arg(long, default_value = "auto", value_parser = choice::<Compute>())]
    compute: Compute,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    flow: FlowArgs,
}

impl Args {
    pub fn run(self) -> Result {
        self.output.as_deref().map(|path| check_output(path, &["vtp"])).transpose()?;
        let pattern = self.flow.seeds(Default::default())?;
        if self.compute == Compute::Gpu
            && (self.output.is_some() || self.flow.lines != Lines::Stream)
        {
            return Err(usage(
                "the GPU finds only the ends of streamlines, so it goes with neither --output nor --lines",
            ));
        }
        let mut engine = Engine::for_figures(self.compute)?;
        let (seeds, traces, ms) = self.input.with_mesh(|mesh, timeline| {
            let start = Instant::now();
            let seeds = pattern.points(mesh, &*self.field)?;
            let (field, settings) =
                (self.field.as_str().into(), self.flow.settings(Direction::Forward));
            let mut offer = engine.offer(
                mesh,
                Work::Ends(&field, &seeds, &settings),
                None,
                self.compute,
                settings.tolerance,
            )?;
            offer.shortfall.take().into_iter().for_each(note);
            let (subject, step) = (
                Subject { timeline: Some(timeline), ..Subject::of(mesh) },
                self.input.step.unwrap_or(0),
            );
            let on_cpu = || {
                trace_lines(&Tracer::new(&field, settings), self.flow.lines, subject, step, &seeds)
            };
            let traces = offer.traces().map_or_else(on_cpu, Ok)?;
            Ok((seeds, traces, milliseconds(start)))
        })?;
        if seeds.is_empty() {
            note("there are no seeds; is the field zero everywhere?");
        }
        if let Some(path) = &self.output {
            crate::io::write_traces(path, &traces)?.iter().for_each(note);
        }
        if self.json {
            let entry = |(seed, trace): (_, &Trace)| {
                let mut entry = json!({ "seed": seed, "end": trace.end(), "time": trace.duration(), "length": trace.length, "stop": trace.stop });
                if let Some(stop) = trace.backward_stop {
                    (entry["backward_end"], entry["backward_stop"]) =
                        (json!(trace.samples[0].point), json!(stop));
                }
                entry
            };
            return print(
                json!({ "ms": ms, "traces": Vec::from_iter(seeds.iter().zip(&traces).map(entry)) }),
            );
        }
        print(format_args!("{:>5}  {:8}  {:>12}  {:>12}  end", "seed", "stop", "time", "length"))?;
        traces.iter().enumerate().try_for_each(|(seed, trace)| {
            let [time, length] = [trace.duration(), trace.length].map(|x| significant(x, 6));
            let end = trace.end().map(|x| significant(x, 8)).join(", ");
            print(format_args!("{seed:5}  {:8}  {time:>12}  {length:>12}  {end}", trace.stop))
        })
    }
}
