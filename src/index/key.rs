//! 64-bit names for vertices and for the edges, faces and points made from them.
//!
//! Two elements that compute the key of something they share get the same number, with no
//! communication. Unrelated things share a key with probability 2⁻⁶⁴.

use crate::mesh::{Element, Point};

pub(crate) type Key = u64;

/// A key for the pair in this order.
#[inline]
pub(crate) fn join(a: Key, b: Key) -> Key {
    scramble(scramble(a).wrapping_add(b))
}

/// A key for the pair in either order.
#[inline]
pub(crate) fn between(a: Key, b: Key) -> Key {
    // For two indices below 2³² this is one to one.
    let low = a.min(b);
    let high = a.max(b);
    if high >> 32 == 0 {
        (low << 32 | high).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(32)
    } else {
        join(low, high)
    }
}

/// The key of a node: its index or, if indices do not tell which nodes are shared, its position.
#[inline]
pub(crate) fn of_node(element: &Element, node: usize, by_position: bool) -> Key {
    if by_position {
        of_point(element.points()[node])
    } else {
        element.vertex_indices()[node] as Key
    }
}

fn of_point(point: Point) -> Key {
    // Adding zero makes −0 the same as 0.
    point.iter().fold(0, |key, x| join(key, (x + 0.0).to_bits()))
}

/// A bijection under which every input bit affects every output bit.
#[inline(always)]
pub(crate) fn scramble(x: Key) -> Key {
    let round = |x: u64, factor: u64| (x ^ x >> 32).wrapping_mul(factor);
    let x = round(
        round(x.wrapping_add(0x9e37_79b9_7f4a_7c15), 0xbf58_476d_1ce4_e5b9),
        0x94d0_49bb_1331_11eb,
    );
    x ^ x >> 32
}

/// Stirs a number that is well spread already, in a quarter of the time of [`scramble`].
#[inline(always)]
pub(crate) fn mix(x: Key) -> Key {
    let product = u128::from(x) * 0x9e37_79b9_7f4a_7c15;
    product as Key ^ (product >> 64) as Key
}
