//! The window's side of a watched solver: its turns, the pace of the step counter, and interrupts.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use super::options::{InterruptHook, MonitorOptions, Output};
use super::progress::SolverProgress;
use super::warnings::contain;
use crate::Error;
use crate::render::RenderError;
use crate::viewer::mailbox::Mailbox;
use crate::viewer::window::ViewerWindow;
use crate::viewer::x_server;

/// The longest that Vinea waits at a time, before it looks for an interrupt or a missed wake-up.
pub(super) const WAIT: Duration = Duration::from_millis(100);

/// The step counter and the plots are renewed at most this often, which is as fast as one reads.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

/// The share of the time that repainting for them may take on a thread of the window's own. On a
/// software adapter that is a limit, since each repaint takes a tenth of a second.
const SHARE_OF_OWN_THREAD: f64 = 0.2;

/// The share that it may take on the solver's thread, where it counts against the solver's time.
const SHARE_OF_SOLVER: f64 = 0.01;

/// What a solver and its window have in common.
#[derive(Clone, Default)]
pub(super) struct WindowLink {
    pub mailbox: Arc<Mailbox>,
    pub progress: Arc<SolverProgress>,
}

pub(super) struct SolverWindow {
    /// `None` once it is closed or has failed.
    window: Option<ViewerWindow>,
    link: WindowLink,
    interrupt: Option<InterruptHook>,
    next_progress: Instant,
}

impl SolverWindow {
    /// A window, unless frames are to be made instead.
    pub fn open(options: &MonitorOptions) -> Result<Option<Self>, Error> {
        if options.output != Output::Window {
            return Ok(None);
        }
        options.scene.check().map_err(RenderError::from)?;
        PumpedWindow::drop_abandoned();
        let link = WindowLink::default();
        link.mailbox.lock().solver.paused = options.paused;
        let window =
            match contain(|| ViewerWindow::open(link.mailbox.clone(), Some(options.title.clone())))
            {
                Err(Error::NoDisplay(_)) if options.folder.is_some() => return Ok(None),
                opened => Some(opened?),
            };
        let interrupt = options.interrupt.clone();
        Ok(Some(Self { window, link, interrupt, next_progress: Instant::now() }))
    }

    pub fn link(&self) -> &WindowLink {
        &self.link
    }

    /// Serves the window until it is closed.
    pub fn run(&mut self) -> Result<(), Error> {
        while self.turn(WAIT, SHARE_OF_OWN_THREAD)? {}
        Ok(())
    }

    /// Goes on looking for an interrupt until the other end of a channel is dropped.
    pub fn wait_for(&mut self, ended: &Receiver<()>) {
        while ended.recv_timeout(WAIT) == Err(RecvTimeoutError::Timeout) {
            self.look_for_interrupt();
        }
    }

    /// Handles what has happened, waiting at most `timeout` for something to. False once closed.
    fn turn(&mut self, timeout: Duration, progress_share: f64) -> Result<bool, Error> {
        if !timeout.is_zero() {
            self.look_for_interrupt();
        }
        let Some(window) = &mut self.window else { return Ok(false) };
        let WindowLink { mailbox, progress } = &self.link;
        let start = Instant::now();
        let shows_progress = start >= self.next_progress && progress.is_new();
        if shows_progress {
            mailbox.report(|mail| progress.publish(&mut mail.solver));
        }
        let timeout = if shows_progress { Duration::ZERO } else { timeout };
        // A redraw that one turn of the loop asks for is done by the next.
        let is_open =
            contain(|| Ok(window.pump(Some(timeout))? && window.pump(Some(Duration::ZERO))?));
        if shows_progress {
            self.next_progress =
                start + start.elapsed().div_f64(progress_share).max(PROGRESS_INTERVAL);
        }
        if !matches!(is_open, Ok(true)) {
            self.close();
        }
        // A frame that was under way as the server went may have failed in any way.
        if is_open.is_err() && x_server::is_lost() {
            return Ok(false);
        }
        is_open
    }

    fn look_for_interrupt(&mut self) {
        if self.interrupt.take_if(|is_interrupted| is_interrupted()).is_some() {
            self.link.mailbox.post(|mail| mail.solver.stopped = true);
            self.close();
        }
    }

    fn close(&mut self) {
        let window = self.window.take();
        // A window that has failed once may fail again as it goes.
        let _ = contain(|| {
            drop(window);
            Ok(())
        });
        self.link.mailbox.post(|mail| mail.closed = true);
    }
}

thread_local! {
    /// The window of this thread's [`PumpedWindow`]. It is not dropped as the thread ends, when the
    /// libraries under it may have gone already.
    static PUMPED: ManuallyDrop<RefCell<Option<SolverWindow>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
}

/// A window that the solver's thread serves between steps. The window itself cannot leave that
/// thread and stays behind, so that a monitor can.
pub(super) struct PumpedWindow {
    thread: ThreadId,
}

impl PumpedWindow {
    pub fn new(window: SolverWindow) -> Self {
        PUMPED.with(|slot| slot.replace(Some(window)));
        Self { thread: std::thread::current().id() }
    }

    pub fn check_thread(&self) -> Result<(), Error> {
        if self.thread != std::thread::current().id() {
            return Err(Error::Window("it belongs to the thread that made the monitor".into()));
        }
        Ok(())
    }

    /// Handles what has happened, waiting at most `timeout` for something to. False once closed.
    pub fn pump(&self, timeout: Duration) -> Result<bool, Error> {
        // It is taken out meanwhile, since the interrupt hook may run any code.
        let Some(mut window) = PUMPED.with(|slot| slot.take()) else { return Ok(false) };
        let is_open = window.turn(timeout, SHARE_OF_SOLVER);
        if matches!(is_open, Ok(true)) {
            PUMPED.with(|slot| slot.replace(Some(window)));
        }
        is_open
    }

    /// Closes this thread's window if its monitor is gone.
    fn drop_abandoned() {
        let is_abandoned = |window: &mut SolverWindow| window.link.mailbox.lock().closed;
        if let Some(mut window) = PUMPED.with(|slot| slot.borrow_mut().take_if(is_abandoned)) {
            window.close();
        }
    }
}

impl Drop for PumpedWindow {
    fn drop(&mut self) {
        Self::drop_abandoned();
    }
}
