//! The entities that a document type declares, such as the `&HeavyData;` of many XDMF files.
//!
//! They are replaced in the text before it is parsed. One that names another file or an address
//! is never fetched.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::io::cursor::line_at;
use crate::io::error::{Error, Result, ensure};

/// How deeply entities may refer to one another.
const MAX_DEPTH: usize = 8;

/// How many times its own size a document may grow to. Entities stand for names and sizes, so
/// real documents do not even double.
const MAX_GROWTH: usize = 16;

/// The bytes that it may gain beyond that, since a short document may use a long path often.
const FREE_GROWTH: usize = 1 << 16;

/// No entity has a longer name, which keeps a stray ampersand from being followed far.
const MAX_NAME: usize = 128;

pub(super) fn expand(text: Cow<'_, str>) -> Result<Cow<'_, str>> {
    let mut values = FxHashMap::default();
    let mut body = 0;
    while let Some(found) = text[body..].find("<!ENTITY") {
        body += found + "<!ENTITY".len();
        let Some((name, rest)) = text[body..].trim_start().split_once(char::is_whitespace) else {
            break;
        };
        let rest = rest.trim_start();
        let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''));
        let quoted = quote.and_then(|quote| rest[1..].split_once(quote));
        if let Some((_, after)) = quoted {
            body = text.len() - after.len();
        }
        values.entry(name).or_insert(quoted.map(|(value, _)| value));
    }
    if values.is_empty() {
        return Ok(text);
    }
    let mut expansion = Expansion {
        values,
        text: text[..body].to_owned(),
        room: MAX_GROWTH * text.len() + FREE_GROWTH,
    };
    let mut offset = body;
    for line in text[body..].split_inclusive('\n') {
        expansion.append(line, 0).map_err(|error| error.at(line_at(text.as_bytes(), offset)))?;
        offset += line.len();
    }
    Ok(expansion.text.into())
}

struct Expansion<'a> {
    /// `None` for an entity that is kept outside the document.
    values: FxHashMap<&'a str, Option<&'a str>>,
    text: String,
    /// How many more bytes may be looked at. References count too, since they may stand for nothing.
    room: usize,
}

impl Expansion<'_> {
    fn append(&mut self, mut rest: &str, depth: usize) -> Result<()> {
        ensure!(
            depth <= MAX_DEPTH,
            "entities refer to themselves, or nest deeper than {MAX_DEPTH}"
        );
        ensure!(rest.len() <= self.room, "entities make the file over {MAX_GROWTH} times larger");
        self.room -= rest.len();
        while let Some((before, after)) = rest.split_once('&') {
            self.text.push_str(before);
            let end = after.bytes().take(MAX_NAME).position(|byte| byte == b';').unwrap_or(0);
            let name = &after[..end];
            match self.values.get(name) {
                Some(&Some(value)) => self.append(value, depth + 1)?,
                Some(None) => {
                    let cause = format!("the entity {name:?} is external, and is not fetched");
                    return Err(Error::unsupported(cause));
                }
                None => {
                    self.text.push('&');
                    rest = after;
                    continue;
                }
            }
            rest = &after[end + 1..];
        }
        self.text.push_str(rest);
        Ok(())
    }
}
