//! Text as editors and Fortran programs save it: its encodings, and its ways to spell a number.

use std::borrow::Cow;

/// No number is spelt with more bytes than this, not even in quadruple precision.
pub(super) const LONGEST_NUMBER: usize = 64;

/// A text file's content, whatever its encoding. [`str::lines`] then copes with CRLF.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    to_str(&narrow(bytes)).replace("\r\n", "\n").replace('\r', "\n")
}

/// Turns UTF-16 into UTF-8 and drops a byte-order mark. Binary data passes unchanged.
pub(super) fn narrow(mut bytes: Vec<u8>) -> Vec<u8> {
    for unit in [u16::from_le_bytes, u16::from_be_bytes] {
        let mut units = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).peekable();
        let marked = units.next_if_eq(&0xfeff).is_some();
        // Binary data may begin like a mark, but its small integers then show as control codes.
        let plausible = |u: u16| matches!(u, 9..=13 | 32..=126) || (marked && u > 126);
        // Without a mark, four ASCII characters must show it, and any others may follow them.
        let mut start = units.clone().take(if marked { 32 } else { 4 });
        if (marked || bytes.len() >= 8) && start.all(plausible) {
            let text = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
            return text.collect::<String>().into_bytes();
        }
    }
    while bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    bytes
}

/// UTF-8, or else Latin-1. Only names can tell the two apart.
pub(super) fn to_str(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}

/// A real number, also as `1.0D+00`, as Fortran's `1.0-100`, or as Windows' `-1.#IND`.
#[inline]
pub(crate) fn parse_float(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| parse_unusual(word))
}

fn parse_unusual(word: &[u8]) -> Option<f64> {
    let (value, length): (f64, _) = fast_float2::parse_partial(word).ok()?;
    let (mantissa, rest) = word.split_at(length);
    let exponent = match rest {
        [b'd' | b'D' | b'q' | b'Q', exponent @ ..] => exponent,
        [b'+' | b'-', _, _, _] if mantissa.contains(&b'.') => rest,
        [b'#', b'I', b'N', b'F', ..] => return Some(value * f64::INFINITY),
        [b'#', b'I' | b'Q' | b'S', ..] => return Some(f64::NAN),
        [b'(', .., b')'] if value.is_nan() => return Some(value),
        _ => return None,
    };
    let mut buffer = [b'e'; LONGEST_NUMBER];
    let respelt = buffer.get_mut(..length + 1 + exponent.len())?;
    respelt[..length].copy_from_slice(mantissa);
    respelt[length + 1..].copy_from_slice(exponent);
    fast_float2::parse(respelt).ok()
}

/// A whole number, also with a plus sign or as `3.0`.
#[inline]
pub(super) fn parse_integer(word: &[u8]) -> Option<i64> {
    // Eighteen digits cannot overflow.
    if (1..=18).contains(&word.len()) && word.iter().all(u8::is_ascii_digit) {
        return Some(word.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0')));
    }
    parse_float(word).filter(|value| value.fract() == 0.0).map(|value| value as i64)
}

/// The most bytes of a word from a file that a message repeats.
pub(super) const SHOWN_LENGTH: usize = 40;

/// A keyword from a file, short enough to name a section in a message.
pub(super) fn label(word: &[u8]) -> String {
    to_str(&word[..word.len().min(SHOWN_LENGTH)]).into_owned()
}

/// A word from a file, made safe and short enough for a message.
pub(super) fn quote(word: &[u8]) -> String {
    let ellipsis = if word.len() > SHOWN_LENGTH { "…" } else { "" };
    format!("{:?}{ellipsis}", label(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_in_every_spelling() {
        let spellings =
            [("+1.5D+02", 150.0), ("2.5d-1", 0.25), (".5", 0.5), ("1.0-100", 1e-100), ("7.", 7.0)];
        for (word, value) in spellings {
            assert_eq!(parse_float(word.as_bytes()), Some(value), "{word}");
        }
        assert_eq!(parse_float(b"-1.#INF00"), Some(f64::NEG_INFINITY));
        assert!([&b"-1.#IND"[..], b"-nan(ind)"].iter().all(|w| parse_float(w).unwrap().is_nan()));
        for word in ["", "1,5", "1.0D", "1-2", "****", "1.0x", "1e5d2"] {
            assert_eq!(parse_float(word.as_bytes()), None, "{word}");
        }
    }

    #[test]
    fn encodings_and_line_ends_decode_alike() {
        let wide =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let files: [Vec<u8>; 5] = [
            "\u{feff}x,y,z\r\né\r".into(),
            b"x,y,z\n\xe9\n".into(),
            wide("\u{feff}x,y,z\né\n", u16::to_le_bytes),
            wide("\u{feff}x,y,z\né\n", u16::to_be_bytes),
            wide("x,y,z\né\n", u16::to_be_bytes),
        ];
        for file in files {
            assert_eq!(decode(file), "x,y,z\né\n");
        }
    }
}
