//! The operating system's window and its events.
//!
//! winit allows one event loop in a process, ever. So it is kept for the next window, and is
//! pumped and never told to exit. That also lets a solver pump it between its own steps. Only the
//! program, which has one window, lets the system run the loop, as macOS and Windows prefer.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, OwnedDisplayHandle};
use winit::platform::pump_events::PumpStatus;
use winit::window::{Window, WindowId};

use super::app::App;
use super::display;
use super::mailbox::Mailbox;
use super::screen::Screen;
use super::x_server;
use crate::Error;
use crate::render::{EguiPainter, RenderError};

/// A new window's size in points, unless the screen is too small for that.
const USUAL_SIZE: [f64; 2] = [1280.0, 800.0];
const LEAST_SIZE: [f64; 2] = [640.0, 400.0];

/// A window that has to shrink takes this share of the screen, which leaves room for its frame and
/// for the desktop's bars.
const SHARE_OF_SCREEN: f64 = 0.9;

/// A device that is lost again so soon after it was opened would be lost for ever.
const SHORTEST_LIFE: Duration = Duration::from_secs(2);

/// A hidden or busy screen is tried again a few times a second.
const RETRY_INTERVAL: Duration = Duration::from_millis(250);

thread_local! {
    /// The event loop while no window uses it. It is never dropped, since its server may be gone.
    static IDLE_LOOP: ManuallyDrop<RefCell<Option<EventLoop<()>>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
}

pub(crate) struct ViewerWindow {
    events: Option<EventLoop<()>>,
    handler: Handler,
}

struct Handler {
    mailbox: Arc<Mailbox>,
    /// The name of the solver that is shown, if the mesh does not come from files.
    solver_name: Option<String>,
    /// Whether the window is still to be made, which winit allows only within its loop.
    is_wanted: bool,
    /// Whether the loop ends with the window.
    is_last: bool,
    open: Option<OpenWindow>,
    failure: Option<Error>,
    /// When egui wants the next frame.
    due: Arc<Mutex<Option<Instant>>>,
    context: egui::Context,
}

struct OpenWindow {
    app: App,
    painter: EguiPainter,
    input: egui_winit::State,
    /// `None` only while a lost device is replaced.
    screen: Option<Screen>,
    /// When the last lost device was replaced.
    renewed: Option<Instant>,
    display: OwnedDisplayHandle,
    window: Arc<Window>,
}

fn event_loop() -> Result<EventLoop<()>, Error> {
    if x_server::is_lost() {
        return Err(Error::NoDisplay("the X server has gone away".into()));
    }
    if let Some(events) = IDLE_LOOP.with(|idle| idle.take()) {
        return Ok(events);
    }
    let system = display::find().map_err(Error::NoDisplay)?;
    log::debug!("the window is on {}", system.name());
    let mut builder = EventLoop::builder();
    #[cfg(all(unix, not(target_os = "macos")))]
    {
        use winit::platform::wayland::EventLoopBuilderExtWayland;
        use winit::platform::x11::EventLoopBuilderExtX11;
        match system {
            display::WindowSystem::Wayland => builder.with_wayland(),
            display::WindowSystem::X11 => {
                x_server::watch();
                builder.with_x11()
            }
        };
        EventLoopBuilderExtX11::with_any_thread(&mut builder, true);
    }
    #[cfg(windows)]
    winit::platform::windows::EventLoopBuilderExtWindows::with_any_thread(&mut builder, true);
    #[cfg(target_os = "macos")]
    {
        if objc2::MainThreadMarker::new().is_none() {
            return Err(Error::Window("on macOS only the main thread can have one".into()));
        }
        // The default menu's Quit would end the whole process, and a solver with it.
        winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    }
    builder.build().map_err(|error| match error {
        winit::error::EventLoopError::RecreationAttempt => Error::Window(
            "a process can have one window at a time, and all from the same thread".into(),
        ),
        // winit starts its messages with the place in its own source.
        error => Error::NoDisplay(error.to_string().rsplit(": ").next().unwrap_or_default().into()),
    })
}

impl ViewerWindow {
    pub fn open(mailbox: Arc<Mailbox>, solver_name: Option<String>) -> Result<Self, Error> {
        let mut window = Self::prepare(mailbox, solver_name)?;
        while window.handler.is_wanted {
            window.pump(Some(Duration::from_millis(1)))?;
        }
        Ok(window)
    }

