//! Points from CSV as spreadsheets and people write it.
//!
//! The separator is whichever of semicolon, tab, comma and blank makes the last row into numbers.
//! Beside any but the comma, a comma within a number is a decimal one.

use std::path::Path;

use crate::io::error::{Error, Place};
use crate::io::text;
use crate::mesh::Point;
use crate::trace::Seeds;

/// The largest file of points, in bytes: a million rows with many columns each.
const MAX_BYTES: u64 = 256 << 20;

/// The separators, in the order in which they are tried.
const SEPARATORS: [u8; 4] = *b";\t, ";

/// What spreadsheets call the rows that they add below the data.
const SUMMARIES: [&str; 12] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "somme",
    "mean",
    "average",
    "mittelwert",
    "moyenne",
];

/// Reads points from a table of two or three columns, or of any number if a header names `x`, `y`
/// and perhaps `z`. The header may be a comment. Titles above it, other comments after `#`, empty
/// rows and a total below the data are passed over. A row that does not fit its header is refused.
pub fn read_points(path: impl AsRef<Path>) -> Result<Vec<Point>, Error> {
    let path = path.as_ref();
    let read = || {
        if std::fs::metadata(path)?.len() > MAX_BYTES {
            return Err(Error::unsupported("a table of points is at most 256 MiB"));
        }
        parse(std::fs::read(path)?)
    };
    read().map_err(|error| error.in_file(path))
}

/// A line that has anything in it, with its number.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

/// Which columns hold the coordinates, and how many there are in all.
struct CoordinateColumns {
    coordinates: Vec<usize>,
    width: usize,
    /// What gave that width, for messages.
    origin: &'static str,
}

fn parse(bytes: Vec<u8>) -> Result<Vec<Point>, Error> {
    let text = text::decode(bytes);
    let lines = (1..).zip(text.lines()).map(|(number, text)| Line { number, text });
    let lines: Vec<Line> = lines.filter(|line| line.text.contains(char::is_alphanumeric)).collect();
    let separator =
        separator(&lines).ok_or_else(|| Error::malformed("no row has two or three numbers"))?;

    // A row with a number in it is data, even if damaged, unless it is a title or the header.
    let fewest = if separator == b' ' { 2 } else { 1 };
    let is_data = |line: &Line| {
        count_numbers(line.text, separator) >= fewest && header(line.text, separator).is_none()
    };
    let header_end = lines.iter().position(|line| !is_comment(line.text) && is_data(line));
    let above = &lines[..header_end.unwrap_or(lines.len())];
    let (comments, plain): (Vec<_>, Vec<_>) =
        above.iter().enumerate().rev().partition(|(_, line)| is_comment(line.text));
    let mut candidates = plain.into_iter().chain(comments);
    let named = candidates.find_map(|(at, line)| Some((at, header(line.text, separator)?)));

    // Below a header that has names in its first column, `#1` is such a name.
    let has_labels = named.as_ref().is_some_and(|(_, named)| !named.coordinates.contains(&0));
    let is_row = |line: &&Line| !is_comment(line.text) || (has_labels && is_numbered(line.text));
    let below = &lines[named.as_ref().map_or(0, |(at, _)| at + 1)..];
    let mut rows: Vec<&Line> = below.iter().filter(is_row).skip_while(|l| !is_data(l)).collect();
    while rows.len() > 1 && rows.pop_if(|last| is_summary(last.text, separator)).is_some() {}
    if rows.len() > Seeds::MAX {
        return Err(Error::unsupported("a table holds at most a million points"));
    }
    let first = rows.first().ok_or_else(|| Error::malformed("no row has two or three numbers"))?;
    // A comment that does not fit the rows may be prose, as in `# x and y of the probes`.
    let width = filled(&cells(first.text, separator));
    let is_prose = |(at, named): &(usize, CoordinateColumns)| {
        is_comment(lines[*at].text) && named.width > width && named.coordinates.is_sorted()
    };
    let named = named.filter(|named| !is_prose(named));
    let columns = columns(named.map(|(_, named)| named), first, separator)?;
    rows.iter().map(|row| point(row, &columns, separator)).collect()
}

