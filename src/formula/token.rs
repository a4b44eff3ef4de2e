//! The words, numbers and signs of a formula.

use std::borrow::Cow;
use std::ops::Range;

use super::error::{FormulaError, Mistake};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'t> {
    Number(f64),
    /// A name, without the quotes that it may have had.
    Name(Cow<'t, str>),
    Sign(&'static str),
    End,
}

/// How each sign may be written, and what it stands for. Longer ones come before their prefixes.
const SIGNS: [(&str, &str); 22] = [
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "=="),
    ("!=", "!="),
    ("&&", "&&"),
    ("||", "||"),
    ("+", "+"),
    ("-", "-"),
    // The minus sign of typeset text, from which formulas are pasted.
    ("\u{2212}", "-"),
    ("*", "*"),
    ("/", "/"),
    ("%", "%"),
    ("^", "^"),
    ("<", "<"),
    (">", ">"),
    ("!", "!"),
    ("(", "("),
    (")", ")"),
    ("[", "["),
    ("]", "]"),
    (",", ","),
];

/// A full stop joins a data set to its field, as in `B.p`. No name starts with one.
pub(super) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// A name as it must be written within a formula.
pub(crate) fn quoted(name: &str) -> Cow<'_, str> {
    let starts_well = name.starts_with(|c: char| !c.is_ascii_digit() && c != '.');
    if starts_well && name.chars().all(is_name_char) {
        name.into()
    } else {
        format!("\"{}\"", name.replace('"', "\"\"")).into()
    }
}

/// The first token at or after the byte `from`, and its place.
pub(super) fn next(text: &str, from: usize) -> Result<(Token<'_>, Range<usize>), FormulaError> {
    let rest = text[from..].trim_start();
    let start = text.len() - rest.len();
    let Some(first) = rest.chars().next() else { return Ok((Token::End, start..start)) };
    let expected = |what, length| Mistake::Expected(what).at(text, start..start + length);

    let (token, length) = if first.is_ascii_digit() || first == '.' {
        let length = number_length(rest);
        let number = rest[..length].parse().map_err(|_| expected("a number", length))?;
        (Token::Number(number), length)
    } else if is_name_char(first) {
        let length = rest.find(|c| !is_name_char(c)).unwrap_or(rest.len());
        (Token::Name(rest[..length].into()), length)
    } else if first == '"' {
        let length = quoted_length(rest).ok_or_else(|| expected("a closing \"", rest.len()))?;
        (Token::Name(rest[1..length - 1].replace("\"\"", "\"").into()), length)
    } else if let Some((written, sign)) = SIGNS.iter().find(|(form, _)| rest.starts_with(form)) {
        (Token::Sign(sign), written.len())
    } else {
        let what = "a number, a name or an operator; put an odd name in double quotes";
        return Err(expected(what, first.len_utf8()));
    };
    Ok((token, start..start + length))
}

fn number_length(text: &str) -> usize {
    let after_digits = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let mut rest = after_digits;
    if let Some(exponent) = after_digits.strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    text.len() - rest.len()
}

/// The length of a quoted name with its quotes. Two quotes in a row stand for one within it.
fn quoted_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}
