//! Which window system to use.
//!
//! winit takes Wayland whenever a variable names it, and after one failure never tries again. So
//! the display is found to answer before winit is asked.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum WindowSystem {
    #[cfg(all(unix, not(target_os = "macos")))]
    Wayland,
    #[cfg(all(unix, not(target_os = "macos")))]
    X11,
    #[cfg(not(all(unix, not(target_os = "macos"))))]
    Native,
}

impl WindowSystem {
    pub fn name(self) -> &'static str {
        match self {
            #[cfg(all(unix, not(target_os = "macos")))]
            Self::Wayland => "Wayland",
            #[cfg(all(unix, not(target_os = "macos")))]
            Self::X11 => "X11",
            #[cfg(not(all(unix, not(target_os = "macos"))))]
            Self::Native => "the system's own",
        }
    }
}

/// The window system that answers, or why none does.
#[cfg(all(unix, not(target_os = "macos")))]
pub(crate) fn find() -> Result<WindowSystem, String> {
    use std::os::unix::net::UnixStream;
    use std::path::PathBuf;

    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let mut failures = Vec::new();
    if variable("WAYLAND_SOCKET").is_some() {
        return Ok(WindowSystem::Wayland);
    }
    if let Some(name) = variable("WAYLAND_DISPLAY") {
        let folder = PathBuf::from(variable("XDG_RUNTIME_DIR").unwrap_or_default());
        if UnixStream::connect(folder.join(&name)).is_ok() {
            return Ok(WindowSystem::Wayland);
        }
        failures.push(format!("the Wayland display {name:?} does not answer"));
    }
    if let Some(name) = variable("DISPLAY") {
        if x11rb::connect(None).is_ok() {
            return Ok(WindowSystem::X11);
        }
        failures.push(format!("the X display {name:?} does not answer"));
    }
    if failures.is_empty() {
        return Err("neither DISPLAY nor WAYLAND_DISPLAY is set".into());
    }
    Err(failures.join(", and "))
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
pub(crate) fn find() -> Result<WindowSystem, String> {
    Ok(WindowSystem::Native)
}
