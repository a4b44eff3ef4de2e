//! What can end work that several ranks do together.

use super::wire::Wire;

/// Why work that several ranks do together has ended on all of them.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ParallelError {
    /// Another rank has failed. Of several, this is the lowest.
    #[error("rank {rank}: {message}")]
    #[non_exhaustive]
    Elsewhere {
        /// The rank that has the error itself.
        rank: usize,
        /// What that error says.
        message: String,
    },
    /// The ranks have not made the same calls with the same arguments.
    #[error("the ranks are out of step, and must make the same calls in the same order ({0})")]
    OutOfStep(String),
    /// Rank 0 would have been sent more than the [limit](super::Ranks::with_gather_limit).
    #[error(
        "rank 0 would gather {:.1} MB of geometry, and the limit is {:.1} MB; \
         show less, or raise the limit with VINEA_GATHER_LIMIT",
        *bytes as f64 / 1e6,
        *limit as f64 / 1e6
    )]
    #[non_exhaustive]
    TooLarge {
        /// What all ranks together have made.
        bytes: u64,
        /// The most that is gathered at once.
        limit: u64,
    },
    /// The partitions do not make one mesh, or it cannot do what is asked.
    #[error("{0}")]
    Unsuited(String),
    /// The communicator has failed. The other ranks may not know of this.
    #[error("the ranks cannot communicate: {0}")]
    Communicator(String),
}

/// An error that all ranks know of.
#[derive(Clone)]
pub(super) struct Failure {
    /// How many scopes of [`together`](super::Ranks::together) are around the one that it ends,
    /// that one included.
    pub depth: usize,
    pub error: ParallelError,
}

/// Only two kinds of error travel. Each rank finds the others for itself.
impl Wire for Failure {
    fn put(&self, bytes: &mut Vec<u8>) {
        let (rank, message) = match &self.error {
            ParallelError::Elsewhere { rank, message } => (Some(*rank), message.clone()),
            ParallelError::OutOfStep(places) => (None, places.clone()),
            other => (None, other.to_string()),
        };
        (self.depth, rank, message).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        let (depth, rank, message) = Wire::take(bytes)?;
        let error = match rank {
            Some(rank) => ParallelError::Elsewhere { rank, message },
            None => ParallelError::OutOfStep(message),
        };
        Some(Self { depth, error })
    }
}
