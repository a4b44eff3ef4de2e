//! What to offer a user: derived fields unasked, and completions while typing.

use std::ops::Range;

use super::functions::BUILTINS;
use super::groups::component_groups;
use super::operand::{component_names, tensor_layout};
use super::scope::Scope;
use super::token::{is_name_char, quoted};
use crate::mesh::FieldInfo;

/// A formula, or a part of one, that a user may want.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// The text to use.
    pub formula: String,
    /// What it means, in a few words.
    pub about: String,
}

impl Suggestion {
    pub(crate) fn new(formula: impl Into<String>, about: impl Into<String>) -> Self {
        Self { formula: formula.into(), about: about.into() }
    }
}

/// The ways to finish the word before the cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The bytes that a suggestion takes the place of.
    pub replaces: Range<usize>,
    /// Fields first, then functions.
    pub suggestions: Vec<Suggestion>,
}

/// The formula for the luminance of a field of colours, as PLY and OBJ files have.
pub(crate) fn luminance_of(info: &FieldInfo) -> Option<String> {
    let is_colour = matches!((info.name.as_str(), info.components), ("RGB", 3) | ("RGBA", 4));
    is_colour.then(|| format!("luminance({})", info.name))
}

impl Scope<'_> {
    /// What is worth deriving from the field, definition or group with this name: von Mises, the
    /// principal values and the components of a tensor; vorticity, divergence and Q of a vector;
    /// the luminance of colours.
    pub(crate) fn derived_from(&self, name: &str) -> Vec<Suggestion> {
        let Ok(info) = self.check(name) else { return Vec::new() };
        let name = quoted(name);
        if let Some(formula) = luminance_of(&info) {
            vec![Suggestion::new(formula, "brightness")]
        } else if tensor_layout(info.components, &info.component_names).is_some() {
            let mut derived = vec![
                Suggestion::new(format!("mises({name})"), "von Mises"),
                Suggestion::new(format!("principal({name})[max]"), "highest principal value"),
                Suggestion::new(format!("principal({name})[mid]"), "middle principal value"),
                Suggestion::new(format!("principal({name})[min]"), "lowest principal value"),
            ];
            for component in component_names(info.components, &info.component_names) {
                let formula = format!("{name}[{}]", quoted(&component));
                derived.push(Suggestion::new(formula, format!("component {component}")));
            }
            derived
        } else if matches!(info.components, 2 | 3) {
            vec![
                Suggestion::new(format!("curl({name})"), "vorticity"),
                Suggestion::new(format!("div({name})"), "divergence"),
                Suggestion::new(format!("q_criterion({name})"), "Q criterion"),
            ]
        } else {
            Vec::new()
        }
    }

    /// The names that serve as fields but are none: definitions, and the vectors and tensors
    /// whose components are kept apart, as `disp` is in `disp_x` and `disp_y`.
    pub(crate) fn further_names(&self) -> Vec<Suggestion> {
        let defined = self.definitions.iter().map(|(name, formula)| Suggestion::new(name, formula));
        let grouped = component_groups(self.fields).into_iter().map(|group| {
            let members = group.members.iter().map(|&member| self.fields[member].name.as_str());
            Suggestion::new(group.name, members.collect::<Vec<_>>().join(", "))
        });
        defined.chain(grouped).collect()
    }

    /// The names that serve as fields but are none, and all that is worth deriving from any name.
    pub fn derived(&self) -> Vec<Suggestion> {
        let mut derived = self.further_names();
        derived.extend(self.names().iter().flat_map(|name| self.derived_from(name)));
        derived
    }

    /// Completes the name, function or component that ends at the byte `cursor`.
    pub fn complete(&self, text: &str, cursor: usize) -> Completion {
        let cursor = text.floor_char_boundary(cursor);
        let start = word_start(&text[..cursor]);
        let typed = text[start..cursor].trim_start_matches('"').to_lowercase();
        let matches = |name: &str| name.to_lowercase().starts_with(&typed);

        let mut suggestions = Vec::new();
        if let Some(indexed) = text[..start].trim_end().strip_suffix('[') {
            if let Ok(info) = self.check(&indexed[operand_start(indexed)..]) {
                let names = component_names(info.components, &info.component_names);
                for name in names.iter().filter(|name| matches(name)) {
                    suggestions.push(Suggestion::new(format!("{}]", quoted(name)), "component"));
                }
            }
        } else if !text[..start].trim_end().ends_with(ends_operand) {
            for name in self.names().iter().filter(|name| matches(name)) {
                let about = self.definitions.get(name).map_or("field", String::as_str);
                suggestions.push(Suggestion::new(quoted(name), about));
            }
            for builtin in BUILTINS.iter().filter(|b| !b.is_operator() && matches(b.name)) {
                suggestions.push(if builtin.takes(0) {
                    Suggestion::new(builtin.name, builtin.about)
                } else {
                    let about = format!("{}: {}", builtin.usage(), builtin.about);
                    Suggestion::new(format!("{}(", builtin.name), about)
                });
            }
        }
        Completion { replaces: start..cursor, suggestions }
    }
}

/// Whether an operator must follow a character, and no name.
fn ends_operand(c: char) -> bool {
    is_name_char(c) || matches!(c, ')' | ']' | '"' | '.')
}

/// Where the unfinished name at the end of some text starts, with its opening quote.
fn word_start(text: &str) -> usize {
    let is_in_quotes = text.matches('"').count() % 2 == 1;
    match text.rfind('"') {
        Some(quote) if is_in_quotes => quote,
        _ => text.trim_end_matches(is_name_char).len(),
    }
}

/// Where the name, call or bracket at the end of some text starts.
fn operand_start(text: &str) -> usize {
    let mut depth = 0;
    let mut is_in_quotes = false;
    for (place, c) in text.char_indices().rev() {
        match c {
            '"' => is_in_quotes = !is_in_quotes,
            _ if is_in_quotes || is_name_char(c) => {}
            ')' => depth += 1,
            '(' if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            _ => return place + c.len_utf8(),
        }
    }
    0
}
