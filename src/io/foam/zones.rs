//! The named sets of a mesh's cells and faces.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use super::case::FoamCase;
use super::dictionary::{DictionaryParser, ValueItem};
use crate::io::budget::check_growth;
use crate::io::error::{Error, Result};
use crate::io::reading::Reading;

/// The members of each zone that has any.
pub(super) type Zones = BTreeMap<String, Vec<usize>>;

/// Reads the zones of a `kind`, which is `cell`, `face` or `point`, if `folder` has any. `shares`
/// tells where each processor's items of that kind lie in the whole mesh.
pub(super) fn read(
    case: &FoamCase,
    folder: &Path,
    kind: &str,
    shares: &[Range<usize>],
    reading: &mut Reading,
) -> Result<Zones> {
    let mut zones = Zones::new();
    let file = folder.join(format!("{kind}Zones"));
    if !case.has(&file) {
        return Ok(zones);
    }
    let mut total = 0;
    for (document, share) in case.documents(&file, shares.len(), reading)?.iter().zip(shares) {
        for (name, zone) in
            DictionaryParser::new(document, &case.folder).named_list(document, reading)?
        {
            let members = zones.entry(name.clone()).or_default();
            for item in zone.value(&format!("{kind}Labels")).unwrap_or_default() {
                // A macro could name one long list many times.
                total += labels(item).len();
                check_growth(total, document.len() + share.end)?;
                for &label in labels(item) {
                    if !(0.0..share.len() as f64).contains(&label) {
                        let cause = format!("{kind} {label} is not among the {}", share.len());
                        let error = Error::malformed(cause).within(&format!("zone {name:?}"));
                        return Err(error.in_file(&document.path));
                    }
                    members.push(share.start + label as usize);
                }
            }
        }
    }
    zones.retain(|_, members| !members.is_empty());
    Ok(zones)
}

fn labels(item: &ValueItem) -> &[f64] {
    match item {
        ValueItem::Numbers(list) => &list.numbers,
        ValueItem::Number(label) => std::slice::from_ref(label),
        _ => &[],
    }
}
