//! Cards that are made out of the one before, as in decks that are typed by hand.
//!
//! In a field, `=` keeps the value, `==` keeps all the rest, and `*5` or `*(5)` adds five. A card
//! that is only `=7` or `=(7)` does the same again, seven times.

use super::cards::{self, Card};
use crate::io::budget::Budget;
use crate::io::error::{Error, Result};
use crate::io::lines;

/// The fields of one line. Replicating continuations has rules of its own, which are not followed.
const FIELDS: usize = 8;

#[derive(Default)]
pub(super) struct Replicator {
    previous: Card,
    /// The last card that said how to change another.
    rule: Card,
    /// Whether the card that was taken last stands for itself.
    is_plain: bool,
}

impl Replicator {
    /// Takes a card of the file, and tells how many cards it stands for.
    pub(super) fn take(&mut self, card: &Card, budget: &mut Budget) -> Result<usize> {
        let refers = |k: usize| matches!(card.field(k), b"=" | b"==" | [b'*', ..]);
        let is_rule =
            card.name == "=" || (card.name == self.previous.name && (0..FIELDS).any(refers));
        let count = match card.name.strip_prefix('=') {
            _ if is_rule => 1,
            Some(count) => lines::number(in_brackets(count.as_bytes())).unwrap_or(0),
            None => {
                self.previous.copy_from(card);
                self.is_plain = true;
                return Ok(1);
            }
        };
        // Only grid points, systems and elements matter, and the last two begin with C.
        if self.previous.name != "GRID" && !self.previous.name.starts_with('C') {
            return Ok(0);
        }
        if self.previous.len() > FIELDS {
            return Err(Error::unsupported("replicating a card of several lines is not supported"));
        }
        if is_rule {
            self.rule.copy_from(card);
        }
        budget.spend(usize::saturating_mul(count, 4 * FIELDS), "replication")?;
        self.is_plain = false;
        Ok(count)
    }

    /// The next of those cards.
    pub(super) fn next_card(&mut self) -> Result<&Card> {
        if self.is_plain {
            return Ok(&self.previous);
        }
        let mut card = Card::default();
        card.name.clone_from(&self.previous.name);
        let mut keeps_rest = false;
        for k in 0..FIELDS {
            let old = self.previous.field(k);
            keeps_rest |= self.rule.field(k) == b"==";
            match self.rule.field(k) {
                _ if keeps_rest => card.push(old),
                b"=" => card.push(old),
                [b'*', step @ ..] => {
                    let sum = cards::real(old)? + cards::real(in_brackets(step))?;
                    card.push(format!("{sum:e}").as_bytes());
                }
                new => card.push(new),
            }
        }
        self.previous = card;
        Ok(&self.previous)
    }
}

fn in_brackets(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"(").and_then(|rest| rest.strip_suffix(b")")).unwrap_or(text).trim_ascii()
}