    /// Finds the display. The window appears once the loop turns.
    pub fn prepare(mailbox: Arc<Mailbox>, solver_name: Option<String>) -> Result<Self, Error> {
        let events = event_loop()?;
        let context = crate::render::font::context();
        let due = Arc::<Mutex<Option<Instant>>>::default();
        let proxy = Mutex::new(events.create_proxy());
        let wanted = due.clone();
        context.set_request_repaint_callback(move |request| {
            let Some(time) = Instant::now().checked_add(request.delay) else { return };
            let mut due = wanted.lock().unwrap_or_else(PoisonError::into_inner);
            *due = Some(due.map_or(time, |due| due.min(time)));
            // If the loop is gone, there is nothing to wake.
            let _ = proxy.lock().unwrap_or_else(PoisonError::into_inner).send_event(());
        });
        mailbox.attach(&context);
        let handler = Handler {
            mailbox,
            solver_name,
            is_wanted: true,
            is_last: false,
            open: None,
            failure: None,
            due,
            context,
        };
        Ok(Self { events: Some(events), handler })
    }

    /// Handles what has happened, waiting at most `timeout` for something to. False once closed.
    pub fn pump(&mut self, timeout: Option<Duration>) -> Result<bool, Error> {
        let Some(events) = &mut self.events else { return Ok(false) };
        let Some(status) = x_server::pump(events, timeout, &mut self.handler) else {
            self.handler.close();
            std::mem::forget(self.events.take());
            return Ok(false);
        };
        if let PumpStatus::Exit(_) = status {
            self.handler.close();
        }
        self.handler.failure.take().map_or(Ok(self.handler.open.is_some()), Err)
    }

    pub fn run(&mut self) -> Result<(), Error> {
        while self.pump(None)? {}
        Ok(())
    }

    /// Runs a window that has only been [prepared](Self::prepare). No other can follow it.
    pub fn run_last(mut self) -> Result<(), Error> {
        use winit::platform::run_on_demand::EventLoopExtRunOnDemand;
        let mut events = self.events.take().expect("the loop is given back only on drop");
        self.handler.is_last = true;
        let ended = events.run_app_on_demand(&mut self.handler);
        self.handler.close();
        ended.map_err(|error| Error::Window(error.to_string()))?;
        self.handler.failure.take().map_or(Ok(()), Err)
    }
}

impl Drop for ViewerWindow {
    fn drop(&mut self) {
        self.handler.close();
        if self.events.is_none() {
            return;
        }
        // The window leaves the screen only when the loop turns once more.
        let _ = self.pump(Some(Duration::ZERO));
        let _ = IDLE_LOOP.try_with(|idle| idle.replace(self.events.take()));
    }
}

impl Handler {
    fn close(&mut self) {
        self.is_wanted = false;
        if let Some(open) = self.open.take()
            && x_server::is_lost()
        {
            // Dropping the window would talk to the server, and Xlib would end the process.
            std::mem::forget(open);
        }
        self.mailbox.post(|mail| mail.closed = true);
        self.mailbox.cancelled.store(true, std::sync::atomic::Ordering::Relaxed);
    }

    fn create(&self, events: &ActiveEventLoop) -> Result<OpenWindow, Error> {
        let mut size = winit::dpi::LogicalSize::from(USUAL_SIZE);
        if let Some(monitor) =
            events.primary_monitor().or_else(|| events.available_monitors().next())
        {
            let room = monitor.size().to_logical::<f64>(monitor.scale_factor());
            size = fitted([room.width, room.height]).into();
        }
        let attributes = Window::default_attributes()
            .with_title(self.solver_name.as_deref().unwrap_or("Vinea"))
            .with_inner_size::<winit::dpi::LogicalSize<f64>>(size)
            .with_min_inner_size(winit::dpi::LogicalSize::<f64>::from(LEAST_SIZE));
        // This is the app id on Wayland and the class on X11, by which desktops group windows.
        #[cfg(all(unix, not(target_os = "macos")))]
        let attributes = winit::platform::wayland::WindowAttributesExtWayland::with_name(
            attributes, "vinea", "vinea",
        );
        let window = Arc::new(
            events.create_window(attributes).map_err(|error| Error::Window(error.to_string()))?,
        );
        let display = events.owned_display_handle();
        let screen = Screen::new(&window, &display)?;
        let scale = window.scale_factor() as f32;
        let side = screen.gpu.device.limits().max_texture_dimension_2d as usize;
        Ok(OpenWindow {
            app: App::new(self.mailbox.clone(), &screen, &self.context, self.solver_name.clone()),
            painter: EguiPainter::new(&screen.gpu, screen.format()),
            input: egui_winit::State::new(
                self.context.clone(),
                egui::ViewportId::ROOT,
                &window,
                Some(scale),
                None,
                Some(side),
            ),
            screen: Some(screen),
            renewed: None,
            display,
            window,
        })
    }
}

