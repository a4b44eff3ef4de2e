//! What a file is chosen for, and which files suit that.

use std::path::{Path, PathBuf};

use crate::render::Movie;

/// The longest ending that is taken for a file's type, as in `.apng`, and not for part of its name.
const LONGEST_EXTENSION: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::viewer) enum FilePurpose {
    Open,
    /// Chooses the files of one more data set.
    Compare,
    /// Chooses the file with the fields for a grid.
    Solution,
    SaveScene,
    SavePicture,
    SaveMovie,
    SaveTable,
    Export,
}

impl FilePurpose {
    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a mesh or a scene",
            Self::Compare => "Compare with another result",
            Self::Solution => "Attach a solution",
            Self::SaveScene => "Save the scene",
            Self::SavePicture => "Save a picture",
            Self::SaveMovie => "Save a movie as .gif, .apng or .mp4",
            Self::SaveTable => "Save the plot's numbers",
            Self::Export => "Export the visible geometry as .vtp, .ply or .stl",
        }
    }

    pub fn writes(self) -> bool {
        !matches!(self, Self::Open | Self::Compare | Self::Solution)
    }

    /// Whether the files are meshes, of any name, and several of them a series.
    pub(super) fn reads_meshes(self) -> bool {
        matches!(self, Self::Open | Self::Compare)
    }

    /// The extensions of the files that are listed. A new file gets the first.
    pub(super) fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open => {
                [crate::io::Format::extensions(), Self::Solution.extensions(), vec!["toml", "csv"]]
                    .concat()
            }
            Self::Compare => crate::io::Format::extensions(),
            Self::Solution => vec!["q", "f", "fun", "sol", "solb"],
            Self::SaveScene => vec!["toml"],
            Self::SavePicture => vec!["png"],
            Self::SaveMovie => Movie::EXTENSIONS.into(),
            Self::SaveTable => vec!["csv"],
            Self::Export => vec!["vtp", "ply", "stl"],
        }
    }

    pub fn suits(self, path: &Path) -> bool {
        path.extension().is_some_and(|own| {
            self.extensions().iter().any(|known| own.eq_ignore_ascii_case(known))
        })
    }

    /// The path of a new file, with an extension if it had none, or else why its own is wrong.
    pub(super) fn completed(self, mut path: PathBuf) -> Result<PathBuf, String> {
        if self.suits(&path) {
            return Ok(path);
        }
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_a_type =
            ending.starts_with(char::is_alphabetic) && ending.len() <= LONGEST_EXTENSION;
        if !is_a_type {
            path.add_extension(self.extensions()[0]);
            return Ok(path);
        }
        let wanted = self.extensions().join(" or .");
        let hint = if Self::SaveMovie.suits(&path) { " The File menu has Save movie." } else { "" };
        Err(format!("The name must end in .{wanted}, not in .{ending}.{hint}"))
    }
}

#[test]
fn a_new_file_gets_an_extension_but_never_a_second_one() {
    let completed = |name: &str| FilePurpose::SavePicture.completed(name.into());
    assert_eq!(completed("a.PNG"), Ok("a.PNG".into()));
    assert_eq!(completed("a"), Ok("a.png".into()));
    assert_eq!(completed("at 0.25"), Ok("at 0.25.png".into()));
    assert!(completed("movie.mp4").unwrap_err().contains("Save movie"));
    assert!(completed("a.jpg").unwrap_err().contains("must end in .png"));
}
