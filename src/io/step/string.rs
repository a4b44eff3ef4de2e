//! The strings of ISO 10303-21, which spell all but printable ASCII in hexadecimal.

/// `text` between apostrophes, with nothing in it that a reader could take for more than text.
pub(super) fn encode(text: &str) -> String {
    let escape = |c: char| match c {
        '\'' | '\\' => format!("{c}{c}"),
        ' '..='~' => c.into(),
        '\0'..='\u{ffff}' => format!("\\X2\\{:04X}\\X0\\", u32::from(c)),
        _ => format!("\\X4\\{:08X}\\X0\\", u32::from(c)),
    };
    format!("'{}'", text.chars().map(escape).collect::<String>())
}

/// What stands between the apostrophes, as text. An unknown escape stays as it is.
pub(super) fn decode(raw: &str) -> String {
    let raw = raw.replace(['\r', '\n'], "");
    let mut rest = raw.as_str();
    let mut text = String::new();
    while let Some(first) = rest.chars().next() {
        rest = escape(rest, &mut text).unwrap_or_else(|| {
            text.push(first);
            &rest[first.len_utf8()..]
        });
    }
    text
}

/// Adds what an escape at the start of `raw` stands for, and returns what follows it.
fn escape<'a>(raw: &'a str, text: &mut String) -> Option<&'a str> {
    let (codes, rest) = match raw.as_bytes() {
        [b'\'', b'\'', ..] | [b'\\', b'\\', ..] => (vec![raw.as_bytes()[0].into()], &raw[2..]),
        [b'\\', b'S', b'\\', byte @ ..128, ..] => (vec![u32::from(*byte) + 128], &raw[4..]),
        [b'\\', b'X', b'\\', ..] => {
            (vec![u32::from_str_radix(raw.get(3..5)?, 16).ok()?], &raw[5..])
        }
        [b'\\', b'X', width @ (b'2' | b'4'), b'\\', ..] => {
            let (digits, rest) = raw[4..].split_once('\\')?;
            let code = |digits| u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
            let codes = digits.as_bytes().chunks(2 * usize::from(width - b'0')).map(code);
            (codes.collect::<Option<_>>()?, rest.strip_prefix("X0\\")?)
        }
        _ => return None,
    };
    // Many writers put surrogate pairs where the standard wants whole characters.
    let units = codes.into_iter().flat_map(|code| match char::from_u32(code) {
        Some(c) => c.encode_utf16(&mut [0; 2]).to_vec(),
        None => vec![u16::try_from(code).unwrap_or(0xfffd)],
    });
    text.extend(char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
    Some(rest)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_escape_is_decoded() {
        let raw = r"it''s \\ \X\E9\S\d \X2\6D41D83DDE00\X0\ \X4\0001F600\X0\ C:\dir";
        assert_eq!(super::decode(raw), r"it's \ éä 流😀 😀 C:\dir");
    }
}
