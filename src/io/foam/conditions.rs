//! Which of a field's boundary conditions holds on a patch.

use std::sync::Arc;

use regex_lite::Regex;

use super::dictionary::{Dictionary, ValueItem};
use super::patches::PolyPatch;
use crate::io::error::{Error, Result};

/// The most regular expressions among the conditions of one field. Each is tried on each patch.
const MAX_PATTERNS: usize = 256;

/// The value of a `uniformFixedValue` condition that does not change with time.
pub(super) fn constant_value(condition: &Dictionary) -> Option<&[ValueItem]> {
    if condition.words("uniformValue").any(|word| word != "constant") {
        return None;
    }
    condition.value("uniformValue")
}

/// The boundary conditions of a field.
pub(super) struct Conditions<'a> {
    entries: &'a Dictionary,
    /// The last comes first, since it wins.
    patterns: Vec<(Regex, &'a Dictionary)>,
}

impl<'a> Conditions<'a> {
    pub(super) fn new(entries: &'a Dictionary) -> Result<Self> {
        let count = entries.patterns.len();
        if count > MAX_PATTERNS {
            let cause = format!("{count} patterns are beyond the limit of {MAX_PATTERNS}");
            return Err(Error::unsupported(cause).within("boundaryField"));
        }
        let compile = |pattern: &Arc<str>| {
            // Names of patches are short, and so is any pattern that is meant for them.
            let mut builder = regex_lite::RegexBuilder::new(&format!("^(?:{pattern})$"));
            Some((builder.size_limit(1 << 16).build().ok()?, entries.dictionary(pattern)?))
        };
        Ok(Self { entries, patterns: entries.patterns.iter().rev().filter_map(compile).collect() })
    }

    /// A patch's own name comes before its groups, and those before patterns.
    pub(super) fn of(&self, patch: &PolyPatch) -> Option<&'a Dictionary> {
        let mut names = std::iter::once(&patch.name).chain(&patch.groups);
        names.find_map(|name| self.entries.dictionary(name)).or_else(|| {
            let matching = self.patterns.iter().find(|(pattern, _)| pattern.is_match(&patch.name));
            matching.map(|&(_, condition)| condition)
        })
    }
}
