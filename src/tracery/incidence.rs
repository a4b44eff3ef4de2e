//! Which items belong to which group, in compressed rows: the edges of each element, or the
//! elements of each edge.

pub(super) struct Incidence {
    /// Where each group's items begin, and where the last group's end.
    starts: Vec<u32>,
    pub(super) items: Vec<u32>,
}

impl Incidence {
    pub(super) fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    /// For each group, its items in the order that `pairs` gives them. This is a counting sort.
    pub(super) fn grouped(groups: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // The counts stand two places on, so that after filling each entry is its group's start.
        let mut starts = vec![0u32; groups + 2];
        pairs.clone().for_each(|(group, _)| starts[group as usize + 2] += 1);
        for position in 2..starts.len() {
            starts[position] += starts[position - 1];
        }
        let mut items = vec![0; starts[groups + 1] as usize];
        pairs.for_each(|(group, item)| {
            let next = &mut starts[group as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// Makes a group of the items that were pushed since the last one.
    pub(super) fn end_group(&mut self) {
        let end = u32::try_from(self.items.len()).expect("under 4 billion edges of elements");
        self.starts.push(end);
    }

    /// The number of groups.
    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn get(&self, group: usize) -> &[u32] {
        &self.items[self.starts[group] as usize..self.starts[group + 1] as usize]
    }
}
