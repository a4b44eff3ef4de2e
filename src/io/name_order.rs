//! The order of numbered files.

use std::cmp::Ordering;
use std::path::PathBuf;

/// Sorts names as people count: `step9` before `step10`, `at_0.15` before `at_0.2`, and `beam`
/// before `beam2`.
pub(super) fn sort_by_name(paths: &mut [PathBuf]) {
    paths.sort_by_cached_key(|path| {
        let has_extension = path.extension().is_some_and(|extension| {
            !extension.as_encoded_bytes().first().is_some_and(u8::is_ascii_digit)
        });
        let stem = if has_extension { path.with_extension("") } else { path.clone() };
        (tokens(stem.as_os_str().as_encoded_bytes()), path.clone())
    });
}

/// A part of a name. Numbers sort before text, as digits do before letters.
#[derive(PartialEq)]
enum NamePart {
    Number(f64),
    Text(u8),
}

impl Eq for NamePart {}

impl PartialOrd for NamePart {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for NamePart {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.total_cmp(b),
            (Self::Number(_), Self::Text(_)) => Ordering::Less,
            (Self::Text(_), Self::Number(_)) => Ordering::Greater,
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
        }
    }
}

fn tokens(name: &[u8]) -> Vec<NamePart> {
    let mut tokens = Vec::new();
    let mut position = 0;
    while let Some(&byte) = name.get(position) {
        let rest = &name[position..];
        // A hyphen is a sign only after another separator, as in `t_-0.5`.
        let is_sign = byte == b'-'
            && rest.get(1).is_some_and(u8::is_ascii_digit)
            && name[..position].last().is_some_and(|before| b"_= ".contains(before));
        let length =
            if byte.is_ascii_digit() || is_sign { number_length(name, position) } else { 0 };
        match fast_float2::parse(&rest[..length]) {
            Ok(number) => tokens.push(NamePart::Number(number)),
            Err(_) => tokens.push(NamePart::Text(byte)),
        }
        position += length.max(1);
    }
    tokens
}

/// The length of the number that starts at `start`, such as `12`, `0.05` or `1e-05`.
fn number_length(name: &[u8], start: usize) -> usize {
    let digits = |from: usize| name.iter().skip(from).take_while(|b| b.is_ascii_digit()).count();
    let has_fraction = |at: usize| name.get(at) == Some(&b'.') && digits(at + 1) > 0;
    let mut end = start + 1 + digits(start + 1);
    // In `v1.2.10` the points part whole numbers.
    let follows_dotted = matches!(name[..start], [.., b'0'..=b'9', b'.']);
    if has_fraction(end) && !follows_dotted && !has_fraction(end + 1 + digits(end + 1)) {
        end += 1 + digits(end + 1);
    }
    if matches!(name[end..], [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]) {
        end += 2 + digits(end + 2);
    }
    end - start
}

#[test]
fn names_sort_as_people_count() {
    let orders: [&[&str]; 6] = [
        &["step9.vtu", "step10.vtu", "step100.vtu"],
        &["at_0.vti", "at_0.05.vti", "at_0.1.vti", "at_0.15.vti", "at_2.vti", "at_10.5.vti"],
        &["beam.vtu", "beam2.vtu", "beam_1.vtu"],
        &["t_-1.vtk", "t_-0.5.vtk", "t_5e-05.vtk", "t_0.001.vtk"],
        &["run-1/a.vtu", "run-2/a.vtu", "run-10/a.vtu"],
        &["v1.2.9", "v1.2.10", "v1.10.0"],
    ];
    for order in orders {
        let expected: Vec<PathBuf> = order.iter().map(PathBuf::from).collect();
        let mut paths: Vec<PathBuf> = expected.iter().rev().cloned().collect();
        sort_by_name(&mut paths);
        assert_eq!(paths, expected);
    }
}
