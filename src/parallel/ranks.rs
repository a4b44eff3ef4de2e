//! The ranks as one of them sees them, and how a failure on one ends the work of all.
//!
//! Every collective begins with the same round of messages, which says where in the code each rank
//! is. So does the end of a scope, where a rank that has failed goes. Whatever the others are
//! doing, their next round therefore meets that one, and they unwind to the end of the scope too.

use std::any::Any;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::error::{Failure, ParallelError};
use super::transport::{Communicator, Transport};
use super::wire::{Wire, wire};
use crate::Threads;
use crate::mesh::BoxError;

/// A surface of this many bytes has some twenty million triangles. Rank 0 needs about four times
/// as much to join and draw it, which one rank's share of a node can still hold.
const USUAL_GATHER_LIMIT: u64 = 1_000_000_000;

/// The processes that each have a partition of one mesh. The default is a process by itself.
///
/// Whatever is given these is *collective*: every rank must make the same calls in the same order.
/// Clones share the communicator, and only one of them may be at work at a time.
#[derive(Clone)]
pub struct Ranks {
    pub(super) session: Option<Arc<Session>>,
    pub(super) gather_limit: u64,
    threads: Option<Threads>,
}

crate::debug::debug_by!(Ranks { gather_limit, threads });

impl Default for Ranks {
    fn default() -> Self {
        Self { session: None, gather_limit: USUAL_GATHER_LIMIT, threads: None }
    }
}

impl Ranks {
    /// The ranks that a communicator reaches. This sends nothing.
    ///
    /// # Panics
    /// If the communicator's rank is not below its size.
    pub fn new(communicator: impl Communicator + 'static) -> Self {
        let transport = Transport::new(Box::new(communicator));
        Self {
            session: Some(Arc::new(Session { transport, state: Mutex::default() })),
            // The solver has a rank on each core already.
            threads: Some(Threads::serial()),
            ..Self::default()
        }
    }

    /// Refuses any one surface, or set of traces or samples, of more bytes than this: 1 GB by
    /// default. The lowest limit of any rank counts.
    pub fn with_gather_limit(self, bytes: u64) -> Self {
        Self { gather_limit: bytes, ..self }
    }

    /// The threads that this rank works on. By default that is the calling thread alone.
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Lets `VINEA_THREADS` set the number of [threads](Self::with_threads), and
    /// `VINEA_GATHER_LIMIT` the [limit](Self::with_gather_limit) in megabytes. This is not
    /// collective, so call it within [`together`](Self::together).
    pub fn with_environment(mut self) -> Result<Self, BoxError> {
        if let Some(threads) = count_in("VINEA_THREADS")? {
            self.threads = Some(Threads::new(threads));
        }
        if let Some(megabytes) = count_in("VINEA_GATHER_LIMIT")? {
            self.gather_limit = (megabytes as u64).saturating_mul(1_000_000);
        }
        Ok(self)
    }

    /// The number of this rank.
    pub fn rank(&self) -> usize {
        self.session.as_ref().map_or(0, |session| session.transport.rank)
    }

    /// How many ranks there are.
    pub fn size(&self) -> usize {
        self.session.as_ref().map_or(1, |session| session.transport.size)
    }

    /// Runs `work`, and fails on all ranks if that fails or panics on any.
    ///
    /// A rank that has failed gets its own error or panic back, and the others a [`ParallelError`].
    pub fn together<R>(&self, work: impl FnOnce() -> Result<R, BoxError>) -> Result<R, BoxError> {
        self.agreed(work)
    }

    /// [`together`](Self::together) for any type of error. Collectives may be called only in here.
    pub(crate) fn agreed<R, E: From<ParallelError> + Display>(
        &self,
        work: impl FnOnce() -> Result<R, E>,
    ) -> Result<R, E> {
        let Some(session) = &self.session else { return work() };
        session.state().depth += 1;
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let complaint = match &outcome {
            // What has come of a failure that all know already is no news.
            _ if session.state().failure.is_some() => None,
            Ok(Ok(_)) => None,
            Ok(Err(error)) => Some(error.to_string()),
            Err(panic) => Some(format!("a panic: {}", panic_message(&**panic))),
        };
        let has_failed_here = complaint.is_some();
        match session.close_scope(complaint) {
            Some(error) if !has_failed_here => Err(error.into()),
            _ => outcome.unwrap_or_else(|panic| resume_unwind(panic)),
        }
    }

    /// Refuses something whose result would depend on how the mesh is split.
    pub(crate) fn require_one(&self, what: &str) -> Result<(), ParallelError> {
        if self.size() > 1 {
            return Err(ParallelError::Unsuited(format!(
                "{what} cannot be shown by several ranks"
            )));
        }
        Ok(())
    }

    /// Whether there is a communicator, if only of one rank.
    pub(crate) fn is_parallel(&self) -> bool {
        self.session.is_some()
    }

    /// Whether this is rank 0, which gathers, draws and writes.
    pub(crate) fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// `None` if the work is left in whichever pool it is called from.
    pub(crate) fn threads(&self) -> Option<&Threads> {
        self.threads.as_ref()
    }

    /// Does `work` on this rank's threads.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match &self.threads {
            Some(threads) => self.run_on(threads, work),
            None => work(),
        }
    }

    /// Does `work` on some threads. The communicator is called on this one all the same.
    pub(crate) fn run_on<R: Send>(&self, threads: &Threads, work: impl FnOnce() -> R + Send) -> R {
        match &self.session {
            Some(session) => session.transport.run(threads, work),
            None => threads.run(work),
        }
    }
}

fn count_in(variable: &str) -> Result<Option<usize>, BoxError> {
    let text = std::env::var_os(variable).unwrap_or_default();
    match text.to_string_lossy().trim() {
        "" => Ok(None),
        text => match text.parse() {
            Ok(count @ 1..) => Ok(Some(count)),
            _ => Err(format!("{variable}: {text:?} is no whole number above 0").into()),
        },
    }
}

pub(crate) fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| panic.downcast_ref().copied()).unwrap_or("no message")
}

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

/// What some consecutive ranks have to say in one round.
struct Envelope {
    /// The lowest of them, and where it is in the code.
    rank: usize,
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
        if self.state().failure.is_some() {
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
    fn close_scope(&self, complaint: Option<String>) -> Option<ParallelError> {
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
