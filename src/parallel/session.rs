//! How a failure on one rank ends the work of all.
//!
//! Every collective begins with the same round of messages, which says where in the code each rank
//! is. So does the end of a scope, where a rank that has failed goes. Whatever the others are
//! doing, their next round therefore meets that one, and they unwind to the end of the scope too.

use std::panic::resume_unwind;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::{Failure, ParallelError};
use super::transport::Transport;
use super::wire::{Wire, wire};

pub(super) struct Session {
    pub transport: Transport,
    state: Mutex<SessionState>,
}

#[derive(Default)]
struct SessionState {
    /// How many scopes are open.
    depth: usize,
    /// The failure that is being unwound. Until its scope has ended, nothing is sent.
    failure: Option<Failure>,
}

/// The merged message of some consecutive ranks in one round.
struct Envelope {
    /// The lowest of them.
    rank: usize,
    /// Where in the code that rank is.
    place: String,
    /// The fewest scopes that any of them has open.
    depth: usize,
    failure: Option<Failure>,
    content: Vec<u8>,
}

wire!(struct Envelope { rank, place, depth, failure, content });

/// Merges the contents of two envelopes. `None` if either cannot be read.
type Merge<'a> = &'a dyn Fn(&[u8], &[u8]) -> Option<Vec<u8>>;

impl Envelope {
    fn merged(mut self, higher: Option<Self>, merge: Merge) -> Self {
        let Some(higher) = higher else {
            return self.out_of_step("a message cannot be read".into());
        };
        let is_in_step = self.place == higher.place && self.depth == higher.depth;
        self.depth = self.depth.min(higher.depth);
        // A rank's own error says more than that its leaving has put the others out of step.
        let is_own = |failure: &Failure| matches!(failure.error, ParallelError::Elsewhere { .. });
        let failures = self.failure.take().into_iter().chain(higher.failure);
        if let Some(failure) = failures.min_by_key(|failure| !is_own(failure)) {
            self.failure = Some(Failure { depth: self.depth, ..failure });
            return self;
        }
        if !is_in_step {
            let places = [(self.rank, &self.place), (higher.rank, &higher.place)];
            let places = places.map(|(rank, place)| format!("rank {rank} is at {place}"));
            return self.out_of_step(places.join(", "));
        }
        match merge(&self.content, &higher.content) {
            Some(content) => Self { content, ..self },
            None => {
                let cause = format!("their values differ in kind at {}", self.place);
                self.out_of_step(cause)
            }
        }
    }

    fn out_of_step(self, cause: String) -> Self {
        let error = ParallelError::OutOfStep(cause);
        Self { failure: Some(Failure { depth: self.depth, error }), ..self }
    }
}

/// What a rank unwinds with once all know of a failure. Unlike a panic, it prints nothing.
struct Abandoned;

impl Session {
    pub fn new(transport: Transport) -> Self {
        Self { transport, state: Mutex::default() }
    }

    pub fn open_scope(&self) {
        self.state().depth += 1;
    }

    /// Whether a failure is being unwound, of which all ranks know.
    pub fn has_failed(&self) -> bool {
        self.state().failure.is_some()
    }

    fn state(&self) -> MutexGuard<'_, SessionState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Merges some content over all ranks. It unwinds if any has failed, or is at another `place`.
    pub fn reduce(&self, place: String, content: Vec<u8>, merge: Merge) -> Vec<u8> {
        self.round(place, content, None, merge).unwrap_or_else(|| abandon())
    }

    /// Unwinds with an error that every rank has found for itself at this point.
    pub fn fail(&self, error: ParallelError) -> ! {
        self.note(error);
        abandon()
    }

    fn note(&self, error: ParallelError) {
        let mut state = self.state();
        // Ending an inner scope would be no use without a communicator.
        let depth = if let ParallelError::Communicator(_) = error { 1 } else { state.depth };
        state.failure = Some(Failure { depth, error });
    }

    /// `None` if there is a failure, which is then noted.
    fn round(
        &self,
        place: String,
        content: Vec<u8>,
        complaint: Option<String>,
        merge: Merge,
    ) -> Option<Vec<u8>> {
        let depth = self.state().depth;
        assert!(depth > 0, "a collective at {place} is outside any scope");
        if self.has_failed() {
            return None;
        }
        let rank = self.transport.rank;
        let failure = complaint
            .map(|message| Failure { depth, error: ParallelError::Elsewhere { rank, message } });
        let own = Envelope { rank, place, depth, failure, content };
        let merge = |lower: &[u8], higher: &[u8]| {
            let lower = Envelope::from_bytes(lower).expect("this rank has written the envelope");
            lower.merged(Envelope::from_bytes(higher), merge).to_bytes()
        };
        let all = self
            .transport
            .all_reduce(own.to_bytes(), merge)
            .and_then(|bytes| Ok(Envelope::from_bytes(&bytes).ok_or("a message cannot be read")?));
        match all {
            Ok(Envelope { failure: None, content, .. }) => return Some(content),
            Ok(Envelope { failure, .. }) => self.state().failure = failure,
            Err(error) => self.note(ParallelError::Communicator(error.to_string())),
        }
        None
    }

    /// Ends the innermost scope, and gives its error. It unwinds on if that ends an outer one too.
    pub fn close_scope(&self, complaint: Option<String>) -> Option<ParallelError> {
        self.round("the end of a call".into(), Vec::new(), complaint, &|_, _| Some(Vec::new()));
        let mut state = self.state();
        state.depth -= 1;
        if state.failure.as_ref()?.depth <= state.depth {
            drop(state);
            abandon();
        }
        state.failure.take().map(|failure| failure.error)
    }
}

fn abandon() -> ! {
    resume_unwind(Box::new(Abandoned))
}
