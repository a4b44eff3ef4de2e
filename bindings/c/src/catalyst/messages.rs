//! What is printed for the user, since Catalyst has no way to ask for a message.

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// After so many different messages a solver's log has had enough.
const MAX_MESSAGES: usize = 20;

static RANK: AtomicUsize = AtomicUsize::new(0);

/// Rank 0 hears of every failure, and speaks for all.
pub fn set_rank(rank: usize) {
    RANK.store(rank, Relaxed);
}

/// Prints a message, unless that has been done before.
pub fn tell_once(message: &str) {
    static TOLD: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let mut told = TOLD.lock().unwrap_or_else(PoisonError::into_inner);
    let is_new = told.iter().all(|before| before != message);
    if RANK.load(Relaxed) == 0 && is_new && told.len() < MAX_MESSAGES {
        told.push(message.into());
        // One write keeps the line whole among the solver's. A full disk is no reason to stop.
        let _ = std::io::stderr().write_all(format!("vinea: {message}\n").as_bytes());
    }
}