/// The size of a new window on a screen of some size, both in points.
fn fitted(room: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|axis| {
        if USUAL_SIZE[axis] <= room[axis] {
            return USUAL_SIZE[axis];
        }
        (SHARE_OF_SCREEN * room[axis]).max(LEAST_SIZE[axis])
    })
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|open| open.window.id() == id) else {
            return;
        };
        let response = open.input.on_window_event(&open.window, &event);
        match event {
            WindowEvent::CloseRequested => {
                open.app.ask_to_close();
                if !open.app.wants_to_quit() {
                    // The question must be seen, even if the window was closed from a task bar.
                    open.window.set_minimized(false);
                    open.window.request_redraw();
                }
            }
            WindowEvent::Destroyed => self.close(),
            WindowEvent::RedrawRequested => {
                if let Err(error) = open.frame(&self.context) {
                    self.failure = Some(error.into());
                    self.close();
                }
            }
            _ if response.repaint => open.window.request_redraw(),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if std::mem::take(&mut self.is_wanted) {
            match self.create(events) {
                Ok(open) => self.open.insert(open).window.request_redraw(),
                Err(error) => self.failure = Some(error),
            }
        }
        if let Some(open) = &self.open
            && (open.app.wants_to_quit() || self.mailbox.lock().closed)
        {
            self.close();
        }
        if self.is_last && self.open.is_none() {
            return events.exit();
        }
        let mut due = self.due.lock().unwrap_or_else(PoisonError::into_inner);
        if due.take_if(|due| *due <= Instant::now()).is_some()
            && let Some(open) = &self.open
        {
            open.window.request_redraw();
        }
        events.set_control_flow(due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }
}

impl OpenWindow {
    /// Draws a frame. It fails only if the device is lost and no other can be had.
    fn frame(&mut self, context: &egui::Context) -> Result<(), RenderError> {
        let start = Instant::now();
        let size = self.window.inner_size();
        let Some(screen) = &mut self.screen else { return Ok(()) };
        if size.width == 0 || size.height == 0 {
            return Ok(());
        }
        let gpu = screen.gpu.clone();
        let output = context.run_ui(self.input.take_egui_input(&self.window), |ui| {
            self.app.frame(ui, &mut self.painter.renderer)
        });
        self.input.handle_platform_output(&self.window, output.platform_output);
        if let Some(title) = self.app.new_title() {
            self.window.set_title(title);
        }
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let present = |painter: &mut EguiPainter| {
            let Some(frame) = screen.acquire([size.width, size.height]) else {
                return context.request_repaint_after(RETRY_INTERVAL);
            };
            let view = frame.texture.create_view(&Default::default());
            let ground = context.global_style().visuals.panel_fill;
            EguiPainter::lay_ground(&gpu, &view, ground, self.app.canvas.picture());
            painter.draw(&gpu, &view, &shapes, output.pixels_per_point);
            self.window.pre_present_notify();
            gpu.queue.present(frame);
        };
        let mut changes = Some(output.textures_delta);
        let presented = gpu.guarded(|| {
            self.painter.with_textures(&gpu, changes.take().unwrap_or_default(), present);
            gpu.check()
        });
        // A lost device has not taken these, and the next gets all textures anew.
        changes.unwrap_or_default().clear();
        self.app.presented(start.elapsed(), presented.err());
        if self.app.takes_wish_for_new_device() {
            self.renewed = None;
            gpu.lose();
        }
        if gpu.is_lost() {
            if self.renewed.is_some_and(|renewed| renewed.elapsed() < SHORTEST_LIFE) {
                return gpu.check();
            }
            self.renew_device(context)?;
        }
        Ok(())
    }

    fn renew_device(&mut self, context: &egui::Context) -> Result<(), RenderError> {
        // A window can have only one surface at a time.
        self.screen = None;
        let screen = self.screen.insert(Screen::new(&self.window, &self.display)?);
        self.app.move_to(screen);
        self.painter = EguiPainter::new(&screen.gpu, screen.format());
        let glyphs = context.fonts(|fonts| fonts.image());
        let glyphs = egui::epaint::ImageDelta::full(glyphs, egui::TextureOptions::LINEAR);
        let crate::render::Gpu { device, queue, .. } = &screen.gpu;
        self.painter.renderer.update_texture(device, queue, egui::TextureId::default(), &glyphs);
        self.renewed = Some(Instant::now());
        self.window.request_redraw();
        Ok(())
    }
}

#[test]
fn a_new_window_fits_a_small_or_a_scaled_screen() {
    assert_eq!(fitted([1920.0, 1080.0]), USUAL_SIZE);
    // That is the same screen at 150 %.
    assert_eq!(fitted([1280.0, 720.0]), [1280.0, 648.0]);
    assert_eq!(fitted([0.0, 0.0]), LEAST_SIZE);
}
