//! The options that choose a part of the mesh.

use super::values;
use crate::scene::{Submesh, Threshold};

#[derive(clap::Args)]
#[command(next_help_heading = "Part of the mesh")]
pub(super) struct SubmeshArgs {
    /// Show only this block or region, by name or by number from 1; may be repeated
    #[arg(long, visible_alias = "block", value_name = "NAME")]
    region: Vec<String>,
    /// Show only these vertices of each structured block, counted from 1; one index is a plane
    #[arg(long, value_name = "i=1:9,k=3", value_delimiter = ',', value_parser = range)]
    indices: Vec<(usize, [i64; 2])>,
    /// Show only the elements on which a field lies from MIN to MAX; either may be empty
    #[arg(long, value_name = "NAME,MIN,MAX", value_parser = threshold)]
    threshold: Option<Threshold>,
    /// Let the threshold keep an element if any of its vertices passes, and not only if all do
    #[arg(long, requires = "threshold")]
    any_vertex: bool,
}

impl SubmeshArgs {
    pub fn apply(&self, submesh: &mut Submesh) {
        if !self.region.is_empty() {
            submesh.regions.clone_from(&self.region);
        }
        for &(axis, range) in &self.indices {
            *[&mut submesh.i, &mut submesh.j, &mut submesh.k][axis] = Some(range);
        }
        if let Some(threshold) = self.threshold.clone() {
            submesh.threshold = Some(Threshold { any_vertex: self.any_vertex, ..threshold });
        }
    }
}

fn range(text: &str) -> Result<(usize, [i64; 2]), String> {
    let parse = || {
        let (name, range) = text.split_once('=')?;
        let axis =
            ["i", "j", "k"].iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()))?;
        let (first, last) = range.split_once(':').unwrap_or((range, range));
        Some((axis, [first.trim().parse().ok()?, last.trim().parse().ok()?]))
    };
    parse().ok_or_else(|| "it takes i, j or k with an index or a range, as in k=3 or i=1:9".into())
}

fn threshold(text: &str) -> Result<Threshold, String> {
    let [max, min, name] = text.rsplitn(3, ',').collect::<Vec<_>>()[..] else {
        return Err("it takes a field and two bounds, as in pressure,0,1 or pressure,,1".into());
    };
    let bound = |text: &str| (!text.trim().is_empty()).then(|| values::number(text)).transpose();
    match (bound(min)?, bound(max)?) {
        (Some(min), Some(max)) if min > max => Err("MIN must not be above MAX".into()),
        (min, max) => Ok(Threshold::new(name, min, max)),
    }
}
