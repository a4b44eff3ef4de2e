//! One list as several parts, which threads can then fill at once.

/// Consecutive parts of a list, with these lengths. They must fit.
pub(crate) fn split<T>(mut all: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.map(|length| all.split_off_mut(..length).expect("the parts fit the list")).collect()
}
