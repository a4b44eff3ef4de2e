//! The operating system's window and its events.
//!
//! winit allows one event loop in a process, ever. So it is kept for the next window, and is
//! pumped and never told to exit. That also lets a solver pump it between its own steps.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::platform::pump_events::{EventLoopExtPumpEvents, PumpStatus};
use winit::window::WindowId;

use super::app::App;
use super::mailbox::Mailbox;
use crate::Error;
use crate::render::{DeviceOptions, EguiPainter, Gpu, RenderError};

thread_local! {
    /// The event loop while no window uses it.
    static IDLE_LOOP: RefCell<Option<EventLoop<()>>> = const { RefCell::new(None) };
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
    screen: Screen,
}

struct Screen {
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    gpu: Gpu,
    instance: wgpu::Instance,
    window: Arc<winit::window::Window>,
}

fn event_loop() -> Result<EventLoop<()>, Error> {
    if let Some(events) = IDLE_LOOP.take() {
        return Ok(events);
    }
    let mut builder = EventLoop::builder();
    #[cfg(all(unix, not(target_os = "macos")))]
    {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set) {
            return Err(Error::NoDisplay("neither DISPLAY nor WAYLAND_DISPLAY is set".into()));
        }
        winit::platform::x11::EventLoopBuilderExtX11::with_any_thread(&mut builder, true);
    }
    #[cfg(windows)]
    winit::platform::windows::EventLoopBuilderExtWindows::with_any_thread(&mut builder, true);
    if cfg!(target_os = "macos") && std::thread::current().name() != Some("main") {
        return Err(Error::Window("on macOS only the main thread can have one".into()));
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
        let events = event_loop()?;
        let context = egui::Context::default();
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
            open: None,
            failure: None,
            due,
            context,
        };
        let mut window = Self { events: Some(events), handler };
        while window.handler.is_wanted {
            window.pump(Some(Duration::from_millis(1)))?;
        }
        Ok(window)
    }

    /// Handles what has happened, waiting at most `timeout` for something to. False once closed.
    pub fn pump(&mut self, timeout: Option<Duration>) -> Result<bool, Error> {
        let events = self.events.as_mut().expect("the loop is given back only on drop");
        let status = events.pump_app_events(timeout, &mut self.handler);
        if let PumpStatus::Exit(_) = status {
            self.handler.close();
        }
        self.handler.failure.take().map_or(Ok(self.handler.open.is_some()), Err)
    }

    pub fn run(&mut self) -> Result<(), Error> {
        while self.pump(None)? {}
        Ok(())
    }
}

impl Drop for ViewerWindow {
    fn drop(&mut self) {
        self.handler.close();
        // The window leaves the screen only when the loop turns once more.
        let _ = self.pump(Some(Duration::ZERO));
        let _ = IDLE_LOOP.try_with(|idle| idle.replace(self.events.take()));
    }
}

impl Handler {
    fn close(&mut self) {
        self.is_wanted = false;
        self.open = None;
        self.mailbox.post(|mail| mail.closed = true);
        self.mailbox.cancelled.store(true, std::sync::atomic::Ordering::Relaxed);
    }

