//! What a file says before its numbers, and the order in which those come.

use crate::io::cursor::{self, Cursor, Encoding};
use crate::io::error::{Result, ensure};
use crate::io::number::NumberType;
use crate::io::piece::Lattice;
use crate::io::text;

/// The length of a name in a binary file.
pub(super) const NAME_LENGTH: usize = 100;

pub(super) struct FdiffHeader {
    pub(super) time: f64,
    /// Whether points have coordinates; otherwise they are one unit apart.
    pub(super) has_coordinates: bool,
    /// The number of values at each point.
    pub(super) width: usize,
    /// Where each part begins in a point's values, and its name.
    pub(super) parts: Vec<(usize, String)>,
    pub(super) size: [usize; 3],
}

impl FdiffHeader {
    pub(super) fn read(cursor: &mut Cursor) -> Result<Self> {
        cursor.section = "the header".into();
        let time = cursor.number(NumberType::F32)?;
        let flag: i64 = cursor.number(NumberType::I32)?;
        ensure!(matches!(flag, 0 | 1), "the flag for coordinates is {flag}, not 0 or 1");
        let width = cursor.count(NumberType::I32)?;
        let mut parts = Vec::new();
        for _ in 0..cursor.count(NumberType::I32)? {
            let start = cursor::count(cursor.number(NumberType::I32)?)?;
            let ascends = parts.last().is_none_or(|&(before, _)| before < start);
            ensure!(
                ascends && start < width,
                "a part begins at {start}; parts must ascend, below the {width} values"
            );
            let name = if cursor.encoding == Encoding::Text {
                cursor.line()
            } else {
                cursor.take(NAME_LENGTH)?
            };
            let name =
                text::to_str(name.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii());
            ensure!(
                !name.is_empty() || cursor.encoding != Encoding::Text,
                "a part needs an index and a name; is the number of parts missing?"
            );
            parts.push((start, name.into_owned()));
        }
        if width > 0 && parts.first().is_none_or(|&(start, _)| start > 0) {
            parts.insert(0, (0, "0".into()));
        }
        let mut size = [0; 3];
        for n in &mut size {
            *n = cursor::count(cursor.number(NumberType::I32)?)?;
            ensure!(*n > 0, "the grid has no points along an index");
        }
        Ok(Self { time, has_coordinates: flag == 1, width, parts, size })
    }

    /// How many numbers follow the header.
    pub(super) fn number_count(&self) -> Result<usize> {
        Ok(Lattice::point_count(self.size)?
            .saturating_mul(3 * usize::from(self.has_coordinates) + self.width))
    }
}

/// The file's index of each point that lies on these planes of a grid of `size`, in our order.
pub(super) fn file_order(
    planes: &[Vec<usize>; 3],
    size: [usize; 3],
) -> impl Iterator<Item = usize> {
    let [along_i, along_j, along_k] = planes;
    let [_, nj, nk] = size;
    let rows = along_k.iter().flat_map(move |k| along_j.iter().map(move |j| j * nk + k));
    rows.flat_map(move |row| along_i.iter().map(move |i| i * nj * nk + row))
}
