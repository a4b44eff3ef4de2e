//! What is wrong with a formula, and where.

use std::fmt;
use std::ops::Range;

/// A mistake in a formula. It shows as the cause, then the formula with the place marked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FormulaError {
    /// The formula at fault, which may be that of a definition.
    pub formula: String,
    /// The bytes of [`formula`](Self::formula) that are at fault.
    pub place: Range<usize>,
    /// The cause.
    pub mistake: Mistake,
}

/// The cause of a [`FormulaError`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Mistake {
    /// The text does not follow the grammar.
    #[error("expected {0}")]
    Expected(&'static str),
    /// A name is neither a field's, a definition's nor built in.
    #[error("there is no field {name:?}{}", suggestion(similar.as_deref()))]
    #[non_exhaustive]
    UnknownName { name: String, similar: Option<String> },
    /// A name is called that is no function's.
    #[error("there is no function {name:?}{}", suggestion(similar.as_deref()))]
    #[non_exhaustive]
    UnknownFunction { name: String, similar: Option<String> },
    /// A function has too few or too many arguments.
    #[error("expected {usage}, but found {found} argument{}", if *found == 1 { "" } else { "s" })]
    #[non_exhaustive]
    Arguments { usage: String, found: usize },
    /// An operand has the wrong number of components.
    #[error("expected {expected}, but found {found}")]
    #[non_exhaustive]
    Shape { expected: &'static str, found: String },
    /// A value has no component of this number or name.
    #[error("there is no component {component}; the components are {}", known.join(", "))]
    #[non_exhaustive]
    Component { component: String, known: Vec<String> },
    /// A definition uses itself.
    #[error("{0:?} is defined by itself")]
    Circular(String),
    /// The formula is beyond a limit.
    #[error("a formula may have at most {most} {what}")]
    #[non_exhaustive]
    Limit { most: usize, what: &'static str },
}

fn suggestion(similar: Option<&str>) -> String {
    similar.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default()
}

impl Mistake {
    pub(super) fn at(self, formula: &str, place: Range<usize>) -> FormulaError {
        FormulaError { formula: formula.to_owned(), place, mistake: self }
    }
}

impl fmt::Display for FormulaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// How many characters of a long formula are shown on either side of the mistake's start.
        const SHOWN: usize = 60;

        let printable = |text: &str| -> Vec<char> {
            text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
        };
        let (before, after) = self.formula.split_at_checked(self.place.start).unwrap_or_default();
        let marked = after.get(..self.place.len()).unwrap_or_default().chars().count();
        let before = printable(before);
        let before = &before[before.len().saturating_sub(SHOWN)..];
        let line: String = before.iter().chain(printable(after).iter().take(SHOWN)).collect();
        let indent = " ".repeat(before.len());
        write!(
            f,
            "{}\n    {line}\n    {indent}{}",
            self.mistake,
            "^".repeat(marked.clamp(1, SHOWN))
        )
    }
}

impl std::error::Error for FormulaError {}
