//! The list of formats, and how to tell which one a file has.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::error::{Error, Result};
use super::reading::{Content, Reading};
use super::vtk;

/// A file format. Its name, as in `"vtk".parse()`, may also be any of its extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Legacy VTK.
    Vtk,
    /// VTK's XML formats, serial and parallel, and their collections. Written as `.vtu`.
    VtkXml,
}

struct Entry {
    format: Format,
    name: &'static str,
    extensions: &'static [&'static str],
    /// Whether a file's content looks like this format.
    recognise: fn(&[u8]) -> bool,
    read: fn(&[u8], &mut Reading) -> Result<Content>,
}

/// Formats with a signature come before those that are known by their counts alone.
const FORMATS: &[Entry] = &[
    Entry {
        format: Format::Vtk,
        name: "vtk",
        extensions: &["vtk"],
        recognise: vtk::legacy::recognise,
        read: vtk::legacy::read,
    },
    Entry {
        format: Format::VtkXml,
        name: "vtu",
        extensions: &[
            "vtu", "vts", "vtr", "vti", "vtp", "pvtu", "pvts", "pvtr", "pvti", "pvtp", "vtm", "pvd",
        ],
        recognise: vtk::xml::recognise,
        read: vtk::xml::read,
    },
];

impl Format {
    /// The extensions of all files that can be read, without the dot.
    pub fn extensions() -> Vec<&'static str> {
        FORMATS.iter().flat_map(|entry| entry.extensions).copied().collect()
    }

    fn entry(self) -> &'static Entry {
        FORMATS.iter().find(|entry| entry.format == self).expect("every format is listed")
    }

    pub(super) fn of_path(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.parse().ok()
    }

    /// The content decides. The extension settles a tie, and picks the reader that explains a
    /// damaged file.
    pub(super) fn detect(bytes: &[u8], path: &Path) -> Result<Self> {
        let hinted = Self::of_path(path).map(Self::entry);
        let entry = hinted.into_iter().chain(FORMATS).find(|entry| (entry.recognise)(bytes));
        entry.or(hinted).map(|entry| entry.format).ok_or_else(|| {
            let hint = match bytes {
                [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
                    "it is an archive: unpack it first".into()
                }
                [0x89, b'H', b'D', b'F', ..] => "formats based on HDF5 are not read".into(),
                _ => format!("name it if it is one of {}", names()),
            };
            Error::unsupported(format_args!("the format is not recognised; {hint}"))
        })
    }

    pub(super) fn read(self, bytes: &[u8], reading: &mut Reading) -> Result<Content> {
        (self.entry().read)(bytes, reading)
    }
}

fn names() -> String {
    FORMATS.iter().map(|entry| entry.name).collect::<Vec<_>>().join(", ")
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let word = name.to_ascii_lowercase();
        let named = |entry: &&Entry| entry.name == word || entry.extensions.contains(&&*word);
        FORMATS.iter().find(named).map(|entry| entry.format).ok_or_else(|| {
            Error::unsupported(format_args!("{name:?} is no format; there are {}", names()))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.entry().name)
    }
}
