//! Noticing that the X server has gone, before Xlib does.
//!
//! Xlib ends the process when it finds its connection closed, and a solver with it. So the window
//! waits for events here and not within winit, and asks the server on a connection of its own whether
//! it is still there before Xlib gets to read them. Once it is not, the window is abandoned as it is.

pub(crate) use system::*;

pub(crate) struct Lost;

#[cfg(target_os = "linux")]
mod system {
    use std::sync::OnceLock;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use winit::event_loop::EventLoop;
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::ConnectionExt;
    use x11rb::rust_connection::RustConnection;

    use super::Lost;

    /// The longest wait. winit's timers and the events that Xlib has read ahead cannot be seen from here,
    /// and are late by no more than this.
    const LONGEST_WAIT: Duration = Duration::from_millis(10);

    /// The connection beside that of the process's one event loop, if that is on X11.
    static CONNECTION: OnceLock<RustConnection> = OnceLock::new();

    pub fn watch() {
        if let Ok((connection, _)) = x11rb::connect(None) {
            CONNECTION.get_or_init(|| connection);
        }
    }

    pub fn is_lost() -> bool {
        let Some(server) = CONNECTION.get() else { return false };
        // Reading comes first, since a write to a closed socket raises SIGPIPE in a C program.
        if server.poll_for_event().is_err() {
            return true;
        }
        !server.get_input_focus().is_ok_and(|request| request.reply().is_ok())
    }

    /// Waits at most `timeout` for events, and gives the time for which winit may wait after that.
    pub fn wait(
        events: &EventLoop<()>,
        timeout: Option<Duration>,
    ) -> Result<Option<Duration>, Lost> {
        if CONNECTION.get().is_none() {
            return Ok(timeout);
        }
        let wait = timeout.unwrap_or(LONGEST_WAIT).min(LONGEST_WAIT);
        let wait = Timespec { tv_sec: 0, tv_nsec: wait.subsec_nanos().into() };
        // A connection that is closed counts as one with something to read.
        let is_quiet = poll(&mut [PollFd::new(events, PollFlags::IN)], Some(&wait)) == Ok(0);
        if !is_quiet && is_lost() {
            return Err(Lost);
        }
        Ok(Some(Duration::ZERO))
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::time::Duration;

    #[cfg(all(unix, not(target_os = "macos")))]
    pub fn watch() {}

    pub fn is_lost() -> bool {
        false
    }

    pub fn wait<E>(_: &E, timeout: Option<Duration>) -> Result<Option<Duration>, super::Lost> {
        Ok(timeout)
    }
}
