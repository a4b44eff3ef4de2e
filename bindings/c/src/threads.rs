//! The process's pool of worker threads.

use std::ffi::c_int;
use std::sync::{LazyLock, Mutex, PoisonError};

use vinea::Threads;

use crate::call::call;
use crate::status::Failure;

/// More threads than any one machine has cores. Such a count is a mistake, such as a variable that
/// was never set, and starting them would exhaust the system.
const MAX_THREADS: c_int = 4096;

static POOL: LazyLock<Mutex<Threads>> = LazyLock::new(Mutex::default);

pub fn pool() -> Threads {
    POOL.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_threads(count: c_int) -> c_int {
    call("vinea_set_threads", || {
        if !(0..=MAX_THREADS).contains(&count) {
            return Err(Failure::argument(format!("`count` is {count}, not 0 to {MAX_THREADS}")));
        }
        *POOL.lock().unwrap_or_else(PoisonError::into_inner) = Threads::new(count as usize);
        Ok(())
    })
}