/// The separator that makes the last row of data into numbers.
fn separator(lines: &[Line]) -> Option<u8> {
    let fitting = |line: &Line| SEPARATORS.into_iter().find(|&s| count_numbers(line.text, s) >= 2);
    let plain = lines.iter().rev().filter(|line| !is_comment(line.text));
    let numbered = lines.iter().rev().filter(|line| is_numbered(line.text));
    plain.chain(numbered).find_map(fitting)
}

fn columns(
    named: Option<CoordinateColumns>,
    first: &Line,
    separator: u8,
) -> Result<CoordinateColumns, Error> {
    let width = filled(&cells(first.text, separator));
    match named {
        // R puts a quoted name before each row, and none in the header.
        Some(named) if width == named.width + 1 && has_row_name(first.text, separator) => {
            let coordinates = named.coordinates.iter().map(|column| column + 1).collect();
            Ok(CoordinateColumns { coordinates, width, origin: "the first" })
        }
        Some(named) => Ok(named),
        None if width <= 3 => Ok(CoordinateColumns {
            coordinates: (0..width.max(2)).collect(),
            width,
            origin: "the first",
        }),
        None => {
            let cause =
                format!("there are {width} columns; name three of them x, y and z in a header");
            Err(Error::malformed(cause).at(Place::Line(first.number)))
        }
    }
}

/// Whether a row's first cell is quoted, and not all the others are.
fn has_row_name(line: &str, separator: u8) -> bool {
    line.trim_start().starts_with('"')
        && cells(line, separator).iter().any(|cell| !line.contains(&format!("\"{cell}\"")))
}

fn point(row: &Line, columns: &CoordinateColumns, separator: u8) -> Result<Point, Error> {
    let fault = |cause: String| Error::malformed(cause).at(Place::Line(row.number));
    let cells = cells(row.text, separator);
    let CoordinateColumns { coordinates, width, origin } = columns;
    if cells.len() < *width || filled(&cells) > *width {
        let found = filled(&cells);
        return Err(fault(format!("the row has {found} columns, but {origin} has {width}")));
    }
    let mut point = [0.0; 3];
    for ((coordinate, &column), axis) in point.iter_mut().zip(coordinates).zip(["x", "y", "z"]) {
        let cell = cells.get(column).map_or("", String::as_str);
        *coordinate = number(cell)
            .filter(|x| x.is_finite())
            .ok_or_else(|| fault(format!("{axis} is {cell:?}, which is no finite number")))?;
    }
    Ok(point)
}

fn count_numbers(line: &str, separator: u8) -> usize {
    cells(line, separator).iter().filter_map(|cell| number(cell)).count()
}

/// Whether a line begins like `#1`.
fn is_numbered(line: &str) -> bool {
    matches!(line.trim_start().as_bytes(), [b'#', b'0'..=b'9', ..])
}

fn is_summary(line: &str, separator: u8) -> bool {
    let cells = cells(line, separator);
    let label = cells.iter().find(|cell| !cell.is_empty());
    label.is_some_and(|label| {
        SUMMARIES.contains(&label.trim_end_matches(':').to_lowercase().as_str())
    })
}

/// A spreadsheet's errors, such as `#N/A` and `#DIV/0!`, start like comments but are damaged data.
fn is_comment(line: &str) -> bool {
    line.trim_start().strip_prefix('#').is_some_and(|rest| {
        let word = rest.split([';', '\t', ',', ' ']).next().unwrap_or_default();
        !(matches!(word, "N/A" | "NV") || word.ends_with(['!', '?']))
    })
}

/// A row's cells, trimmed. Between quotes a separator is text.
fn cells(line: &str, separator: u8) -> Vec<String> {
    let is_blank_separated = separator == b' ';
    let mut is_quoted = false;
    let ends_cell = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && (c == char::from(separator) || (is_blank_separated && c.is_whitespace()))
    };
    let cells = line.split(ends_cell).filter(|cell| !(is_blank_separated && cell.is_empty()));
    cells.map(|cell| cell.trim().trim_matches('"').into()).collect()
}

