//! Ranks as threads, with a communicator that is as strict as MPI may be.

use std::sync::Arc;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::ThreadId;
use std::time::Duration;

use vinea::BoxError;
use vinea::parallel::{Communicator, Ranks};

/// A rank that has heard nothing for so long hangs.
const PATIENCE: Duration = Duration::from_secs(300);

/// Each send waits for its receive. One to a rank that has ended fails, so no message is left over.
struct Channels {
    rank: usize,
    thread: ThreadId,
    to: Vec<SyncSender<Vec<u8>>>,
    from: Vec<Mutex<Receiver<Vec<u8>>>>,
    sent: Arc<AtomicUsize>,
}

impl Channels {
    fn check(&self, other: usize) {
        assert_eq!(std::thread::current().id(), self.thread, "a call from another thread");
        assert_ne!(other, self.rank);
    }
}

impl Communicator for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.to.len()
    }

    fn send(&self, to: usize, message: &[u8]) -> Result<(), BoxError> {
        self.check(to);
        self.sent.fetch_add(1, Relaxed);
        Ok(self.to[to].send(message.to_vec())?)
    }

    fn receive(&self, from: usize) -> Result<Vec<u8>, BoxError> {
        self.check(from);
        Ok(self.from[from].lock().unwrap().recv_timeout(PATIENCE)?)
    }
}

/// What each of so many ranks has made of `work`.
pub fn on_ranks<R: Send>(size: usize, work: impl Fn(Ranks) -> R + Sync) -> Vec<R> {
    counting_messages(size, work).0
}

/// The same, and how many messages were sent.
pub fn counting_messages<R: Send>(
    size: usize,
    work: impl Fn(Ranks) -> R + Sync,
) -> (Vec<R>, usize) {
    let mut senders = vec![Vec::new(); size];
    let mut receivers = Vec::new();
    for _ in 0..size {
        let from = senders.iter_mut().map(|to| {
            let (sender, receiver) = sync_channel(0);
            to.push(sender);
            Mutex::new(receiver)
        });
        receivers.push(Vec::from_iter(from));
    }
    let sent = Arc::new(AtomicUsize::new(0));
    let results = std::thread::scope(|scope| {
        let mut running = Vec::new();
        for (rank, (to, from)) in senders.into_iter().zip(receivers).enumerate() {
            let sent = sent.clone();
            let work = &work;
            running.push(scope.spawn(move || {
                let thread = std::thread::current().id();
                work(Ranks::new(Channels { rank, thread, to, from, sent }))
            }));
        }
        running.into_iter().map(|rank| rank.join().unwrap()).collect()
    });
    (results, sent.load(Relaxed))
}
