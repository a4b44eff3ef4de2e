//! The number types in which solvers keep their arrays.

use crate::mesh::NumberType;

/// One of the language's own number types of up to 64 bits.
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait Primitive: StoredNumber {}

pub(super) trait StoredNumber: bytemuck::Pod + Send + Sync {
    const TYPE: NumberType;

    fn value(self) -> f64;

    /// The number as an index. A negative one is beyond every array.
    fn index(self) -> usize;
}

macro_rules! primitives {
    ($($type:ty: $tag:expr),*) => {$(
        impl Primitive for $type {}

        impl StoredNumber for $type {
            const TYPE: NumberType = $tag;

            #[inline(always)]
            fn value(self) -> f64 {
                self as f64
            }

            #[inline(always)]
            fn index(self) -> usize {
                usize::try_from(self as i64).unwrap_or(usize::MAX)
            }
        }
    )*};
}
primitives!(
    i8: NumberType::I8, u8: NumberType::U8, i16: NumberType::I16, u16: NumberType::U16,
    i32: NumberType::I32, u32: NumberType::U32, i64: NumberType::I64, u64: NumberType::U64,
    f32: NumberType::F32, f64: NumberType::F64,
    isize: if isize::BITS == 64 { NumberType::I64 } else { NumberType::I32 },
    usize: if usize::BITS == 64 { NumberType::U64 } else { NumberType::U32 }
);

/// What a field's array may hold: whatever converts into `f64`, and the 64-bit integers, which are
/// rounded beyond 2⁵³.
///
/// The parameter only keeps those two kinds apart, and is always inferred.
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait Number<Kind>: ToF64<Kind> {}

impl<T: ToF64<Kind>, Kind> Number<Kind> for T {}

pub(super) trait ToF64<Kind>: Copy + Send + Sync {
    fn to_f64(self) -> f64;
}

#[derive(Debug)]
pub enum Exact {}

#[derive(Debug)]
pub enum Rounded {}

impl<T: Copy + Into<f64> + Send + Sync> ToF64<Exact> for T {
    #[inline]
    fn to_f64(self) -> f64 {
        self.into()
    }
}

macro_rules! rounded {
    ($($type:ty)*) => {$(
        impl ToF64<Rounded> for $type {
            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}
rounded!(i64 u64 isize usize);