/// The number of cells without the empty ones at the end.
fn filled(cells: &[String]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

fn number(cell: &str) -> Option<f64> {
    text::parse_float(cell.replace(',', ".").replace('−', "-").as_bytes())
}

/// The columns that a line names, if x and y are among them. A comment may have a separator of its
/// own, since NumPy writes it as the user typed it.
fn header(line: &str, separator: u8) -> Option<CoordinateColumns> {
    let Some(comment) = line.trim_start().strip_prefix('#') else {
        return named_columns(cells(line, separator));
    };
    let own = |separator| {
        let mut names = cells(comment, separator);
        // The names may follow a word such as `columns:`.
        if separator == b' ' && names.first().is_some_and(|first| first.ends_with(':')) {
            names.remove(0);
        }
        named_columns(names)
    };
    [separator].into_iter().chain(SEPARATORS).find_map(own)
}

fn named_columns(mut names: Vec<String>) -> Option<CoordinateColumns> {
    // Where blanks part the cells, a unit has become one of its own.
    names.retain(|name| !name.starts_with(['[', '(']));
    let column = |axis: usize| {
        let fits = names.iter().enumerate().filter_map(|(at, name)| Some((fit(name, axis)?, at)));
        let fits: Vec<(NameMatch, usize)> = fits.collect();
        let &(best, column) = fits.iter().min()?;
        (best < NameMatch::FirstWord || fits.len() == 1).then_some(column)
    };
    let coordinates: Vec<usize> = (0..3).map_while(column).collect();
    let columns = CoordinateColumns { coordinates, width: filled(&names), origin: "the header" };
    (columns.coordinates.len() >= 2).then_some(columns)
}

/// How well a column's name fits an axis, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum NameMatch {
    Exact,
    /// As `X [m]`, `x-coordinate`, or ParaView's `Points:0`.
    Decorated,
    /// As `X of probe`, which counts only if no other name begins so.
    FirstWord,
}

fn fit(name: &str, axis: usize) -> Option<NameMatch> {
    let name = name.to_lowercase();
    if name.strip_prefix("points").is_some_and(|rest| rest.get(1..) == Some(&axis.to_string())) {
        return Some(NameMatch::Decorated);
    }
    let rest = name.strip_prefix(["x", "y", "z"][axis])?;
    let word = rest.trim_start_matches([' ', '-', '_']);
    if rest.is_empty() {
        Some(NameMatch::Exact)
    } else if ["[", "(", "/", "coord", "pos"].iter().any(|start| word.starts_with(start)) {
        Some(NameMatch::Decorated)
    } else if rest.starts_with(' ') {
        Some(NameMatch::FirstWord)
    } else {
        None
    }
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
            "X Velocity,Y Velocity,Z Velocity,X,Y,Z\n9,9,9,1.5,2,-3\n9,9,9,4,5,6\n",
            "X Velocity,Y Velocity,X [m],Y [m],Z [m]\n9,9,1.5,2,-3\n9,9,4,5,6\n",
            "# z,y,x\n-3,2,1.5\n6,5,4\n",
            "# run 7\n# z,y,x\n-3 2 1.5\n6 5 4\n",
            "# t [s] x [m] y [m] z [m]\n0 1.5 2 -3\n0 4 5 6\n",
            "# x y z of the probes\n1.5 2 -3\n# 7 7 7\n4 5 6\n",
            "name,x,y,z\n#1,1.5,2,-3\n# off,7,7,7\n#2,4,5,6\n",
            "\"x\" \"y\" \"z\"\n\"1\" 1.5 2 -3\n\"probe 2\" 4 5 6\n",
            ",x,y,z,note\n0,1.5,2,-3,\n1,4,5,6,\"a, b\"\n",
            "name;x;y;z\na;1,5;2;-3\nb;4;5;6\nTotal;5,5;7;3\n",
        ];
        for table in tables {
            assert_eq!(
                parse(table.into()).unwrap(),
                [[1.5, 2.0, -3.0], [4.0, 5.0, 6.0]],
                "{table}"
            );
        }
        assert_eq!(parse("1;2\n".into()).unwrap(), [[1.0, 2.0, 0.0]]);
    }

    #[test]
    fn what_is_unclear_is_refused_with_its_line() {
        let error = |table: &str| parse(table.into()).unwrap_err().to_string();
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
        assert_eq!(
            error("x,y,z\n1,5,2,5,3,5\n"),
            "line 2: the row has 6 columns, but the header has 3"
        );
        assert_eq!(
            error("id,x,y,z,T\n1,2,3,300\n"),
            "line 2: the row has 4 columns, but the header has 5"
        );
        assert_eq!(error("x,y,z\n"), "no row has two or three numbers");
    }
}
