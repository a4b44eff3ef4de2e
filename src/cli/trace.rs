//! `vinea trace`: where particles go.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::choice::choice;
use super::define::DefineArgs;
use super::flow::FlowArgs;
use super::input::InputArgs;
use super::output::{check_name, note, print};
use super::{Result, milliseconds, usage};
use crate::index::{Indexed, Quantity, Timeline};
use crate::layer::{DeviceWork, Geometry, Offload, Snapshot};
use crate::mesh::Point;
use crate::notation::significant;
use crate::scene::{Compute, Lines};
use crate::trace::{Direction, Trace, Tracer};

#[derive(clap::Args)]
pub(super) struct TraceArgs {
    /// The vector field or formula
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    field: String,
    #[command(flatten)]
    define: DefineArgs,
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

impl TraceArgs {
    pub fn run(self) -> Result {
        if let Some(path) = &self.output {
            check_name(path, &["vtp"])?;
        }
        if self.compute == Compute::Gpu
            && (self.output.is_some() || self.flow.lines != Lines::Stream)
        {
            return Err(usage(
                "the GPU finds only the ends of streamlines, so it goes with neither --output nor --lines",
            ));
        }
        let mut offload = Offload::for_figures(self.compute)?;
        let (seeds, traces, ms) = self.input.with_mesh(|mesh, timeline| {
            let pattern = self.flow.seeds(Default::default(), mesh)?;
            let start = Instant::now();
            let mesh = &self.define.apply(mesh, &Default::default())?;
            let seeds = pattern.points(mesh, &*self.field)?;
            let traces = self.trace(mesh, timeline, &seeds, &mut offload)?;
            Ok((seeds, traces, milliseconds(start)))
        })?;
        if seeds.is_empty() {
            note("there are no seeds; is the field zero everywhere?");
        }
        if let Some(path) = &self.output {
            crate::io::write_traces(path, &traces)?.iter().for_each(note);
        }
        if !self.json {
            return print_table(&traces);
        }
        let entries = seeds.iter().zip(&traces).map(|(seed, trace)| as_json(seed, trace));
        print(json!({ "ms": ms, "traces": Vec::from_iter(entries) }))
    }

    fn trace(
        &self,
        mesh: &Indexed,
        timeline: &Timeline,
        seeds: &[Point],
        offload: &mut Offload,
    ) -> Result<Vec<Trace>> {
        let field = Quantity::new(&self.field);
        let settings = self.flow.settings(Direction::Forward);
        let work = DeviceWork::TraceEnds { of: &field, seeds, settings: &settings };
        let offer = offload.offer(mesh, work, None, self.compute, Default::default())?;
        if let Some(shortfall) = offer.shortfall {
            note(shortfall);
        }
        if let Some(Geometry::Traces(traces)) = offer.result {
            return Ok(traces);
        }
        let lines = self.flow.lines;
        let snapshot = Snapshot::of(mesh).in_series(timeline);
        if let Some(caveat) = lines.caveat(snapshot) {
            note(caveat);
        }
        let step = self.input.step.unwrap_or(0);
        Ok(lines.trace(&Tracer::new(&field, settings), snapshot, step, seeds)?)
    }
}

fn as_json(seed: &Point, trace: &Trace) -> serde_json::Value {
    let mut entry = json!({
        "seed": seed,
        "end": trace.end(),
        "time": trace.duration(),
        "length": trace.length,
        "stop": trace.stop,
    });
    if let Some(stop) = trace.backward_stop {
        entry["backward_end"] = json!(trace.samples[0].point);
        entry["backward_stop"] = json!(stop);
    }
    entry
}

fn print_table(traces: &[Trace]) -> Result {
    print(format_args!("{:>5}  {:8}  {:>12}  {:>12}  end", "seed", "stop", "time", "length"))?;
    for (seed, trace) in traces.iter().enumerate() {
        let time = significant(trace.duration(), 6);
        let length = significant(trace.length, 6);
        let end = trace.end().map(|x| significant(x, 8)).join(", ");
        print(format_args!("{seed:5}  {:8}  {time:>12}  {length:>12}  {end}", trace.stop))?;
    }
    Ok(())
}
