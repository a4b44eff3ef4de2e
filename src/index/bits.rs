//! Sets of up to 64 candidates as the bits of a word, so that testing them takes no branch.

/// The positions of the bits that are set, ascending.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    (0..bits.count_ones()).map(move |_| {
        let lowest = bits.trailing_zeros();
        bits &= bits - 1;
        lowest as usize
    })
}

/// A bit for each of up to 64 bytes, which come in eights and are all zero or one.
#[inline(always)]
pub(crate) fn packed<const N: usize>(bytes: &[u8; N]) -> u64 {
    // The product gathers the lowest bits of eight bytes in its highest byte.
    let gather =
        |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    bytes.as_chunks().0.iter().rev().fold(0, |bits, bytes| bits << 8 | gather(bytes))
}
