//! `vinea trace`: where particles go.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::flow::FlowArgs;
use super::input::InputArgs;
use super::{Result, milliseconds, note, print};
use crate::notation::significant;
use crate::stage::{Subject, trace_lines};
use crate::trace::{Direction, Trace, Tracer};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The vector field
    #[arg(long, value_name = "NAME")]
    field: String,
    /// Write the traces, with time and speed along them
    #[arg(short, long, value_name = "OUT.vtp")]
    output: Option<PathBuf>,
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
        let pattern = self.flow.seeds()?;
        let (seeds, traces, ms) = self.input.with_mesh(|mesh, timeline| {
            let start = Instant::now();
            let seeds = pattern.points(mesh, &*self.field)?;
            let tracer = Tracer::new(&*self.field, self.flow.settings(Direction::Forward));
            let subject = Subject { timeline: Some(timeline), ..Subject::of(mesh) };
            let traces = trace_lines(
                &tracer,
                self.flow.lines,
                subject,
                self.input.step.unwrap_or(0),
                &seeds,
            )?;
            Ok((seeds, traces, milliseconds(start)))
        })?;
        if seeds.is_empty() {
            note("there are no seeds; `vinea info` lists the boundary's tags");
        }
        if let Some(path) = &self.output {
            crate::io::write_traces(path, &traces)?;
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
