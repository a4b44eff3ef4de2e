//! Plain passes over long lists, on all threads.
//!
//! Most of the time for a new list goes into the system's providing its pages, and threads can
//! share that.

use std::fs::File;
use std::io::{self, Read};

use rayon::prelude::*;

use crate::slices::split;

/// How many numbers are worth waking a thread for.
pub(super) const CHUNK: usize = 1 << 16;

/// The parts one after another.
pub(super) fn concatenated<T>(parts: &[impl AsRef<[T]> + Sync]) -> Vec<T>
where
    T: Copy + Default + Send + Sync,
{
    let mut whole = vec![T::default(); parts.iter().map(|part| part.as_ref().len()).sum()];
    concatenate_into(parts, &mut whole);
    whole
}

/// Writes the parts one after another. They must fit.
pub(super) fn concatenate_into<T: Copy + Send + Sync>(
    parts: &[impl AsRef<[T]> + Sync],
    whole: &mut [T],
) {
    split(whole, parts.iter().map(|part| part.as_ref().len()))
        .into_par_iter()
        .zip(parts)
        .for_each(|(target, part)| target.copy_from_slice(part.as_ref()));
}

/// The highest of some numbers, unless there are none.
pub(super) fn highest(numbers: &[u32]) -> Option<u32> {
    // Unlike `max`, a fold over values uses vector instructions.
    let of_chunk = |chunk: &[u32]| chunk.iter().fold(0, |highest, &number| highest.max(number));
    numbers.par_chunks(CHUNK).map(of_chunk).max()
}

/// The bytes of a file that has just been opened.
pub(super) fn read_to_end(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    #[cfg(unix)]
    {
        use std::io::{Seek, SeekFrom};
        use std::os::unix::fs::FileExt;

        /// The bytes that one thread reads at a time.
        const SHARE: usize = 1 << 20;

        let length = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
        if length > SHARE {
            // `vec!` ends the process if it is refused, so the same request is tried first.
            Vec::<u8>::new().try_reserve_exact(length)?;
            bytes = vec![0; length];
            let read = |(number, share)| file.read_exact_at(share, (number * SHARE) as u64);
            bytes.par_chunks_mut(SHARE).enumerate().try_for_each(read)?;
            file.seek(SeekFrom::Start(length as u64))?;
        }
    }
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
