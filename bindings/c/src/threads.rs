//! The process's pool of worker threads.

use std::ffi::c_int;
use std::sync::{LazyLock, Mutex, PoisonError};

use vinea::Threads;

use crate::call::call;
use crate::status::Failure;

/// More threads than any one machine has cores. Such a count is a mistake, such as a variable that
/// was never set, and starting them would exhaust the system.
const MAX_THREADS: c_int = 4096;

static USUAL: LazyLock<Threads> = LazyLock::new(Threads::default);
static CHOSEN: Mutex<Option<Threads>> = Mutex::new(None);

/// The pool of the size that the solver has set, if it has.
pub fn chosen_pool() -> Option<Threads> {
    CHOSEN.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

pub fn pool() -> Threads {
    chosen_pool().unwrap_or_else(|| USUAL.clone())
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_threads(count: c_int) -> c_int {
    call("vinea_set_threads", || {
        if !(0..=MAX_THREADS).contains(&count) {
            return Err(Failure::argument(format!("`count` is {count}, not 0 to {MAX_THREADS}")));
        }
        let chosen = (count > 0).then(|| Threads::new(count as usize));
        *CHOSEN.lock().unwrap_or_else(PoisonError::into_inner) = chosen;
        Ok(())
    })
}
