//! What to tell a user whose layer shows nothing, or less than they may expect.

use std::collections::BTreeMap;

use super::{Drawing, Drawn, Geometry};
use crate::index::Indexed;
use crate::notation::number;
use crate::scene::{Content, Layer, Lines};
use crate::trace::Trace;

pub(crate) const CLIPPED_AWAY: &str = "the clips keep nothing of it";

/// Whether the renderer, which does the trimming, will leave no point of a layer.
pub(super) fn is_clipped_away(drawing: &Drawing, layer: &Layer, drawn: &Drawn) -> bool {
    let rounding = 1e-9 * drawing.bounds.diagonal();
    drawn.parts.iter().all(|part| match &*part.geometry {
        Geometry::Surface(surface) => surface.points.iter().all(|&point| {
            drawing.trimming(layer, part).any(|(_, clip)| clip.beyond(point.into()) > rounding)
        }),
        other => other.is_empty(),
    })
}

pub(crate) fn cut_misses(mesh: &Indexed) -> String {
    let [low, high] =
        [mesh.bounds().min(), mesh.bounds().max()].map(|corner| corner.map(number).join(", "));
    format!("the cut misses the inside of the mesh, which spans ({low}) to ({high})")
}

/// How many traces stopped for each reason.
pub(super) fn summary(traces: &[Trace]) -> String {
    let mut stops = BTreeMap::<String, usize>::new();
    traces.iter().for_each(|trace| *stops.entry(trace.stop.to_string()).or_default() += 1);
    let reasons: Vec<_> = stops.iter().map(|(stop, traces)| format!("{traces} {stop}")).collect();
    if traces.is_empty() {
        "no seeds".into()
    } else {
        format!("{} seeds; stops: {}", traces.len(), reasons.join(", "))
    }
}

/// A hint for a layer with nothing to draw.
pub(crate) fn why_empty(content: &Content, mesh: &Indexed) -> String {
    match content {
        Content::Isosurface { of, .. } | Content::Volume { of, .. } => match mesh.range(of) {
            Ok(Some([low, high])) => format!(
                "nothing at this level; {:?} runs from {} to {}",
                of.field,
                number(low),
                number(high)
            ),
            _ => format!("{:?} has no finite values", of.field),
        },
        Content::Slice { .. } => cut_misses(mesh),
        Content::Traces { lines: Lines::Streak, .. } => {
            "no particle has moved yet; go to a later step".into()
        }
        Content::Traces { .. } | Content::Trails { .. } => {
            "no particle has moved; are the seeds in the flow?".into()
        }
        Content::Glyphs { on_cuts: true, .. } => {
            "arrows on cuts need a clip or a slice through the mesh".into()
        }
        Content::Outline {} => "the boundary has no creases".into(),
        _ => "no elements to show".into(),
    }
}
