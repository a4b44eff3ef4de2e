//! Points from, and samples to, CSV as spreadsheets and people write it.
//!
//! The separator is whichever of semicolon, tab, comma and blank makes the last row into numbers.
//! Beside any but the comma, a comma within a number is a decimal one.

use std::io::{self, Write};
use std::path::Path;

use super::error::{Error, Place};
use super::text;
use crate::mesh::Point;
use crate::trace::Seeds;

/// The largest file of points, in bytes.
const MAX_BYTES: u64 = 256 << 20;

/// Reads points from a table of two or three columns, or of any number if a header names `x`, `y`
/// and perhaps `z`. Titles above the header, comments after `#` and empty rows are passed over.
pub fn read_points(path: impl AsRef<Path>) -> Result<Vec<Point>, Error> {
    let path = path.as_ref();
    let read = || {
        if std::fs::metadata(path)?.len() > MAX_BYTES {
            return Err(Error::unsupported("a table of points is at most 256 MiB"));
        }
        parse(&text::decode(std::fs::read(path)?))
    };
    read().map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Point>, Error> {
    let is_filled = |line: &str| !is_comment(line) && line.chars().any(char::is_alphanumeric);
    let text = text.replace("\r\n", "\n");
    let lines: Vec<(usize, &str)> =
        (1..).zip(text.split(['\n', '\r'])).filter(|(_, line)| is_filled(line)).collect();
    let numbers = |line: &str, separator| {
        cells(line, separator).iter().filter_map(|cell| number(cell)).count()
    };
    let fitting = |&(_, line): &(usize, &str)| {
        b";\t, ".iter().copied().find(|&separator| numbers(line, separator) >= 2)
    };
    let separator = lines
        .iter()
        .rev()
        .find_map(fitting)
        .ok_or_else(|| Error::malformed("no row has two or three numbers"))?;

    // A row with a number in it is data, even if damaged, unless it is a title in one cell.
    let is_data = |line: &str| numbers(line, separator) >= if separator == b' ' { 2 } else { 1 };
    let (above, rows) =
        lines.split_at(lines.iter().position(|(_, line)| is_data(line)).unwrap_or(0));
    if rows.len() > Seeds::MAX {
        return Err(Error::unsupported("a table holds at most a million points"));
    }
    let width = cells(rows[0].1, separator).len();
    let named = above.iter().rev().find_map(|(_, line)| named_columns(&cells(line, separator)));
    let columns = match named {
        Some(columns) => columns,
        None if width <= 3 => (0..width.max(2)).collect(),
        None => {
            let cause =
                format!("there are {width} columns; name three of them x, y and z in a header");
            return Err(Error::malformed(cause).at(Place::Line(rows[0].0)));
        }
    };
    let point = |&(line, row): &(usize, &str)| {
        let (cells, mut point) = (cells(row, separator), [0.0; 3]);
        let fault = |cause: String| Error::malformed(cause).at(Place::Line(line));
        if cells.len() != width && width <= 3 {
            return Err(fault(format!(
                "the row has {} columns, but the first has {width}",
                cells.len()
            )));
        }
        for ((coordinate, &column), axis) in point.iter_mut().zip(&columns).zip(["x", "y", "z"]) {
            let cell = cells.get(column).map_or("", String::as_str);
            *coordinate = number(cell)
                .filter(|x| x.is_finite())
                .ok_or_else(|| fault(format!("{axis} is {cell:?}, which is no finite number")))?;
        }
        Ok(point)
    };
    rows.iter().map(point).collect()
}

/// A spreadsheet's errors, such as `#N/A` and `#DIV/0!`, start like comments but are damaged data.
fn is_comment(line: &str) -> bool {
    line.trim_start().strip_prefix('#').is_some_and(|rest| {
        let word = rest.split([';', '\t', ',', ' ']).next().unwrap_or_default();
        !(matches!(word, "N/A" | "NV") || word.ends_with(['!', '?']))
    })
}

/// A row's cells, trimmed, without the empty ones at its end.
fn cells(line: &str, separator: u8) -> Vec<String> {
    let mut cells: Vec<String> = if separator != b' ' && line.contains('"') {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .from_reader(line.as_bytes());
        reader
            .records()
            .flatten()
            .flat_map(|record| record.iter().map(String::from).collect::<Vec<_>>())
            .collect()
    } else if separator == b' ' {
        line.split_whitespace().map(String::from).collect()
    } else {
        line.split(char::from(separator)).map(String::from).collect()
    };
    cells.iter_mut().for_each(|cell| *cell = cell.trim().trim_matches('"').into());
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn number(cell: &str) -> Option<f64> {
    text::parse_float(cell.replace(',', ".").replace('−', "-").as_bytes())
}

/// Where a header has x, y and perhaps z: also as `X [m]`, or as ParaView's `Points:0`.
fn named_columns(header: &[String]) -> Option<Vec<usize>> {
    let column = |(axis, letter): (usize, &str)| {
        header.iter().position(|name| {
            let name = name.to_lowercase();
            let word = name.split([' ', '[', '(', '/']).next().unwrap_or_default();
            word == letter || [':', '_'].iter().any(|joint| word == format!("points{joint}{axis}"))
        })
    };
    let columns: Vec<usize> = ["x", "y", "z"].into_iter().enumerate().map_while(column).collect();
    (columns.len() >= 2).then_some(columns)
}

/// Writes numbers under a header. A missing number is an empty cell.
pub(crate) fn write_table(
    out: &mut dyn Write,
    header: &[String],
    rows: impl Iterator<Item = Vec<Option<f64>>>,
) -> io::Result<()> {
    // A spreadsheet would run a name that starts like a formula.
    let inert = |name: &String| {
        if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
            format!("'{name}")
        } else {
            name.clone()
        }
    };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(header.iter().map(inert))?;
    for row in rows {
        writer.write_record(
            row.iter().map(|cell| cell.map(|number| format!("{number:?}")).unwrap_or_default()),
        )?;
    }
    writer.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_read_alike_however_they_are_saved() {
        let tables = [
            "1.5,2,-3\n4,5,6",
            "x,y,z\r\n1.5, 2, -3\r\n\r\n4,5,6,\r\n,,\r\n",
            "sep=;\nSeeds of run 7\n\nX [m];Y [m];Z [m]\n1,5;2;−3\n4;5;6\n",
            "# typed\n  1.5D0  2 -3\n4\t5 6\n",
            "\"1,5\",\"2\",\"-3\"\r4,5,6\r",
            "id\tz\ty\tx\na\t-3\t2\t1,5\nb\t6\t5\t4\n",
            "\"p\",\"Points:0\",\"Points:1\",\"Points:2\"\n9,1.5,2,-3\n9,4,5,6\n",
        ];
        for table in tables {
            assert_eq!(parse(table).unwrap(), [[1.5, 2.0, -3.0], [4.0, 5.0, 6.0]], "{table}");
        }
        assert_eq!(parse("1;2\n").unwrap(), [[1.0, 2.0, 0.0]]);
    }

    #[test]
    fn what_is_unclear_is_refused_with_its_line() {
        let error = |table| parse(table).unwrap_err().to_string();
        assert_eq!(error("#N/A,2,3\n4,5,6"), "line 1: x is \"#N/A\", which is no finite number");
        assert_eq!(
            error("x,y,z\n1,2,3\n4,five,6\n"),
            "line 3: y is \"five\", which is no finite number"
        );
        assert_eq!(
            error("1,oops,oops\n4,5,6\n"),
            "line 1: y is \"oops\", which is no finite number"
        );
        assert_eq!(error("1,2,3\n4,5\n"), "line 2: the row has 2 columns, but the first has 3");
        assert_eq!(
            error("0,1,2,3\n"),
            "line 1: there are 4 columns; name three of them x, y and z in a header"
        );
        assert_eq!(error("x,y,z\n"), "no row has two or three numbers");
    }

    #[test]
    fn names_stay_text() {
        let mut out = Vec::new();
        write_table(
            &mut out,
            &["=SUM(A1)".into(), "a,\"b\"".into()],
            [vec![Some(-1.5), None]].into_iter(),
        )
        .unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "'=SUM(A1),\"a,\"\"b\"\"\"\n-1.5,\n");
    }
}
