//! Finds the sections of a file, so that they can be read in the order in which they depend on
//! one another, whatever order they stand in.

use super::header::MeshFormat;
use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::text::{self, quote};

/// A section that has not been read yet.
pub(super) struct GmshSection {
    /// As the file spells it, without the dollar sign.
    name: String,
    /// Where its content begins.
    start: usize,
    header: MeshFormat,
}

/// The sections of a file. The last may be cut off, which its reader will find.
pub(super) fn find(cursor: &mut Cursor) -> Result<Vec<GmshSection>> {
    let mut sections = Vec::new();
    let mut header = None;
    while let Some(word) = cursor.next_word() {
        cursor.section.clear();
        ensure!(word.starts_with(b"$"), "expected a section such as $Nodes, found {}", quote(word));
        cursor.section = text::label(word);
        let name = cursor.section[1..].to_owned();
        let end = format!("$End{name}");
        match (name.to_ascii_lowercase().as_str(), header) {
            ("meshformat", _) => header = Some(MeshFormat::read(cursor)?),
            ("nod", _) => {
                return Err(Error::unsupported("version 1 is not read; save as 2.2 or 4.1"));
            }
            ("comments", _) => skip_to(&end, cursor),
            (_, None) => return Err(Error::malformed("$MeshFormat must come first")),
            (_, Some(header)) => {
                sections.push(GmshSection { name, start: cursor.position(), header });
                skip_to(&end, cursor);
                if cursor.rest().is_empty() {
                    break;
                }
            }
        }
        cursor.expect(&end)?;
    }
    Ok(sections)
}

/// Moves to a keyword, past anything, or else to the end of the file.
fn skip_to(keyword: &str, cursor: &mut Cursor) {
    let rest = cursor.rest();
    let begins = |&at: &usize| {
        rest[at..].get(..keyword.len()).is_some_and(|w| w.eq_ignore_ascii_case(keyword.as_bytes()))
    };
    let length = memchr::memchr_iter(b'$', rest).find(begins).unwrap_or(rest.len());
    cursor.seek(cursor.position() + length);
}

impl GmshSection {
    /// The name in lower case.
    pub(super) fn keyword(&self) -> String {
        self.name.to_ascii_lowercase()
    }

    /// Runs `read` on the content, which it must take to the end.
    pub(super) fn read(
        &self,
        cursor: &mut Cursor,
        read: impl FnOnce(MeshFormat, &mut Cursor) -> Result<()>,
    ) -> Result<()> {
        cursor.seek(self.start);
        cursor.section = format!("${}", self.name);
        cursor.encoding = Encoding::Text;
        read(self.header, cursor)?;
        cursor.expect(&format!("$End{}", self.name))
    }

    /// Checks only that the section ends.
    pub(super) fn skip(&self, cursor: &mut Cursor) -> Result<()> {
        self.read(cursor, |_, cursor| {
            skip_to(&format!("$End{}", self.name), cursor);
            Ok(())
        })
    }
}
