//! What the check has found.

use std::fmt;

use crate::mesh::Element;

/// One rule that a mesh breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// The rule, such as "mutual neighbours".
    pub rule: &'static str,
    /// The index of the first element that breaks it.
    pub element: usize,
    /// What is wrong there.
    pub explanation: String,
    /// How often the rule is broken in all.
    pub count: usize,
}

/// What [`check`](super::check) found. Its `Display` is meant for the mesh's author.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The number of elements visited.
    pub elements: usize,
    /// The rules broken.
    pub faults: Vec<Fault>,
}

impl Report {
    /// Whether the mesh keeps every rule.
    pub fn is_ok(&self) -> bool {
        self.faults.is_empty()
    }

    /// Records a fault unless the rule `holds`, and returns whether it does.
    pub(super) fn require(
        &mut self,
        holds: bool,
        rule: &'static str,
        element: &Element,
        explain: impl FnOnce() -> String,
    ) -> bool {
        if !holds {
            match self.faults.iter_mut().find(|fault| fault.rule == rule) {
                Some(fault) => fault.count += 1,
                None => {
                    let element = element.index();
                    let explanation = explain();
                    self.faults.push(Fault { rule, element, explanation, count: 1 });
                }
            }
        }
        holds
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} elements checked, {} rules broken", self.elements, self.faults.len())?;
        for Fault { rule, element, explanation, count } in &self.faults {
            write!(f, "\n- {rule} ({count}×), first at element {element}: {explanation}")?;
        }
        Ok(())
    }
}
