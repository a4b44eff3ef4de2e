//! Values as the bytes that pass between ranks.
//!
//! All ranks run one build on one kind of processor, so numbers go as they lie in memory, and a
//! list of them is one copy. The trait is private: serde's would become part of the public
//! interface of each type that travels.

use glam::DVec3;
use serde::Serialize;
use serde::de::DeserializeOwned;
use smallvec::SmallVec;

use crate::mesh::{Bounds, FieldInfo, Location, NumberType};

pub(crate) trait Wire: Sized {
    /// Appends the value.
    fn put(&self, bytes: &mut Vec<u8>);

    /// Reads a value off the front. `None` if the bytes hold no such value.
    fn take(bytes: &mut &[u8]) -> Option<Self>;

    fn put_all(values: &[Self], bytes: &mut Vec<u8>) {
        values.iter().for_each(|value| value.put(bytes));
    }

    fn take_all(count: usize, bytes: &mut &[u8]) -> Option<Vec<Self>> {
        (0..count).map(|_| Self::take(bytes)).collect()
    }

    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put(&mut bytes);
        bytes
    }

    /// The value that is all of some bytes.
    fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        let value = Self::take(&mut bytes)?;
        bytes.is_empty().then_some(value)
    }
}

/// Implements [`Wire`] for a struct by its fields, or for an enum by its plain variants. The
/// compiler finds one that the list lacks.
macro_rules! wire {
    (struct $name:ident $(<$parameter:ident>)? { $($field:ident),* $(,)? }) => {
        impl $(<$parameter: $crate::parallel::Wire>)? $crate::parallel::Wire for $name $(<$parameter>)? {
            fn put(&self, bytes: &mut Vec<u8>) {
                $($crate::parallel::Wire::put(&self.$field, bytes);)*
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: $crate::parallel::Wire::take(bytes)?),* })
            }
        }
    };
    (enum $name:ident { $($variant:ident),* $(,)? }) => {
        impl $crate::parallel::Wire for $name {
            fn put(&self, bytes: &mut Vec<u8>) {
                bytes.push(match self { $(Self::$variant => Self::$variant as u8),* });
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                let number = *bytes.split_off_first()?;
                [$(Self::$variant),*].into_iter().find(|variant| *variant as u8 == number)
            }
        }
    };
}
pub(crate) use wire;

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Wire for $number {
            fn put(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_ne_bytes());
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                let (own, rest) = bytes.split_first_chunk()?;
                *bytes = rest;
                Some(Self::from_ne_bytes(*own))
            }

            fn put_all(values: &[Self], bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(bytemuck::cast_slice(values));
            }

            fn take_all(count: usize, bytes: &mut &[u8]) -> Option<Vec<Self>> {
                let own = bytes.split_off(..count.checked_mul(size_of::<Self>())?)?;
                let mut values = vec![Self::default(); count];
                bytemuck::cast_slice_mut(&mut values).copy_from_slice(own);
                Some(values)
            }
        }
    )*};
}
numbers!(u8, u32, u64, usize, i32, i64, f32, f64);

macro_rules! tuples {
    ($(($($part:ident $place:tt),*))*) => {$(
        impl<$($part: Wire),*> Wire for ($($part,)*) {
            fn put(&self, bytes: &mut Vec<u8>) {
                $(self.$place.put(bytes);)*
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                Some(($($part::take(bytes)?,)*))
            }
        }
    )*};
}
tuples!((A 0, B 1)(A 0, B 1, C 2));

impl Wire for bool {
    fn put(&self, bytes: &mut Vec<u8>) {
        bytes.push(u8::from(*self));
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Some(u8::take(bytes)? != 0)
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.is_some().put(bytes);
        T::put_all(self.as_slice(), bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        if bool::take(bytes)? { T::take(bytes).map(Some) } else { Some(None) }
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.len().put(bytes);
        T::put_all(self, bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        T::take_all(usize::take(bytes)?, bytes)
    }
}

impl<T: Wire, const N: usize> Wire for SmallVec<[T; N]> {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.len().put(bytes);
        T::put_all(self, bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Vec::take(bytes).map(Self::from_vec)
    }
}

impl<T: Wire, const N: usize> Wire for [T; N] {
    fn put(&self, bytes: &mut Vec<u8>) {
        T::put_all(self, bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        T::take_all(N, bytes)?.try_into().ok()
    }

    fn put_all(values: &[Self], bytes: &mut Vec<u8>) {
        T::put_all(values.as_flattened(), bytes);
    }

    fn take_all(count: usize, bytes: &mut &[u8]) -> Option<Vec<Self>> {
        let mut parts = T::take_all(count.checked_mul(N)?, bytes)?.into_iter();
        let mut next = |_| parts.next().expect("there are N parts for each array");
        Some((0..count).map(|_| std::array::from_fn(&mut next)).collect())
    }
}

impl Wire for String {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.len().put(bytes);
        bytes.extend_from_slice(self.as_bytes());
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Self::from_utf8(Vec::take(bytes)?).ok()
    }
}

/// A small value that travels as a scene file would hold it. That text keeps every digit.
pub(crate) struct AsText<T>(pub T);

/// The top of a TOML document must be a table.
#[derive(Serialize, serde::Deserialize)]
struct TomlTable<T> {
    value: T,
}

impl<T: Serialize + DeserializeOwned> Wire for AsText<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        let text = toml::to_string(&TomlTable { value: &self.0 });
        text.expect("only plain settings are sent as text").put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        let document: TomlTable<T> = toml::from_str(&String::take(bytes)?).ok()?;
        Some(Self(document.value))
    }
}

wire!(struct DVec3 { x, y, z });
wire!(struct Bounds { min, max });
wire!(
    enum Location {
        Vertex,
        Element,
    }
);
wire!(
    enum NumberType {
        I8,
        U8,
        I16,
        U16,
        I32,
        U32,
        I64,
        U64,
        F32,
        F64,
    }
);
wire!(struct FieldInfo {
    name, components, location, degree, continuous, revision, component_names, unit, stored_as,
    has_patch_values, is_compared,
});

#[test]
fn values_come_back_whole_and_a_cut_message_is_noticed() {
    type Sample = (Vec<[f64; 3]>, Option<String>, Vec<(bool, [Option<u32>; 2])>);
    let value: Sample =
        (vec![[0.1, -0.0, f64::MAX]; 3], Some("größe".into()), vec![(true, [None, Some(7)])]);
    let bytes = value.to_bytes();
    assert_eq!(Sample::from_bytes(&bytes), Some(value));
    assert!((0..bytes.len()).all(|end| Sample::from_bytes(&bytes[..end]).is_none()));

    let numbers = ([0.1 + 0.2, 5e-324, f64::NEG_INFINITY], usize::MAX);
    let text = AsText(numbers).to_bytes();
    assert_eq!(AsText::<([f64; 3], usize)>::from_bytes(&text).unwrap().0, numbers);
}
