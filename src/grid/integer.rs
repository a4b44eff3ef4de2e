//! The number types in which solvers keep their indices.

use std::fmt::Display;

/// Any of the language's integer types of up to 64 bits. Those of 32 bits are the fastest.
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait Integer: Sealed {}

pub(super) trait Sealed: Copy + TryInto<usize> + Display + Sync {
    /// A negative index is beyond every array.
    #[inline]
    fn position(self) -> usize {
        self.try_into().unwrap_or(usize::MAX)
    }

    /// The same bits, for a type of that size. They mean the same unless an index is negative.
    fn as_u32(_indices: &[Self]) -> Option<&[u32]> {
        None
    }
}

impl Sealed for u32 {
    fn as_u32(indices: &[Self]) -> Option<&[u32]> {
        Some(indices)
    }
}

impl Integer for u32 {}

impl Sealed for i32 {
    fn as_u32(indices: &[Self]) -> Option<&[u32]> {
        Some(bytemuck::cast_slice(indices))
    }
}

impl Integer for i32 {}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Sealed for $type {}
        impl Integer for $type {}
    )*};
}
integers!(u8 u16 u64 usize i8 i16 i64 isize);
