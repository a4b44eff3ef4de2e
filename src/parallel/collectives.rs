//! What the ranks can do with values. For a process by itself, each of these does nothing.
//!
//! Every rank must come to the same calls in the same order. So no call may stand behind a cache,
//! under a condition on a rank's own elements or on gathered geometry, or in a parallel loop.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Add;
use std::panic::Location;

use super::error::ParallelError;
use super::ranks::Ranks;
use super::session::Session;
use super::wire::Wire;

impl Ranks {
    /// The values of all ranks, merged in their order. Every rank gets the very same result.
    #[track_caller]
    pub(crate) fn reduce<T: Wire>(&self, value: T, merge: impl Fn(T, T) -> T) -> T {
        let Some(session) = &self.session else { return value };
        let merge = |lower: &[u8], higher: &[u8]| {
            Some(merge(T::from_bytes(lower)?, T::from_bytes(higher)?).to_bytes())
        };
        read(&session.reduce(Location::caller().to_string(), value.to_bytes(), &merge))
    }

    #[track_caller]
    pub(crate) fn any(&self, holds: bool) -> bool {
        self.reduce(holds, |a, b| a || b)
    }

    #[track_caller]
    pub(crate) fn all(&self, holds: bool) -> bool {
        self.reduce(holds, |a, b| a && b)
    }

    #[track_caller]
    pub(crate) fn sum<T: Wire + Add<Output = T>>(&self, term: T) -> T {
        self.reduce(term, T::add)
    }

    /// Rank 0's value, on every rank.
    #[track_caller]
    pub(crate) fn broadcast<T: Wire>(&self, value: T) -> T {
        if !self.is_parallel() {
            return value;
        }
        let own = self.is_root().then_some(value);
        let bytes = own.as_ref().map_or(Vec::new(), T::to_bytes);
        let bytes = self.reduce(bytes, |lower, _| lower);
        own.unwrap_or_else(|| read(&bytes))
    }

    /// The lists of all ranks one after another, on every rank. They should be short.
    #[track_caller]
    pub(crate) fn concatenate<T: Wire>(&self, list: Vec<T>) -> Vec<T> {
        self.reduce(list, |mut lower, higher| {
            lower.extend(higher);
            lower
        })
    }

    /// On rank 0 the value of each rank, and elsewhere nothing. Beyond the limit on their size, all
    /// ranks fail before anything is sent.
    #[track_caller]
    pub(crate) fn gather<T: Wire>(&self, value: T) -> Vec<T> {
        let Some(session) = &self.session else { return vec![value] };
        let message = value.to_bytes();
        drop(value);
        let merge = |[bytes, limit]: [u64; 2], [more, other_limit]: [u64; 2]| {
            [bytes + more, limit.min(other_limit)]
        };
        let [bytes, limit] = self.reduce([message.len() as u64, self.gather_limit], merge);
        if bytes > limit {
            session.fail(ParallelError::TooLarge { bytes, limit });
        }
        let sources = if self.is_root() { (0..self.size()).collect() } else { BTreeSet::new() };
        let messages = swap(session, [(0, message)].into(), &sources);
        messages.into_values().map(|message| read(&message)).collect()
    }

    /// Sends each item to the rank beside it, which may be this one. Gives those that have come,
    /// each with its sender, in the order of the senders.
    #[track_caller]
    pub(crate) fn exchange<T: Wire>(
        &self,
        items: impl IntoIterator<Item = (usize, T)>,
    ) -> Vec<(usize, T)> {
        let Some(session) = &self.session else { return items.into_iter().collect() };
        let mut lists = BTreeMap::<usize, Vec<T>>::new();
        for (to, item) in items {
            lists.entry(to).or_default().push(item);
        }
        let outgoing: BTreeMap<_, _> =
            lists.into_iter().map(|(to, list)| (to, list.to_bytes())).collect();
        let rank = self.rank();
        let routes = self.concatenate(outgoing.keys().map(|&to| [rank, to]).collect());
        let sources = routes.iter().filter(|[_, to]| *to == rank).map(|&[from, _]| from).collect();
        let with_sender = |(from, message): (usize, Vec<u8>)| {
            read::<Vec<T>>(&message).into_iter().map(move |item| (from, item))
        };
        swap(session, outgoing, &sources).into_iter().flat_map(with_sender).collect()
    }
}

fn swap(
    session: &Session,
    outgoing: BTreeMap<usize, Vec<u8>>,
    sources: &BTreeSet<usize>,
) -> BTreeMap<usize, Vec<u8>> {
    let incoming = session.transport.swap(outgoing, sources);
    incoming.unwrap_or_else(|error| session.fail(ParallelError::Communicator(error.to_string())))
}

fn read<T: Wire>(message: &[u8]) -> T {
    T::from_bytes(message).expect("ranks at one place in the code send values of one type")
}
