//! The number types that files use, and arrays that stay in them.

use super::text;
pub(super) use crate::mesh::NumberType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl NumberType {
    /// Fills `numbers` from `bytes`, which hold as many of this type.
    #[inline]
    pub(super) fn decode<T: Number>(self, order: ByteOrder, bytes: &[u8], numbers: &mut [T]) {
        macro_rules! each {
            ($stored:ty, $convert:expr) => {{
                let pairs = numbers.iter_mut().zip(bytes.as_chunks().0);
                match order {
                    ByteOrder::Little => {
                        pairs.for_each(|(n, &b)| *n = $convert(<$stored>::from_le_bytes(b).into()))
                    }
                    ByteOrder::Big => {
                        pairs.for_each(|(n, &b)| *n = $convert(<$stored>::from_be_bytes(b).into()))
                    }
                }
            }};
        }
        let unsigned = |n: u64| i64::try_from(n).map_or(T::from_float(n as f64), T::from_integer);
        match self {
            Self::I8 => each!(i8, T::from_integer),
            Self::U8 => each!(u8, T::from_integer),
            Self::I16 => each!(i16, T::from_integer),
            Self::U16 => each!(u16, T::from_integer),
            Self::I32 => each!(i32, T::from_integer),
            Self::U32 => each!(u32, T::from_integer),
            Self::I64 => each!(i64, T::from_integer),
            Self::U64 => each!(u64, unsigned),
            Self::F32 => each!(f32, T::from_float),
            Self::F64 => each!(f64, T::from_float),
        }
    }
}

/// A type to read numbers into. What an integer type cannot hold becomes its largest value,
/// which as an index is out of every range.
pub(super) trait Number: Copy + Default + Send + Sync {
    /// What to call such a number in a message.
    const NOUN: &str;
    fn from_integer(value: i64) -> Self;
    fn from_float(value: f64) -> Self;
    fn parse(word: &[u8]) -> Option<Self>;
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Number for $type {
            const NOUN: &str = "a whole number";
            #[inline]
            fn from_integer(value: i64) -> Self {
                value.try_into().unwrap_or(Self::MAX)
            }
            #[inline]
            fn from_float(value: f64) -> Self {
                if value.fract() == 0.0 { Self::from_integer(value as i64) } else { Self::MAX }
            }
            #[inline]
            fn parse(word: &[u8]) -> Option<Self> {
                text::parse_integer(word).map(Self::from_integer)
            }
        }
    )*};
}
integers!(i8, u8, i16, u16, i32, u32, i64, usize);

macro_rules! floats {
    ($($type:ty),*) => {$(
        impl Number for $type {
            const NOUN: &str = "a number";
            #[inline]
            fn from_integer(value: i64) -> Self {
                value as Self
            }
            #[inline]
            fn from_float(value: f64) -> Self {
                value as Self
            }
            #[inline]
            fn parse(word: &[u8]) -> Option<Self> {
                text::parse_float(word).map(Self::from_float)
            }
        }
    )*};
}
floats!(f32, f64);

/// An array in its file's number type. 64-bit integers become `f64`, as every field value does.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Values {
    I8(Vec<i8>),
    U8(Vec<u8>),
    I16(Vec<i16>),
    U16(Vec<u16>),
    I32(Vec<i32>),
    U32(Vec<u32>),
    F32(Vec<f32>),
    F64(Vec<f64>),
}

/// The [`Values`] for a [`NumberType`], from an expression that is generic over the number type.
macro_rules! values_of {
    ($scalar:expr, $numbers:expr) => {{
        use $crate::io::number::{NumberType, Values};
        match $scalar {
            NumberType::I8 => Values::I8($numbers),
            NumberType::U8 => Values::U8($numbers),
            NumberType::I16 => Values::I16($numbers),
            NumberType::U16 => Values::U16($numbers),
            NumberType::I32 => Values::I32($numbers),
            NumberType::U32 => Values::U32($numbers),
            NumberType::F32 => Values::F32($numbers),
            NumberType::I64 | NumberType::U64 | NumberType::F64 => Values::F64($numbers),
        }
    }};
}

/// Evaluates an expression with the vector inside some [`Values`], whatever its type.
macro_rules! with_numbers {
    ($values:expr, $numbers:ident => $body:expr) => {{
        use $crate::io::number::Values;
        match $values {
            Values::I8($numbers) => $body,
            Values::U8($numbers) => $body,
            Values::I16($numbers) => $body,
            Values::U16($numbers) => $body,
            Values::I32($numbers) => $body,
            Values::U32($numbers) => $body,
            Values::F32($numbers) => $body,
            Values::F64($numbers) => $body,
        }
    }};
}
pub(super) use {values_of, with_numbers};

impl Values {
    /// The numbers as `scalar`, unless that is an integer type and would change one of them.
    pub(super) fn narrowed(numbers: Vec<f64>, scalar: NumberType) -> Self {
        if scalar.size() == 8 {
            return Self::F64(numbers);
        }
        let narrow = values_of!(scalar, numbers.iter().map(|&x| Number::from_float(x)).collect());
        let exact = || numbers.iter().enumerate().all(|(i, &x)| narrow.get(i) == x);
        if scalar == NumberType::F32 || exact() { narrow } else { Self::F64(numbers) }
    }

    /// The numbers in single precision if that holds them exactly.
    pub(super) fn compact(numbers: Vec<f64>) -> Self {
        let scalar = if fits_f32(&numbers) { NumberType::F32 } else { NumberType::F64 };
        Self::narrowed(numbers, scalar)
    }

    pub(super) fn number_type(&self) -> NumberType {
        match self {
            Self::I8(_) => NumberType::I8,
            Self::U8(_) => NumberType::U8,
            Self::I16(_) => NumberType::I16,
            Self::U16(_) => NumberType::U16,
            Self::I32(_) => NumberType::I32,
            Self::U32(_) => NumberType::U32,
            Self::F32(_) => NumberType::F32,
            Self::F64(_) => NumberType::F64,
        }
    }

    pub(super) fn len(&self) -> usize {
        with_numbers!(self, numbers => numbers.len())
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> f64 {
        fn widen(number: impl Into<f64>) -> f64 {
            number.into()
        }
        with_numbers!(self, numbers => widen(numbers[index]))
    }

    pub(super) fn into_f64(self) -> Vec<f64> {
        match self {
            Self::F64(numbers) => numbers,
            narrow => (0..narrow.len()).map(|i| narrow.get(i)).collect(),
        }
    }

    /// The tuples of these indices, in their order.
    pub(super) fn gather(&self, components: usize, tuples: &[u32]) -> Self {
        let indices = || tuples.iter().flat_map(|&t| (t as usize * components..).take(components));
        values_of!(self.number_type(), indices().map(|i| Number::from_float(self.get(i))).collect())
    }
}

/// Whether single precision holds every one of these numbers.
pub(super) fn fits_f32(numbers: &[f64]) -> bool {
    numbers.iter().all(|&x| f64::from(x as f32) == x || x.is_nan())
}
