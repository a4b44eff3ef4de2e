//! The lines within a block.
//!
//! By the manual their numbers stand in fixed columns, with nothing between them. But builds for
//! Windows print wider exponents, and editors change the blanks, so the numbers are told apart by
//! their spelling: each real has one digit before its point.

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::lines::{self, words};
use crate::io::number::{ByteOrder, NumberType};
use crate::io::text::quote;

/// The columns of a node's number in the long format.
pub(super) const WIDE_COLUMNS: usize = 10;

/// How a block holds its numbers.
#[derive(Clone, Copy)]
pub(super) enum BlockForm {
    /// With the columns that a node's number takes.
    Text { width: usize },
    /// With the type of the reals.
    Binary(NumberType),
}

impl BlockForm {
    pub(super) fn numbered(flag: i64) -> Result<Self> {
        match flag {
            0 => Ok(Self::Text { width: 5 }),
            1 => Ok(Self::Text { width: WIDE_COLUMNS }),
            2 => Ok(Self::Binary(NumberType::F32)),
            3 => Ok(Self::Binary(NumberType::F64)),
            _ => Err(Error::malformed(format_args!("the format flag is {flag}, not 0 to 3"))),
        }
    }
}

/// Reads the binary part of a block. After an error the cursor stays binary, to name a byte.
pub(super) fn in_binary(
    cursor: &mut Cursor,
    read: impl FnOnce(&mut Cursor) -> Result<()>,
) -> Result<()> {
    cursor.encoding = Encoding::Binary(ByteOrder::Little);
    read(cursor)?;
    cursor.encoding = Encoding::Text;
    Ok(())
}

/// What follows `key` on the next line, or `None` at the end of the block.
pub(super) fn next_line<'a>(cursor: &mut Cursor<'a>, key: &str) -> Result<Option<&'a [u8]>> {
    let line = cursor.expect_line("the -3 that ends a block")?.trim_ascii();
    let rest = line.strip_prefix(key.as_bytes());
    ensure!(rest.is_some() || line == b"-3", "expected a line with {key}, found {}", quote(line));
    Ok(rest)
}

/// What follows `key` on the next line, which must not end the block.
pub(super) fn expect_line<'a>(cursor: &mut Cursor<'a>, key: &str) -> Result<&'a [u8]> {
    let early = || Error::malformed(format_args!("the block ends before a line with {key}"));
    next_line(cursor, key)?.ok_or_else(early)
}

/// Reads a node's number, and its `count` values into `values`.
pub(super) fn next_record(
    cursor: &mut Cursor,
    count: usize,
    values: &mut Vec<f64>,
) -> Result<Option<i64>> {
    let Some(line) = next_line(cursor, "-1")? else { return Ok(None) };
    let line = line.trim_ascii_start();
    let mut digits = line.iter().take_while(|byte| byte.is_ascii_digit()).count();
    if digits > 1 && line.get(digits) == Some(&b'.') {
        digits -= 1;
    }
    let number = lines::number(&line[..digits])?;
    values.clear();
    push_reals(&line[digits..], values)?;
    while values.len() < count {
        push_reals(expect_line(cursor, "-2")?, values)?;
    }
    ensure!(values.len() == count, "node {number} has {} values, not {count}", values.len());
    Ok(Some(number))
}

fn push_reals(line: &[u8], values: &mut Vec<f64>) -> Result<()> {
    for mut word in words(line) {
        while !word.is_empty() {
            let (first, rest) = word.split_at(length_of_first_real(word));
            values.push(lines::number(first)?);
            word = rest;
        }
    }
    Ok(())
}

fn length_of_first_real(word: &[u8]) -> usize {
    let mut has_point = false;
    for (i, &byte) in word.iter().enumerate() {
        match byte {
            b'-' | b'+' if i > 0 && !b"EeDd".contains(&word[i - 1]) => return i,
            b'.' if has_point => return (i - 1).max(1),
            b'.' => has_point = true,
            _ => {}
        }
    }
    word.len()
}

/// Reads the nodes of an element. Numbers that fill their `width` columns touch one another.
pub(super) fn read_node_numbers(
    cursor: &mut Cursor,
    count: usize,
    width: usize,
) -> Result<Vec<i64>> {
    let mut nodes = Vec::with_capacity(count);
    while nodes.len() < count {
        for word in words(expect_line(cursor, "-2")?) {
            for number in word.rchunks(width).rev() {
                nodes.push(lines::number(number)?);
            }
        }
    }
    ensure!(nodes.len() == count, "an element has {} nodes, not {count}", nodes.len());
    Ok(nodes)
}
