//! The keywords with which decks that are typed by hand make rows of nodes and elements.

use glam::DVec3;

use super::keyword::{DataLine, KeywordLine};
use super::model::{AbaqusModel, SetKind};
use crate::io::error::{Error, Result, ensure};
use crate::io::reading::Reading;
use crate::io::text::to_str;
use crate::io::{cursor, lines};

/// What a node or an element takes of the budget, beside the numbers of an element's nodes.
const COST: usize = 8;

/// Carries out one data line of `*NGEN`, `*NFILL` or `*ELGEN`.
pub(super) fn run(
    keyword: &KeywordLine,
    data: &DataLine,
    model: &mut AbaqusModel,
    reading: &mut Reading,
) -> Result<()> {
    let is_curved = keyword.value("LINE").is_some_and(|line| !line.eq_ignore_ascii_case("L"));
    if is_curved || keyword.has("SINGULAR") || keyword.has("TWOSTEP") {
        return Err(Error::unsupported("only straight rows with an even bias are supported"));
    }
    let set = keyword.value("NSET");
    match keyword.name.as_str() {
        "NGEN" => {
            let ends = [data.integer(0)?, data.integer(1)?];
            let step = data.optional_integer(2)?.filter(|&step| step != 0).unwrap_or(1);
            let span = ends[1].saturating_sub(ends[0]);
            ensure!(span.checked_rem(step) == Some(0), "steps of {step} do not lead to the end");
            let intervals = (span / step).unsigned_abs() as usize;
            let step = step.saturating_abs() * span.signum();
            fill_row(model, set, &Row { ends, intervals, step, bias: 1.0 })
        }
        "NFILL" => {
            let mut bound = |k: usize| model.node_numbers(&to_str(data.field(k)), reading);
            let starts = bound(0)?;
            let ends = bound(1)?;
            let intervals = cursor::count(data.integer(2)?)?;
            let step = data.optional_integer(3)?.unwrap_or(1);
            let bias = keyword.value("BIAS").map(|bias| lines::number(bias.as_bytes()));
            let bias = bias.unwrap_or(Ok(1.0))?;
            for ends in starts.into_iter().zip(ends) {
                fill_row(model, set, &Row { ends: ends.into(), intervals, step, bias })?;
            }
            Ok(())
        }
        _ => repeat_element(model, keyword.value("ELSET"), data),
    }
}

struct Row {
    /// The numbers of the nodes at both ends.
    ends: [i64; 2],
    intervals: usize,
    /// The difference between the numbers of neighbours.
    step: i64,
    /// The length of an interval, divided by that of the next.
    bias: f64,
}

fn fill_row(model: &mut AbaqusModel, set: Option<&str>, row: &Row) -> Result<()> {
    model.budget.spend(row.intervals.saturating_mul(COST), "the generated nodes")?;
    let start = DVec3::from(model.mesh().point(row.ends[0])?);
    let end = DVec3::from(model.mesh().point(row.ends[1])?);
    let distance = |intervals: usize| {
        if row.bias == 1.0 { intervals as f64 } else { 1.0 - row.bias.powf(-(intervals as f64)) }
    };
    for k in 1..row.intervals {
        let number = row.ends[0].wrapping_add(row.step.wrapping_mul(k as i64));
        let point = start.lerp(end, distance(k) / distance(row.intervals));
        model.mesh().add_node(number, point.into())?;
        model.add_to_set(SetKind::Nodes, set, number);
    }
    for number in row.ends {
        model.add_to_set(SetKind::Nodes, set, number);
    }
    Ok(())
}

/// Repeats an element into a row, the row into a layer, and the layer into a block.
fn repeat_element(model: &mut AbaqusModel, set: Option<&str>, data: &DataLine) -> Result<()> {
    let master = data.integer(0)?;
    let missing = || Error::malformed(format_args!("element {master} is not defined"));
    let position = model.mesh().elements.position(master).ok_or_else(missing)?;
    let (family, nodes) = model.mesh().element(position);
    let nodes = nodes.to_vec();
    // For each copy, what is added to its nodes' numbers and to its own.
    let mut shifts = vec![[0_i64; 2]];
    for first in [1, 4, 7] {
        let field = |k: usize| data.optional_integer(first + k).map(|value| value.unwrap_or(1));
        let count = cursor::count(field(0)?)?.max(1);
        let steps = [field(1)?, field(2)?];
        let cost = shifts.len().saturating_mul(count - 1).saturating_mul(COST + nodes.len());
        model.budget.spend(cost, "the generated elements")?;
        let shifted = |k: i64, shift: &[i64; 2]| {
            [0, 1].map(|i| shift[i].wrapping_add(steps[i].wrapping_mul(k)))
        };
        let copies = (0..count as i64).flat_map(|k| shifts.iter().map(move |s| shifted(k, s)));
        shifts = copies.collect();
    }
    model.add_to_set(SetKind::Elements, set, master);
    for &[of_nodes, of_element] in &shifts[1..] {
        let number = master.wrapping_add(of_element);
        let nodes: Vec<i64> = nodes.iter().map(|node| node.wrapping_add(of_nodes)).collect();
        model.mesh().add_element(number, family, &nodes)?;
        model.add_to_set(SetKind::Elements, set, number);
    }
    Ok(())
}
