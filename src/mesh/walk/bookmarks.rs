//! Places in a traversal, from which it is resumed to reach an element by its slot.

use crate::mesh::{Element, Mesh3d};

/// Slots between bookmarks: 5 bytes an element, for 4 calls of `next_element` on average.
const STRIDE: usize = 8;

/// Most meshes just count their elements. They need no marks, and any slot is one call away.
#[derive(Default)]
pub(crate) struct Bookmarks {
    pub count: usize,
    first_index: usize,
    /// The last element of each stride, unless the mesh just counts.
    marks: Option<Vec<Bookmark>>,
}

#[derive(Clone, Copy)]
struct Bookmark {
    index: usize,
    position: [usize; 4],
}

impl Bookmarks {
    pub fn starting_at(first_index: usize) -> Self {
        Self { first_index, ..Self::default() }
    }

    /// Whether the indices count up by one, and no position is in use.
    pub fn is_counting(&self) -> bool {
        self.marks.is_none()
    }

    #[inline(always)]
    fn counted(&self, slot: usize) -> Bookmark {
        Bookmark { index: self.first_index.wrapping_add(slot), position: [0; 4] }
    }

    /// Notes the next element of the traversal.
    #[inline(always)]
    pub fn push(&mut self, element: &Element) {
        let [a, b, c, d] = element.position;
        let differs = (element.index() ^ self.counted(self.count).index) | a | b | c | d;
        if differs != 0 && self.marks.is_none() {
            self.begin_to_mark();
        }
        self.count += 1;
        if self.count.is_multiple_of(STRIDE)
            && let Some(marks) = &mut self.marks
        {
            marks.push(Bookmark { index: element.index(), position: element.position });
        }
    }

    #[cold]
    fn begin_to_mark(&mut self) {
        let ends = (STRIDE - 1..self.count).step_by(STRIDE);
        self.marks = Some(ends.map(|slot| self.counted(slot)).collect());
    }

    /// Overwrites `element` with the one in `slot`, going on from where it stands if that is near.
    #[inline(always)]
    pub fn seek<'m>(
        &self,
        mesh: &'m (impl Mesh3d + ?Sized),
        slot: usize,
        element: &mut Element<'m>,
    ) -> bool {
        let is_next = element.is_set() && slot.checked_sub(1) == Some(element.slot);
        let found = match slot {
            0 => mesh.first_element(element),
            _ if slot >= self.count => false,
            _ => (is_next || self.approach(mesh, slot, element)) && mesh.next_element(element),
        };
        element.slot = slot;
        found
    }

    /// Puts the cursor where `next_element` gives the element in `slot`, which is not the first.
    fn approach<'m>(
        &self,
        mesh: &'m (impl Mesh3d + ?Sized),
        slot: usize,
        element: &mut Element<'m>,
    ) -> bool {
        let start = if self.marks.is_some() { slot - slot % STRIDE } else { slot };
        let is_near = element.is_set() && (start.saturating_sub(1)..slot).contains(&element.slot);
        let mut at = element.slot;
        if !is_near {
            if (start == 0 || !element.is_set()) && !mesh.first_element(element) {
                return false;
            }
            at = start.saturating_sub(1);
            if start > 0 {
                let marked = self.marks.as_ref().map(|marks| marks[start / STRIDE - 1]);
                let Bookmark { index, position } = marked.unwrap_or(self.counted(at));
                element.resume(index, position);
            }
        }
        (at + 1..slot).all(|_| mesh.next_element(element))
    }
}
