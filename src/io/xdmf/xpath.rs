//! The part of XPath and XPointer with which XDMF files refer to their own elements.
//!
//! That is paths of names with `/`, `//` and `*`, and in brackets a position, `last()`, or tests
//! of attributes and of `self::` joined by `and` and `or`.

use rustc_hash::FxHashSet;

use crate::io::error::{Error, Result};
use crate::io::xml::XmlElement;

/// The elements that a pointer or a path selects in the document with this root.
pub(super) fn select<'a>(
    root: &'a XmlElement<'a>,
    pointer: &str,
) -> Result<Vec<&'a XmlElement<'a>>> {
    let call = |name: &str| pointer.trim().strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')');
    let selected = match call("element") {
        Some(positions) => by_positions(root, positions),
        None => by_path(root, call("xpointer").unwrap_or(pointer).trim()),
    };
    selected
        .ok_or_else(|| Error::unsupported(format_args!("the path {pointer:?} is not understood")))
}

/// Follows a list such as `/1/2/5`, which counts the children of each element from one.
fn by_positions<'a>(root: &'a XmlElement<'a>, positions: &str) -> Option<Vec<&'a XmlElement<'a>>> {
    let mut candidates = std::slice::from_ref(root);
    let mut found = None;
    for position in positions.strip_prefix('/')?.split('/') {
        found = candidates.get(position.trim().parse::<usize>().ok()?.wrapping_sub(1));
        candidates = found.map_or(&[], |node| &node.children);
    }
    Some(found.into_iter().collect())
}

fn by_path<'a>(root: &'a XmlElement<'a>, path: &str) -> Option<Vec<&'a XmlElement<'a>>> {
    // Each list holds the children of one element, since positions count among those.
    let mut families = vec![std::slice::from_ref(root)];
    let mut selected = Vec::new();
    for step in split_outside_brackets(path.strip_prefix('/').unwrap_or(path), "/") {
        if step.is_empty() {
            families = with_descendants(families);
            continue;
        }
        selected.clear();
        for family in families {
            selected.extend(apply_step(family, step)?);
        }
        families = selected.iter().map(|node| &node.children[..]).collect();
    }
    Some(selected)
}

fn with_descendants<'a>(mut pending: Vec<&'a [XmlElement<'a>]>) -> Vec<&'a [XmlElement<'a>]> {
    let mut families = Vec::new();
    let mut met = FxHashSet::default();
    pending.reverse();
    while let Some(family) = pending.pop() {
        if !family.is_empty() && met.insert(family.as_ptr()) {
            families.push(family);
            pending.extend(family.iter().rev().map(|node| &node.children[..]));
        }
    }
    families
}

/// The members of a family that have a step's name and pass the tests in its brackets.
fn apply_step<'a>(family: &'a [XmlElement<'a>], step: &str) -> Option<Vec<&'a XmlElement<'a>>> {
    let (name, tests) = step.split_once('[').unwrap_or((step, "]"));
    let name = name.trim();
    let mut nodes: Vec<_> = family.iter().filter(|node| name == "*" || node.is(name)).collect();
    for test in tests.trim_end().strip_suffix(']')?.split("][").map(str::trim) {
        if test == "last()" {
            nodes = nodes.pop().into_iter().collect();
        } else if let Ok(position) = test.parse::<usize>() {
            nodes = nodes.get(position.wrapping_sub(1)).copied().into_iter().collect();
        } else if !test.is_empty() {
            let verdicts =
                nodes.iter().map(|node| passes(node, test)).collect::<Option<Vec<_>>>()?;
            let mut verdicts = verdicts.into_iter();
            nodes.retain(|_| verdicts.next() == Some(true));
        }
    }
    Some(nodes)
}

fn passes(node: &XmlElement, test: &str) -> Option<bool> {
    let mut any = false;
    for alternative in split_outside_brackets(test, " or ") {
        let mut all = true;
        for condition in split_outside_brackets(alternative, " and ") {
            all &= meets(node, condition.trim())?;
        }
        any |= all;
    }
    Some(any)
}

fn meets(node: &XmlElement, condition: &str) -> Option<bool> {
    if let Some(name) = condition.strip_prefix("self::") {
        return Some(node.is(name));
    }
    let comparison = condition.strip_prefix('@')?;
    let Some((attribute, value)) = comparison.split_once('=') else {
        return Some(node.get(comparison).is_some());
    };
    Some(node.get(attribute.trim()) == Some(value.trim().trim_matches(['"', '\''])))
}

/// Splits at a separator, except within brackets or quotes.
fn split_outside_brackets<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut closer = None;
    for (index, character) in text.char_indices() {
        match (closer, character) {
            (Some(awaited), _) if character == awaited => closer = None,
            (Some(_), _) => {}
            (None, '[') => closer = Some(']'),
            (None, '"' | '\'') => closer = Some(character),
            (None, _) if index >= start && text[index..].starts_with(separator) => {
                parts.push(&text[start..index]);
                start = index + separator.len();
            }
            (None, _) => {}
        }
    }
    parts.push(&text[start..]);
    parts
}
