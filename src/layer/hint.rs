//! Hints that several kinds of layer give when they show nothing.

use crate::index::{Indexed, Quantity};
use crate::notation::{number, range};

pub(crate) fn cut_misses(mesh: &Indexed) -> String {
    let low = mesh.bounds().min().map(number).join(", ");
    let high = mesh.bounds().max().map(number).join(", ");
    format!("the cut misses the inside of the mesh, which spans ({low}) to ({high})")
}

pub(super) fn level_misses(mesh: &Indexed, of: &Quantity) -> String {
    let name = &of.field;
    match mesh.range(of) {
        Ok(Some(ends)) => format!("nothing at this level; {name:?} runs from {}", range(ends)),
        Ok(None) | Err(_) => format!("{name:?} has no finite values"),
    }
}

pub(super) fn no_particle_moved() -> String {
    "no particle has moved; are the seeds in the flow?".into()
}
