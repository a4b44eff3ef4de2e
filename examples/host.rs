//! Vinea's viewport as a widget in an application that has its own window, device and egui.

use std::sync::Arc;

use vinea::grid::{ArrayField, Structured};
use vinea::scene::{Clip, Content, Layer};
use vinea::viewer::{Viewport, egui, egui_wgpu, wgpu};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

const N: usize = 40;

/// The application proper.
struct Gyroid {
    viewport: Viewport,
    frequency: f64,
    values: Vec<f64>,
    version: u64,
}

impl Gyroid {
    fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let mut viewport = Viewport::new(device, queue);
        let solid = Layer::new(Content::volume("gyroid", None, Some(0.0))).coloured_by("gyroid");
        viewport.scene.layers.push(solid);
        viewport.scene.clips.push(Clip::ball([1.0; 3], 0.6));
        Self { viewport, frequency: 9.0, values: Vec::new(), version: 0 }
    }

    fn ui(&mut self, ui: &mut egui::Ui, textures: &mut egui_wgpu::Renderer) {
        let slider = egui::Slider::new(&mut self.frequency, 2.0..=20.0).text("frequency");
        let response = egui::Panel::top("controls").show(ui, |ui| ui.add(slider)).inner;
        if response.changed() || self.values.is_empty() {
            let value = |i: usize| {
                let [x, y, z] =
                    [i % N, i / N % N, i / N / N].map(|k| self.frequency * k as f64 / N as f64);
                x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos()
            };
            self.values = (0..N * N * N).map(value).collect();
            self.version += 1;
        }
        let grid = Structured::uniform([N; 3], [0.0; 3], [1.0 / N as f64; 3])
            .and_then(|grid| grid.with_array(ArrayField::on_vertices("gyroid", 1, &self.values)))
            .expect("there is a value for each point");
        self.viewport.show(ui, textures, &grid, self.version);
    }
}

/// The rest is what any egui application on winit and wgpu has.
struct Host {
    app: Gyroid,
    renderer: egui_wgpu::Renderer,
    input: egui_winit::State,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    device: wgpu::Device,
    queue: wgpu::Queue,
    window: Arc<Window>,
}

impl Host {
    fn new(events: &ActiveEventLoop) -> Result<Self, Box<dyn std::error::Error>> {
        let window = Arc::new(
            events.create_window(Window::default_attributes().with_title("A host of Vinea"))?,
        );
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(
                Box::new(events.owned_display_handle()),
            ));
        let surface = instance.create_surface(window.clone())?;
        let wishes = wgpu::RequestAdapterOptions {
            compatible_surface: Some(&surface),
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&wishes))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let mut config = surface
            .get_default_config(&adapter, 0, 0)
            .ok_or("the adapter cannot draw to the window")?;
        config.format = config.format.remove_srgb_suffix();
        let renderer = egui_wgpu::Renderer::new(&device, config.format, Default::default());
        let input = egui_winit::State::new(
            Default::default(),
            egui::ViewportId::ROOT,
            &window,
            None,
            None,
            None,
        );
        Ok(Self {
            app: Gyroid::new(&device, &queue),
            renderer,
            input,
            surface,
            config,
            device,
            queue,
            window,
        })
    }

    fn redraw(&mut self) {
        let size: [u32; 2] = self.window.inner_size().into();
        if size != [self.config.width, self.config.height] && !size.contains(&0) {
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.device, &self.config);
        }
        let wgpu::CurrentSurfaceTexture::Success(frame) = self.surface.get_current_texture() else {
            // With no size, the next frame configures the surface anew.
            self.config.width = 0;
            return;
        };
        let context = self.input.egui_ctx().clone();
        let mut output = context.run_ui(self.input.take_egui_input(&self.window), |ui| {
            self.app.ui(ui, &mut self.renderer)
        });
        self.input.handle_platform_output(&self.window, output.platform_output);
        for (id, deltas) in output.textures_delta.set.drain() {
            for delta in &deltas {
                self.renderer.update_texture(&self.device, &self.queue, id, delta);
            }
        }
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: size,
            pixels_per_point: output.pixels_per_point,
        };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let view = frame.texture.create_view(&Default::default());
        self.renderer.update_buffers(&self.device, &self.queue, &mut encoder, &shapes, &screen);
        let target = wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let pass =
            wgpu::RenderPassDescriptor { color_attachments: &[Some(target)], ..Default::default() };
        self.renderer.render(
            &mut encoder.begin_render_pass(&pass).forget_lifetime(),
            &shapes,
            &screen,
        );
        self.queue.submit([encoder.finish()]);
        self.queue.present(frame);
        for id in output.textures_delta.free.drain() {
            self.renderer.free_texture(&id);
        }
        if context.has_requested_repaint() {
            self.window.request_redraw();
        }
    }
}

struct Handler(Option<Host>);

impl ApplicationHandler for Handler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.0 = Host::new(events).inspect_err(|error| eprintln!("error: {error}")).ok();
        if self.0.is_none() {
            events.exit();
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(host) = &mut self.0 else { return };
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::RedrawRequested => host.redraw(),
            _ if host.input.on_window_event(&host.window, &event).repaint => {
                host.window.request_redraw()
            }
            _ => {}
        }
    }
}

fn main() -> Result<(), winit::error::EventLoopError> {
    EventLoop::new()?.run_app(&mut Handler(None))
}
