//! One `Elements_t` node: a range of element numbers, and the lists that those elements have.

use std::ops::Range;

use super::tree::CgnsNode;
use super::types::ElementTypes;
use super::zone::rind;
use crate::io::cursor;
use crate::io::error::{Error, Result, ensure};
use crate::io::number::Number;
use crate::io::piece::FaceList;

pub(super) struct Section<'a> {
    pub(super) node: &'a CgnsNode,
    pub(super) code: u32,
    pub(super) numbers: Range<i64>,
}

impl<'a> Section<'a> {
    pub(super) fn new(node: &'a CgnsNode, types: &ElementTypes) -> Result<Self> {
        let code = types.standard(node.numbers()?.first().copied().unwrap_or(0));
        let range: Vec<i64> = node.child("ElementRange")?.data()?.exactly(2)?;
        let numbers = range[0]..range[1].saturating_add(1);
        ensure!(
            (0..=numbers.end).contains(&numbers.start),
            "its elements run from {} to {}",
            range[0],
            range[1]
        );
        Ok(Self { node, code, numbers })
    }

    pub(super) fn len(&self) -> usize {
        (self.numbers.end - self.numbers.start) as usize
    }

    /// The positions of the elements that are not rind.
    pub(super) fn core(&self) -> Result<Range<usize>> {
        let [before, after] = rind(self.node, 1)?[0];
        ensure!(before.saturating_add(after) <= self.len(), "it has more rind than elements");
        Ok(before..self.len() - after)
    }

    pub(super) fn number(&self, position: usize) -> i64 {
        self.numbers.start + position as i64
    }

    pub(super) fn connectivity<T: Number>(&self) -> Result<Vec<T>> {
        if self.len() == 0 {
            return Ok(Vec::new());
        }
        self.node.child("ElementConnectivity")?.numbers()
    }

    /// The lists of a polygonal or polyhedral section, each entry of which `convert` makes an
    /// index of. Since version 4 they have offsets, and before that each began with its length.
    pub(super) fn lists(&self, convert: impl Fn(i64) -> Result<u32>) -> Result<FaceList> {
        let stream: Vec<i64> = self.connectivity()?;
        let mut lists = FaceList::default();
        if let Some(offsets) = self.node.find("ElementStartOffset")? {
            lists.offsets = offsets.data()?.exactly(self.len() + 1)?;
            let fit = lists.offsets.is_sorted() && lists.vertex_count() <= stream.len();
            ensure!(fit, "the offsets do not ascend within the {} entries", stream.len());
            lists.vertices = stream.into_iter().map(convert).collect::<Result<_>>()?;
            return Ok(lists);
        }
        let mut rest = &stream[..];
        for number in self.numbers.clone() {
            let length = rest.split_off_first().and_then(|&length| usize::try_from(length).ok());
            let entries = length.and_then(|length| rest.split_off(..length));
            for &entry in entries.ok_or_else(|| cut_off(number))? {
                lists.vertices.push(convert(entry)?);
            }
            lists.offsets.push(lists.vertices.len() as u32);
        }
        Ok(lists)
    }

    pub(super) fn polygons(&self, point_count: usize) -> Result<FaceList> {
        self.lists(|number| cursor::index(number, "vertex", point_count))
    }
}

pub(super) fn cut_off(element: i64) -> Error {
    Error::malformed(format_args!("the connectivity ends within element {element}"))
}
