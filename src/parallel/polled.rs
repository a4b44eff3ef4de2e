//! A communicator over calls like MPI's, for the bindings.
//!
//! MPI counts bytes in an `int`, so a message goes in parts, the last of which is short. And its
//! blocking receive spins, which would keep a core of each rank busy through a user's pause. So a
//! rank polls, and sleeps the longer the longer it has waited.

use std::time::{Duration, Instant};

use super::Communicator;
use crate::mesh::BoxError;

/// The length of every part but the last. Sending it takes far longer than a message's latency.
const PART: usize = 4 << 20;

/// A wait shorter than this is spent awake, since a sleep overshoots by a tenth of a millisecond.
const SPIN: Duration = Duration::from_micros(200);

/// A sleep takes this share of the wait so far, which is all that it can add to that.
const SHARE_ASLEEP: f64 = 0.1;

/// Waking so often costs next to nothing, and no user notices the delay.
const LONGEST_SLEEP: Duration = Duration::from_millis(5);

/// Short messages between ranks, which arrive in order.
pub trait PolledLink: Send + Sync {
    /// Sends one. It may wait until that is received.
    fn send(&self, to: usize, part: &[u8]) -> Result<(), BoxError>;

    /// The length of the next one from a rank, if that has arrived. It does not wait.
    fn poll(&self, from: usize) -> Result<Option<usize>, BoxError>;

    /// Receives the one that `poll` has found.
    fn receive(&self, from: usize, part: &mut [u8]) -> Result<(), BoxError>;
}

/// The [`Communicator`] over a link.
pub struct Polled<L> {
    link: L,
    rank: usize,
    size: usize,
}

crate::debug::debug_by!(Polled<L> { rank, size });

impl<L: PolledLink> Polled<L> {
    /// For one rank of `size`.
    pub fn new(link: L, rank: usize, size: usize) -> Self {
        Self { link, rank, size }
    }

    fn wait_for_part(&self, from: usize) -> Result<usize, BoxError> {
        let start = Instant::now();
        loop {
            if let Some(length) = self.link.poll(from)? {
                return Ok(length);
            }
            let waited = start.elapsed();
            if waited < SPIN {
                std::thread::yield_now();
            } else {
                std::thread::sleep(waited.mul_f64(SHARE_ASLEEP).min(LONGEST_SLEEP));
            }
        }
    }
}

impl<L: PolledLink> Communicator for Polled<L> {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn send(&self, to: usize, message: &[u8]) -> Result<(), BoxError> {
        let (whole_parts, last) = message.as_chunks::<PART>();
        for part in whole_parts {
            self.link.send(to, part)?;
        }
        self.link.send(to, last)
    }

    fn receive(&self, from: usize) -> Result<Vec<u8>, BoxError> {
        let mut message = Vec::new();
        loop {
            let length = self.wait_for_part(from)?;
            if length > PART {
                return Err(
                    format!("rank {from} has sent {length} bytes that are not Vinea's").into()
                );
            }
            let start = message.len();
            message.resize(start + length, 0);
            self.link.receive(from, &mut message[start..])?;
            if length < PART {
                return Ok(message);
            }
        }
    }
}

#[test]
fn a_message_of_any_length_arrives_whole_in_short_parts() {
    use std::collections::VecDeque;
    use std::sync::Mutex;

    #[derive(Default)]
    struct Echo(Mutex<VecDeque<Vec<u8>>>);

    impl PolledLink for Echo {
        fn send(&self, _: usize, part: &[u8]) -> Result<(), BoxError> {
            assert!(part.len() <= PART);
            self.0.lock().unwrap().push_back(part.to_vec());
            Ok(())
        }

        fn poll(&self, _: usize) -> Result<Option<usize>, BoxError> {
            Ok(Some(self.0.lock().unwrap().front().ok_or("nothing was sent")?.len()))
        }

        fn receive(&self, _: usize, part: &mut [u8]) -> Result<(), BoxError> {
            part.copy_from_slice(&self.0.lock().unwrap().pop_front().unwrap());
            Ok(())
        }
    }

    let communicator = Polled::new(Echo::default(), 0, 2);
    let bytes = b"seven b".repeat(PART / 3);
    let lengths = [0, 1, PART - 1, PART, PART + 1, 2 * PART, 2 * PART + 5];
    for length in lengths {
        communicator.send(1, &bytes[..length]).unwrap();
    }
    for length in lengths {
        assert!(communicator.receive(1).unwrap() == bytes[..length], "{length}");
    }
}
