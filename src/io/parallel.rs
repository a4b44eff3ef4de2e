//! Plain passes over long lists, on all threads.
//!
//! Most of the time for a new list goes into the system's providing its pages, and threads can
//! share that.

use rayon::prelude::*;

/// How many numbers are worth waking a thread for.
const CHUNK: usize = 1 << 16;

/// The parts one after another.
pub(super) fn concatenated<T>(parts: &[impl AsRef<[T]> + Sync]) -> Vec<T>
where
    T: Copy + Default + Send + Sync,
{
    let mut whole = vec![T::default(); parts.iter().map(|part| part.as_ref().len()).sum()];
    let mut rest = &mut whole[..];
    let mut targets = Vec::new();
    for part in parts {
        let (target, after) = rest.split_at_mut(part.as_ref().len());
        targets.push(target);
        rest = after;
    }
    targets
        .into_par_iter()
        .zip(parts)
        .for_each(|(target, part)| target.copy_from_slice(part.as_ref()));
    whole
}

/// The highest of some numbers, unless there are none.
pub(super) fn highest(numbers: &[u32]) -> Option<u32> {
    // Unlike `max`, a fold over values uses vector instructions.
    let of_chunk = |chunk: &[u32]| chunk.iter().fold(0, |highest, &number| highest.max(number));
    numbers.par_chunks(CHUNK).map(of_chunk).max()
}
