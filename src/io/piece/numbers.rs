//! The numbers that a file gives its elements or its nodes.

/// For each index, the number that the file has for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::io) struct FileNumbers {
    list: List,
    is_global: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
enum List {
    /// The file counts from zero, as indices do.
    #[default]
    Indices,
    CountedFrom(i64),
    Listed(Vec<i64>),
}

impl FileNumbers {
    pub(in crate::io) fn counted_from(first: i64) -> Self {
        Self { list: List::CountedFrom(first), is_global: false }
    }

    pub(in crate::io) fn listed(numbers: Vec<i64>) -> Self {
        let is_consecutive = numbers.is_sorted_by(|a, b| a.checked_add(1) == Some(*b));
        match numbers.first() {
            None => Self::default(),
            Some(&first) if is_consecutive => Self::counted_from(first),
            Some(_) => Self { list: List::Listed(numbers), is_global: false },
        }
    }

    /// Numbers that mean the same in every partition, so that equal ones are one node.
    pub(in crate::io) fn global(numbers: Vec<i64>) -> Self {
        Self { is_global: true, ..Self::listed(numbers) }
    }

    pub(in crate::io) fn is_global(&self) -> bool {
        self.is_global
    }

    pub(in crate::io) fn get(&self, index: usize) -> Option<i64> {
        match &self.list {
            List::Indices => None,
            List::CountedFrom(first) => first.checked_add(index as i64),
            List::Listed(numbers) => numbers.get(index).copied(),
        }
    }
}
