//! Names that tell things apart, where users or other programs choose them by name.

use rustc_hash::FxHashMap;

/// The names given out so far, each with the last number that was tried after it.
#[derive(Clone, Default)]
pub(super) struct UniqueNames(FxHashMap<String, usize>);

impl UniqueNames {
    /// The name itself if it is free, or else the name with a number: `T (2)`.
    pub(super) fn claim(&mut self, name: &str) -> String {
        self.claim_as(name, |number| format!("{name} ({number})"))
    }

    /// The same for a format with its own rules, in which `numbered` spells the later names.
    pub(super) fn claim_as(&mut self, name: &str, numbered: impl Fn(usize) -> String) -> String {
        let mut unique = name.to_owned();
        while self.0.contains_key(&unique) {
            let number = self.0.entry(name.into()).or_default();
            *number += 1;
            unique = numbered(*number);
        }
        self.0.insert(unique.clone(), 1);
        unique
    }
}

#[test]
fn a_numbered_name_does_not_collide_with_a_given_one() {
    let mut names = UniqueNames::default();
    let claimed = ["T", "T (2)", "T", "T", "T (2)"].map(|name| names.claim(name));
    assert_eq!(claimed, ["T", "T (2)", "T (3)", "T (4)", "T (2) (2)"]);
}
