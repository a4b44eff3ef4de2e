//! The command line on several ranks. All run the same command, and rank 0 speaks and writes.

use std::cell::RefCell;

use crate::parallel::Ranks;

thread_local! {
    /// The ranks of the command that this thread runs.
    static RANKS: RefCell<Ranks> = RefCell::default();
}

/// The ranks that run the current command.
pub(super) fn current() -> Ranks {
    RANKS.with_borrow(Ranks::clone)
}

/// Whether this rank prints and writes files.
pub(super) fn is_root() -> bool {
    RANKS.with_borrow(Ranks::is_root)
}

/// Runs `work` as a command of these ranks.
pub(super) fn as_current<R>(ranks: &Ranks, work: impl FnOnce() -> R) -> R {
    /// Puts back the ranks from before, after a panic too.
    struct Restore(Ranks);

    impl Drop for Restore {
        fn drop(&mut self) {
            RANKS.set(std::mem::take(&mut self.0));
        }
    }

    let _restore = Restore(RANKS.replace(ranks.clone()));
    work()
}
