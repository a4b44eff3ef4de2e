//! Noticing that the X server has gone, before Xlib does.
//!
//! Xlib ends the process when it finds its connection closed, and a solver with it. So the window
//! waits for events here and not within winit, and asks the server on a connection of its own whether
//! it is still there before Xlib gets to read them. Once it is not, the window is abandoned as it is.

pub(crate) use system::*;

#[cfg(target_os = "linux")]
mod system {
    use std::sync::OnceLock;
    use std::time::{Duration, Instant};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use winit::application::ApplicationHandler;
    use winit::event_loop::EventLoop;
    use winit::platform::pump_events::{EventLoopExtPumpEvents, PumpStatus};
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::ConnectionExt;
    use x11rb::rust_connection::RustConnection;

    /// How often winit gets a turn though nothing has come. Its timers and the events that Xlib has
    /// read ahead cannot be seen from here, and are late by no more than this.
    const TURN: Duration = Duration::from_millis(20);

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

    /// Pumps the loop as winit does, or gives `None` if the server is lost.
    pub fn pump(
        events: &mut EventLoop<()>,
        timeout: Option<Duration>,
        handler: &mut impl ApplicationHandler,
    ) -> Option<PumpStatus> {
        if CONNECTION.get().is_none() {
            return Some(events.pump_app_events(timeout, handler));
        }
        let end = Instant::now() + timeout.unwrap_or(TURN);
        loop {
            let left = end.saturating_duration_since(Instant::now());
            let wait = Timespec { tv_sec: 0, tv_nsec: left.min(TURN).subsec_nanos().into() };
            // A connection that is closed counts as one with something to read.
            let is_quiet = poll(&mut [PollFd::new(events, PollFlags::IN)], Some(&wait)) == Ok(0);
            if !is_quiet && is_lost() {
                return None;
            }
            let status = events.pump_app_events(Some(Duration::ZERO), handler);
            if !is_quiet || left <= TURN || matches!(status, PumpStatus::Exit(_)) {
                return Some(status);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::time::Duration;

    use winit::application::ApplicationHandler;
    use winit::event_loop::EventLoop;
    use winit::platform::pump_events::{EventLoopExtPumpEvents, PumpStatus};

    #[cfg(all(unix, not(target_os = "macos")))]
    pub fn watch() {}

    pub fn is_lost() -> bool {
        false
    }

    pub fn pump(
        events: &mut EventLoop<()>,
        timeout: Option<Duration>,
        handler: &mut impl ApplicationHandler,
    ) -> Option<PumpStatus> {
        Some(events.pump_app_events(timeout, handler))
    }
}
