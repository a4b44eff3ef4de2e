//! The ranks as one of them sees them, and the scopes within which they fail together.

use std::any::Any;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use super::error::ParallelError;
use super::session::Session;
use super::transport::{Communicator, Transport};
use crate::Threads;
use crate::mesh::BoxError;

/// A surface of this many bytes has some twenty million triangles. Rank 0 needs a few times as much
/// to join and draw it, which a node can still spare beside the solver.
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
            session: Some(Arc::new(Session::new(transport))),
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
    #[doc(hidden)]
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
        session.open_scope();
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let complaint = match &outcome {
            // An error that follows from a failure known to all ranks need not be sent.
            _ if session.has_failed() => None,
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
    #[doc(hidden)]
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

/// The positive number in an environment variable, unless that is unset or blank.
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
