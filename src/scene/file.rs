//! Scenes as versioned TOML.

use std::path::{Component, Path, PathBuf};

use serde::Deserialize;

use super::Scene;
use crate::io;
use crate::setting::InvalidSetting;

/// The version that is written. Every earlier one must stay readable.
const VERSION: i64 = 1;

/// The largest scene file, in bytes. It has room for the most seeds that a layer may list.
const MAX_BYTES: u64 = 64 << 20;

/// Why a scene could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("{}{cause}", whereabouts(path, *line))]
pub struct SceneError {
    path: Option<PathBuf>,
    line: Option<usize>,
    cause: Box<SceneFault>,
}

// This error has always been fit to cross `catch_unwind`, and nothing changes it once it is made.
impl std::panic::UnwindSafe for SceneError {}
impl std::panic::RefUnwindSafe for SceneError {}

#[derive(Debug, thiserror::Error)]
enum SceneFault {
    #[error("this is no scene: it lacks the line `version = {VERSION}`")]
    NoVersion,
    #[error("the scene has version {0}, and needs a newer Vinea")]
    LaterVersion(i64),
    #[error("this is no scene: it is larger than {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    /// The parser's own message for text that is no TOML, or has a wrong key or value.
    #[error("{0}")]
    Syntax(String),
    #[error(transparent)]
    Setting(InvalidSetting),
    #[error(transparent)]
    Read(#[from] std::io::Error),
    #[error(transparent)]
    Encode(#[from] toml::ser::Error),
    #[error(transparent)]
    Write(#[from] io::Error),
}

fn whereabouts(path: &Option<PathBuf>, line: Option<usize>) -> String {
    match (path, line) {
        (Some(path), Some(line)) => format!("{}, line {line}: ", path.display()),
        (Some(path), None) => format!("{}: ", path.display()),
        (None, Some(line)) => format!("line {line}: "),
        (None, None) => String::new(),
    }
}

impl SceneError {
    fn new(cause: impl Into<SceneFault>) -> Self {
        Self { path: None, line: None, cause: Box::new(cause.into()) }
    }
}

impl Scene {
    pub(crate) fn is_scene_file(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    }

    /// Reads a scene from TOML text.
    pub fn from_toml(text: &str) -> Result<Self, SceneError> {
        let located = |error: toml::de::Error| SceneError {
            line: error.span().map(|span| {
                1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
            }),
            ..SceneError::new(SceneFault::Syntax(error.message().into()))
        };
        let mut table = toml::de::DeTable::parse(text).map_err(located)?;
        let version = table.get_mut().remove("version");
        let version = version
            .as_ref()
            .and_then(|version| version.get_ref().as_integer()?.as_str().parse::<i64>().ok());
        match version {
            Some(1..=VERSION) => {}
            Some(later) if later > VERSION => {
                return Err(SceneError::new(SceneFault::LaterVersion(later)));
            }
            Some(_) | None => return Err(SceneError::new(SceneFault::NoVersion)),
        }
        let scene = Self::deserialize(toml::de::Deserializer::from(table)).map_err(located)?;
        scene.validate()?;
        Ok(scene)
    }

    /// Checks the rules that the types of the settings do not enforce, as loading a file does.
    pub fn validate(&self) -> Result<(), SceneError> {
        self.check().map_err(|rule| SceneError::new(SceneFault::Setting(rule)))
    }

    /// The scene as TOML text.
    pub fn to_toml(&self) -> Result<String, SceneError> {
        Ok(format!("version = {VERSION}\n{}", toml::to_string(self).map_err(SceneError::new)?))
    }

    /// Reads a scene file. The files that it names are relative to its folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, SceneError> {
        let path = path.as_ref();
        let read = || {
            if std::fs::metadata(path).map_err(SceneError::new)?.len() > MAX_BYTES {
                return Err(SceneError::new(SceneFault::TooLarge));
            }
            Self::from_toml(&io::text::decode(std::fs::read(path).map_err(SceneError::new)?))
        };
        let mut scene = read().map_err(|error| SceneError { path: Some(path.into()), ..error })?;
        let folder = path.parent().unwrap_or(Path::new(""));
        for file in scene.paths() {
            *file = folder.join(&file);
        }
        Ok(scene)
    }

    /// Writes a scene file, whole or not at all. Files nearby are named relative to its folder, so
    /// that they can be moved together.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SceneError> {
        let path = path.as_ref();
        let mut scene = self.clone();
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        for file in scene.paths() {
            *file = relative(file, folder);
        }
        let text = scene.to_toml()?;
        io::write_atomically(path, |out| out.write_all(text.as_bytes())).map_err(SceneError::new)
    }

    fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let inputs = [&mut self.input].into_iter().chain(&mut self.compared);
        inputs.flat_map(|input| input.files.iter_mut().chain(&mut input.solution))
    }
}

/// `file` as seen from `folder`, if at most two levels up; else its full path.
fn relative(file: &Path, folder: &Path) -> PathBuf {
    let (Ok(file), Ok(folder)) = (file.canonicalize(), folder.canonicalize()) else {
        return std::path::absolute(file).unwrap_or_else(|_| file.into());
    };
    // Files that have only the root in common are not moved together.
    let ancestors = folder.ancestors().take(3).take_while(|ancestor| ancestor.parent().is_some());
    for (levels_up, ancestor) in ancestors.enumerate() {
        if let Ok(rest) = file.strip_prefix(ancestor) {
            let up = std::iter::repeat_n(Component::ParentDir, levels_up);
            return up.chain(rest.components()).collect();
        }
    }
    file
}
