//! Bytes between ranks: the communicator, and the two patterns of messages that are built on it.
//!
//! Neither pattern needs a message to be buffered, so a send may wait for its receive.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Threads;
use crate::mesh::BoxError;

/// How Vinea reaches the other ranks: whole messages of any length, which arrive in order.
///
/// The messages must be Vinea's alone, as they are on a duplicate of the solver's MPI communicator.
/// `send` and `receive` are called only on the thread that has called Vinea, and never name the
/// rank itself.
pub trait Communicator: Send + Sync {
    /// The number of this rank, from zero.
    fn rank(&self) -> usize;

    /// How many ranks there are.
    fn size(&self) -> usize;

    /// Sends one message. It may wait until that is received.
    fn send(&self, to: usize, message: &[u8]) -> Result<(), BoxError>;

    /// Waits for the next message from a rank. While a solver is paused that takes as long as the
    /// user likes, so it had better sleep than spin.
    fn receive(&self, from: usize) -> Result<Vec<u8>, BoxError>;
}

/// A call of the communicator that a worker leaves to the thread which has called Vinea.
type DeferredCall = Box<dyn FnOnce(&dyn Communicator) + Send>;

pub(super) struct Transport {
    communicator: Box<dyn Communicator>,
    pub rank: usize,
    pub size: usize,
    /// The way to the calling thread, for as long as that waits for workers.
    caller: Mutex<Option<Sender<DeferredCall>>>,
}

impl Transport {
    pub fn new(communicator: Box<dyn Communicator>) -> Self {
        let rank = communicator.rank();
        let size = communicator.size();
        assert!(rank < size, "the communicator says that this is rank {rank} of {size}");
        Self { communicator, rank, size, caller: Mutex::default() }
    }

    fn caller(&self) -> MutexGuard<'_, Option<Sender<DeferredCall>>> {
        self.caller.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does `work` on some threads, while this one makes its calls of the communicator.
    pub fn run<R: Send>(&self, threads: &Threads, work: impl FnOnce() -> R + Send) -> R {
        /// Lets the calling thread go when the work ends, by a panic too.
        struct Release<'a>(&'a Transport);

        impl Drop for Release<'_> {
            fn drop(&mut self) {
                *self.0.caller() = None;
            }
        }

        if threads.stays_on_this_thread() || self.caller().is_some() {
            return threads.run(work);
        }
        let (sender, calls) = channel::<DeferredCall>();
        *self.caller() = Some(sender);
        let release = Release(self);
        std::thread::scope(|scope| {
            let working = scope.spawn(move || {
                let _release = release;
                threads.run(work)
            });
            for call in calls {
                call(&*self.communicator);
            }
            working.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn call<R: Send + 'static>(
        &self,
        call: impl FnOnce(&dyn Communicator) -> Result<R, BoxError> + Send + 'static,
    ) -> Result<R, BoxError> {
        let Some(caller) = self.caller().clone() else { return call(&*self.communicator) };
        let (reply, answer) = channel();
        let deferred: DeferredCall =
            Box::new(move |communicator| drop(reply.send(call(communicator))));
        caller.send(deferred).map_err(|_| "the calling thread has gone")?;
        answer.recv()?
    }

    fn send(&self, to: usize, message: Vec<u8>) -> Result<(), BoxError> {
        self.call(move |communicator| communicator.send(to, &message))
    }

    fn receive(&self, from: usize) -> Result<Vec<u8>, BoxError> {
        self.call(move |communicator| communicator.receive(from))
    }

    /// Merges the messages of all ranks in their order, up a binomial tree, and passes the result
    /// down it again.
    pub fn all_reduce(
        &self,
        mut message: Vec<u8>,
        merge: impl Fn(&[u8], &[u8]) -> Vec<u8>,
    ) -> Result<Vec<u8>, BoxError> {
        let Self { rank, size, .. } = *self;
        let distances = (0..usize::BITS).map(|power| 1 << power);
        let below_parent = distances.take_while(|distance| rank & distance == 0);
        let children: Vec<usize> = below_parent
            .map(|distance| rank + distance)
            .take_while(|&child| child < size)
            .collect();
        for &child in &children {
            message = merge(&message, &self.receive(child)?);
        }
        if rank > 0 {
            let parent = rank & (rank - 1);
            self.send(parent, message)?;
            message = self.receive(parent)?;
        }
        for &child in children.iter().rev() {
            self.send(child, message.clone())?;
        }
        Ok(message)
    }

    /// Sends a message to each of some ranks, and receives one from each of the `sources`.
    ///
    /// Partners are taken in the order of the bits in which they differ. That is one order for both
    /// ends of a pair, so no ring of ranks can wait for each other.
    pub fn swap(
        &self,
        mut outgoing: BTreeMap<usize, Vec<u8>>,
        sources: &BTreeSet<usize>,
    ) -> Result<BTreeMap<usize, Vec<u8>>, BoxError> {
        let mut incoming = BTreeMap::from_iter(outgoing.remove_entry(&self.rank));
        let partners = outgoing.keys().chain(sources).filter(|&&partner| partner != self.rank);
        let differences: BTreeSet<usize> = partners.map(|partner| partner ^ self.rank).collect();
        for partner in differences.into_iter().map(|difference| difference ^ self.rank) {
            // Of each pair the lower rank sends first, and the higher one receives first.
            if self.rank < partner
                && let Some(message) = outgoing.remove(&partner)
            {
                self.send(partner, message)?;
            }
            if sources.contains(&partner) {
                incoming.insert(partner, self.receive(partner)?);
            }
            if let Some(message) = outgoing.remove(&partner) {
                self.send(partner, message)?;
            }
        }
        Ok(incoming)
    }
}
