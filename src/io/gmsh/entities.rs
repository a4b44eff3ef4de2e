//! The geometric entities of version 4, which say what physical group an element is in.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::header::{MeshFormat, Version};
use crate::io::cursor::Cursor;
use crate::io::error::Result;
use crate::io::number::NumberType;

/// The most physical groups that are kept for an entity, since each is stored for each element.
const MAX_GROUPS: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Entity {
    /// Its physical groups.
    pub(super) groups: SmallVec<[i32; 2]>,
    /// The partition that it lies in, if that is one alone.
    pub(super) partition: Option<i32>,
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
        self.known.get(&key).cloned().unwrap_or(unlisted)
    }

    pub(super) fn read(
        &mut self,
        partitioned: bool,
        header: MeshFormat,
        cursor: &mut Cursor,
    ) -> Result<()> {
        header.begin_data(cursor);
        let modern = header.version == Version::V41;
        let list = |cursor: &mut Cursor, width: usize| -> Result<Vec<i32>> {
            let count = cursor.count(header.size)?;
            cursor.numbers(NumberType::I32, width * count)
        };
        if partitioned {
            cursor.number::<i64>(header.size)?;
            self.ghosts.extend(list(cursor, 2)?.into_iter().step_by(2));
        }
        let counts: [usize; 4] = cursor.array(header.size)?;
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let own = cursor.number(NumberType::I32)?;
                let mut whole = [dimension, own];
                let mut partition = None;
                if partitioned {
                    whole = cursor.array(NumberType::I32)?;
                    if let [only] = list(cursor, 1)?[..] {
                        partition = Some(only);
                    }
                }
                cursor.numbers::<f64>(
                    NumberType::F64,
                    if dimension == 0 && modern { 3 } else { 6 },
                )?;
                let tags = list(cursor, 1)?.into_iter().take(MAX_GROUPS);
                let groups = tags.map(i32::saturating_abs).collect();
                if dimension > 0 {
                    list(cursor, 1)?;
                }
                let entity = Entity {
                    groups,
                    partition,
                    tag: whole[1],
                    seam: whole[0] > dimension,
                    ghost: false,
                };
                self.known.insert((dimension, own), entity);
            }
        }
        Ok(())
    }
}
