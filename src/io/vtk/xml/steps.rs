//! Time steps within one data set: it lists their times, and each array the steps it is for.

use rustc_hash::FxHashMap;

use crate::io::error::{Error, Result};
use crate::io::text;
use crate::io::xml::XmlElement;

/// The time of each step; none for a plain data set.
pub(super) fn times(body: &XmlElement) -> Result<Vec<f64>> {
    let time = |word: &str| {
        let fault = || Error::malformed(format_args!("{word:?} among the TimeValues is no number"));
        text::parse_float(word.as_bytes()).ok_or_else(fault)
    };
    body.run(|| body.get("TimeValues").unwrap_or_default().split_whitespace().map(time).collect())
}

/// Of the arrays with one name in one element, keeps only that which holds at `step`: the one
/// that was written last by then.
pub(super) fn select(node: &mut XmlElement, step: usize) {
    let identity = |array: &XmlElement, position: usize| {
        // Coordinates need no name, and are then told apart by their order among their step's.
        (array.get("Name").map(String::from), array.get("Name").map_or(position, |_| 0))
    };
    let mut latest = FxHashMap::default();
    let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
    for (index, array) in node.children.iter().enumerate() {
        let Some(steps) = array.get("TimeStep") else { continue };
        let steps = steps.split_whitespace().filter_map(|word| word.parse::<usize>().ok());
        let Some(since) = steps.filter(|&since| since <= step).max() else { continue };
        let position = counts.entry(since).or_default();
        *position += 1;
        let held = latest.entry(identity(array, *position)).or_insert((since, index));
        *held = (since, index).max(*held);
    }
    let mut is_kept: Vec<_> = node.children.iter().map(|c| c.get("TimeStep").is_none()).collect();
    latest.into_values().for_each(|(_, index)| is_kept[index] = true);
    let mut is_kept = is_kept.into_iter();
    node.children.retain(|_| is_kept.next() == Some(true));
    node.children.iter_mut().for_each(|child| select(child, step));
}
