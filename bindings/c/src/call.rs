//! The way into and out of every call, which no panic and no change of the floating-point mode gets
//! past.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::float_mode::FloatMode;
use crate::pointer::Text;
use crate::status::{BUG, Failure, OK, Result};

/// The variable that asks for Vinea's log on the standard error stream.
const LOG_VARIABLE: &str = "VINEA_LOG";

/// The room for a message in bytes, which holds a report with every rule of a mesh broken.
const MESSAGE_ROOM: usize = 8192;

thread_local! {
    /// It never moves, since `printf("%d %s", vinea_check(mesh), vinea_message())` may take the
    /// address first.
    static MESSAGE: Cell<[u8; MESSAGE_ROOM]> = const { Cell::new([0; _]) };
}

/// Runs the body of the exported function `name`, and gives its status.
pub fn call(name: &str, body: impl FnOnce() -> Result) -> c_int {
    let solver_mode = FloatMode::hold();
    prepare_process();
    let status = match catching(body) {
        Ok(()) => OK,
        Err(Failure { status, message }) => {
            set_message(&format!("{name}: {message}"));
            status
        }
    };
    solver_mode.restore();
    status
}

/// Turns a panic into a failure.
///
/// The compiler takes arithmetic to have no side effects. Keeping the body out of line stops it from
/// moving any across a change of the floating-point mode.
#[inline(never)]
pub fn catching<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure::new(BUG, format!("a fault within Vinea: {cause}")))
    })
}

/// Starts the log if it is asked for, and else keeps panics from printing.
fn prepare_process() {
    static PREPARED: Once = Once::new();
    PREPARED.call_once(|| {
        if std::env::var_os(LOG_VARIABLE).is_some() {
            vinea::cli::start_log();
        } else {
            panic::set_hook(Box::new(|_| {}));
        }
    });
}

fn set_message(message: &str) {
    let message = message.replace('\0', "\\0");
    let length = message.floor_char_boundary(MESSAGE_ROOM - 1);
    let mut room = [0; MESSAGE_ROOM];
    room[..length].copy_from_slice(&message.as_bytes()[..length]);
    MESSAGE.set(room);
}

/// Why this thread's last failing call failed.
pub fn last_message() -> String {
    let room = MESSAGE.get();
    CStr::from_bytes_until_nul(&room).unwrap_or_default().to_string_lossy().into_owned()
}

#[unsafe(no_mangle)]
extern "C" fn vinea_message() -> *const c_char {
    MESSAGE.with(Cell::as_ptr).cast()
}

#[unsafe(no_mangle)]
extern "C" fn vinea_fail(status: c_int, message: Text) -> c_int {
    set_message(&String::from_utf8_lossy(message.bytes("message").unwrap_or_default()));
    status
}