    fn create(&self, events: &ActiveEventLoop) -> Result<OpenWindow, Error> {
        let attributes = winit::window::Window::default_attributes()
            .with_title(self.solver_name.as_deref().unwrap_or("Vinea"))
            .with_inner_size(winit::dpi::LogicalSize::new(1280, 800))
            .with_min_inner_size(winit::dpi::LogicalSize::new(640, 400));
        let window = Arc::new(
            events.create_window(attributes).map_err(|error| Error::Window(error.to_string()))?,
        );
        let screen = Screen::new(window.clone(), events)?;
        let scale = window.scale_factor() as f32;
        let side = screen.gpu.device.limits().max_texture_dimension_2d as usize;
        Ok(OpenWindow {
            app: App::new(
                self.mailbox.clone(),
                screen.gpu.clone(),
                &self.context,
                self.solver_name.clone(),
            ),
            painter: EguiPainter::new(&screen.gpu, screen.config.format),
            input: egui_winit::State::new(
                self.context.clone(),
                egui::ViewportId::ROOT,
                &window,
                Some(scale),
                None,
                Some(side),
            ),
            screen,
        })
    }
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|open| open.screen.window.id() == id) else {
            return;
        };
        let response = open.input.on_window_event(&open.screen.window, &event);
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.close(),
            WindowEvent::RedrawRequested => open.frame(&self.context),
            _ if response.repaint => open.screen.window.request_redraw(),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if std::mem::take(&mut self.is_wanted) {
            match self.create(events) {
                Ok(open) => self.open.insert(open).screen.window.request_redraw(),
                Err(error) => self.failure = Some(error),
            }
        }
        if self
            .open
            .as_ref()
            .is_some_and(|open| open.app.wants_to_quit() || self.mailbox.lock().closed)
        {
            self.close();
        }
        let mut due = self.due.lock().unwrap_or_else(PoisonError::into_inner);
        if due.take_if(|due| *due <= Instant::now()).is_some()
            && let Some(open) = &self.open
        {
            open.screen.window.request_redraw();
        }
        events.set_control_flow(due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }
}

impl OpenWindow {
    fn frame(&mut self, context: &egui::Context) {
        let start = Instant::now();
        let window = self.screen.window.clone();
        let gpu = self.screen.gpu.clone();
        let size = window.inner_size();
        if size.width == 0 || size.height == 0 {
            return;
        }
        let output = context.run_ui(self.input.take_egui_input(&window), |ui| {
            self.app.frame(ui, &mut self.painter.renderer)
        });
        self.input.handle_platform_output(&window, output.platform_output);
        if let Some(title) = self.app.new_title() {
            window.set_title(title);
        }
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        self.painter.with_textures(&gpu, output.textures_delta, |painter| {
            let Some(frame) = self.screen.acquire([size.width, size.height]) else {
                // A hidden or busy screen is tried again a few times a second.
                return context.request_repaint_after(Duration::from_millis(250));
            };
            let view = frame.texture.create_view(&Default::default());
            painter.draw(
                &gpu,
                &view,
                wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                &shapes,
                output.pixels_per_point,
            );
            window.pre_present_notify();
            gpu.queue.present(frame);
        });
        self.app.presented(start.elapsed(), gpu.check().err());
    }
}

impl Screen {
    fn new(
        window: Arc<winit::window::Window>,
        events: &ActiveEventLoop,
    ) -> Result<Self, RenderError> {
        let options = DeviceOptions::default();
        let attempt = |backends| {
            let instance = Gpu::instance(backends, Some(Box::new(events.owned_display_handle())));
            let surface = instance.create_surface(window.clone()).ok()?;
            let adapter = Gpu::adapter(&instance, Some(&surface))?;
            Some((surface.get_default_config(&adapter, 0, 0)?, adapter, surface, instance))
        };
        let (mut config, adapter, surface, instance) =
            options.backends().into_iter().find_map(attempt).ok_or(RenderError::NoAdapter)?;
        // The colours are in sRGB already, and must reach the screen as they are.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        config.format = surface
            .get_capabilities(&adapter)
            .formats
            .into_iter()
            .find(|format| plain.contains(format))
            .unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        Ok(Self { surface, config, gpu: Gpu::open(&adapter, &options)?, instance, window })
    }

    /// The next texture to draw into; `None` if there is none for now.
    fn acquire(&mut self, size: [u32; 2]) -> Option<wgpu::SurfaceTexture> {
        use wgpu::CurrentSurfaceTexture::{Lost, Outdated, Suboptimal, Success};
        let mut stale = [self.config.width, self.config.height] != size;
        for _ in 0..2 {
            if stale {
                [self.config.width, self.config.height] = size;
                self.surface.configure(&self.gpu.device, &self.config);
            }
            match self.surface.get_current_texture() {
                Success(frame) | Suboptimal(frame) => return Some(frame),
                Outdated => {}
                Lost => self.surface = self.instance.create_surface(self.window.clone()).ok()?,
                _ => return None,
            }
            stale = true;
        }
        // With no size, the next frame configures the surface anew.
        self.config.width = 0;
        None
    }
}
