//! A window's surface, and the device that draws on it.

use std::sync::Arc;

use wgpu::{TextureFormat, TextureUsages};
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use crate::render::{DeviceOptions, Gpu, RenderError};

/// The colours are in sRGB already, and these formats let them reach the screen as they are.
const PLAIN_FORMATS: [TextureFormat; 2] = [TextureFormat::Bgra8Unorm, TextureFormat::Rgba8Unorm];

pub(super) struct Screen {
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    pub gpu: Gpu,
    instance: wgpu::Instance,
    window: Arc<Window>,
}

impl Screen {
    /// Opens the best device that can draw on the window.
    pub fn new(window: &Arc<Window>, display: &OwnedDisplayHandle) -> Result<Self, RenderError> {
        let options = DeviceOptions::default();
        let mut failure = RenderError::NoAdapter;
        for found in options.adapters(&|| Some(Box::new(display.clone())))? {
            let Ok(surface) = found.instance.create_surface(window.clone()) else { continue };
            let Some(mut config) = surface.get_default_config(&found.adapter, 0, 0) else {
                continue;
            };
            let abilities = surface.get_capabilities(&found.adapter);
            if let Some(&format) = abilities.formats.iter().find(|own| PLAIN_FORMATS.contains(own))
            {
                config.format = format;
                config.usage |= abilities.usages & TextureUsages::COPY_DST;
            }
            config.present_mode = wgpu::PresentMode::AutoVsync;
            match Gpu::open(&found.adapter, &options) {
                Ok(gpu) => {
                    return Ok(Self {
                        surface,
                        config,
                        gpu,
                        instance: found.instance,
                        window: window.clone(),
                    });
                }
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    pub fn format(&self) -> TextureFormat {
        self.config.format
    }

    /// The format of the textures that can be copied onto the screen, if any can.
    pub fn copied_format(&self) -> Option<TextureFormat> {
        self.config.usage.contains(TextureUsages::COPY_DST).then_some(self.config.format)
    }

    /// The next texture to draw into; `None` if there is none for now.
    pub fn acquire(&mut self, size: [u32; 2]) -> Option<wgpu::SurfaceTexture> {
        use wgpu::CurrentSurfaceTexture::{Lost, Outdated, Suboptimal, Success};
        let mut is_stale = [self.config.width, self.config.height] != size;
        for _ in 0..2 {
            if is_stale {
                [self.config.width, self.config.height] = size;
                self.gpu.alone(|| self.surface.configure(&self.gpu.device, &self.config));
            }
            match self.surface.get_current_texture() {
                Success(frame) | Suboptimal(frame) => return Some(frame),
                Outdated => {}
                Lost => self.surface = self.instance.create_surface(self.window.clone()).ok()?,
                _ => return None,
            }
            is_stale = true;
        }
        // With no size, the next frame configures the surface anew.
        self.config.width = 0;
        None
    }
}
