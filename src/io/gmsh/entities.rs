//! The geometric entities of version 4, which say what physical group an element is in.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Header, Version};
use crate::io::cursor::Cursor;
use crate::io::error::Result;
use crate::io::number::Scalar;

#[derive(Clone, Copy, Default)]
pub(super) struct Entity {
    /// The first of its physical groups, or zero.
    pub(super) physical: i32,
    /// Its own tag or, for part of a partitioned entity, that of the whole.
    pub(super) tag: i32,
    /// Whether it is no part of the model, but only where two partitions meet.
    pub(super) seam: bool,
    pub(super) ghost: bool,
}

#[derive(Default)]
pub(super) struct Entities {
    known: FxHashMap<(i32, i32), Entity>,
    ghosts: FxHashSet<i32>,
}

impl Entities {
    pub(super) fn get(&self, key @ (_, tag): (i32, i32)) -> Entity {
        let unlisted = Entity { tag, ghost: self.ghosts.contains(&tag), ..Entity::default() };
        self.known.get(&key).copied().unwrap_or(unlisted)
    }

    pub(super) fn read(
        &mut self,
        partitioned: bool,
        header: Header,
        cursor: &mut Cursor,
    ) -> Result<()> {
        header.begin_data(cursor);
        let modern = header.version == Version::V41;
        let list = |cursor: &mut Cursor, width: usize| -> Result<Vec<i32>> {
            let count = cursor.count(header.size)?;
            cursor.numbers(Scalar::I32, width * count)
        };
        if partitioned {
            cursor.number::<i64>(header.size)?;
            self.ghosts.extend(list(cursor, 2)?.into_iter().step_by(2));
        }
        let counts: [usize; 4] = cursor.array(header.size)?;
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let own = cursor.number(Scalar::I32)?;
                let mut whole = [dimension, own];
                if partitioned {
                    whole = cursor.array(Scalar::I32)?;
                    list(cursor, 1)?;
                }
                cursor.numbers::<f64>(Scalar::F64, if dimension == 0 && modern { 3 } else { 6 })?;
                let physical = list(cursor, 1)?.first().map_or(0, |tag| tag.saturating_abs());
                if dimension > 0 {
                    list(cursor, 1)?;
                }
                let entity =
                    Entity { physical, tag: whole[1], seam: whole[0] > dimension, ghost: false };
                self.known.insert((dimension, own), entity);
            }
        }
        Ok(())
    }
}
