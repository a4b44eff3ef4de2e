//! Vinea as an implementation of Catalyst 2.
//!
//! Catalyst's loader opens `libcatalyst-vinea.so`, which is another name of this library, and looks
//! for one table of functions. The solver has compiled nothing of Vinea's, so Conduit and MPI are
//! found in the running process.

mod conduit;
mod messages;
mod session;

use std::ffi::c_int;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::call::{call, last_message};
use crate::status::{Failure, OK, Result};
use conduit::{Conduit, NodePointer};
use messages::tell_once;
use session::Session;

/// What is added to a status of `vinea.h`, since the low numbers are the loader's own.
const FIRST_STATUS: c_int = 100;

type Entry = extern "C" fn(NodePointer) -> c_int;

/// Catalyst's `struct catalyst_impl`.
#[repr(C)]
struct Implementation {
    version: c_int,
    initialize: Entry,
    execute: Entry,
    finalize: Entry,
    about: Entry,
    results: Entry,
    /// Read from version 2 on.
    conduit_is_external: u64,
}

#[unsafe(export_name = "catalyst_api_impl")]
static mut IMPLEMENTATION: Implementation = Implementation {
    version: 1,
    initialize,
    execute,
    finalize,
    about,
    results,
    conduit_is_external: 0,
};

/// The first loaders take version 1 alone, and one with an external Conduit takes only version 2. So
/// the table is made to suit the process as the library is loaded.
#[used]
#[unsafe(link_section = ".init_array")]
static SUIT_THE_LOADER: extern "C" fn() = {
    extern "C" fn suit_the_loader() {
        if Conduit::is_external() {
            // SAFETY: Nobody else has the table's address before the library is loaded.
            unsafe {
                IMPLEMENTATION.version = 2;
                IMPLEMENTATION.conduit_is_external = 1;
            }
        }
    }
    suit_the_loader
};

fn session() -> MutexGuard<'static, Option<Session>> {
    static SESSION: Mutex<Option<Session>> = Mutex::new(None);
    SESSION.lock().unwrap_or_else(PoisonError::into_inner)
}

fn entry(name: &str, body: impl FnOnce() -> Result) -> c_int {
    match call(name, body) {
        OK => OK,
        status => {
            tell_once(&last_message());
            FIRST_STATUS + status
        }
    }
}

extern "C" fn initialize(parameters: NodePointer) -> c_int {
    entry("catalyst_initialize", || {
        let mut session = session();
        *session = None;
        *session = Some(Session::new(&parameters)?);
        Ok(())
    })
}

extern "C" fn execute(parameters: NodePointer) -> c_int {
    entry("catalyst_execute", || match &mut *session() {
        Some(session) => session.execute(&parameters),
        None => Err(Failure::argument("catalyst_initialize has not succeeded")),
    })
}

extern "C" fn finalize(_: NodePointer) -> c_int {
    entry("catalyst_finalize", || {
        *session() = None;
        Ok(())
    })
}

extern "C" fn about(node: NodePointer) -> c_int {
    entry("catalyst_about", || {
        let conduit = Conduit::find()?;
        conduit.set_text(&node, c"catalyst/implementation", "vinea")?;
        conduit.set_text(&node, c"catalyst/vinea/version", env!("CARGO_PKG_VERSION"))
    })
}

/// Vinea hands nothing back to the solver.
extern "C" fn results(_: NodePointer) -> c_int {
    OK
}
