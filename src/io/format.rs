//! The list of formats, and how to tell which one a file has.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::error::{Error, Result};
use super::listed::Output;
use super::reading::{Content, Reading};
use super::{fdiff, gmsh, medit, plot3d, step, tas, tetgen, tracery, vtk};
use crate::mesh::Mesh3d;

/// A file format. Its name, as in `"vtk".parse()`, may also be any of its extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Legacy VTK.
    Vtk,
    /// VTK's XML formats, serial and parallel, and their collections. Written as `.vtu`.
    VtkXml,
    /// Gmsh. Read only.
    Gmsh,
    /// Medit text. Read only.
    Medit,
    /// TetGen and Triangle. Read only.
    Tetgen,
    /// Plot3D. Read only.
    Plot3d,
    /// The hybrid grids of the TAS code.
    Tas,
    /// GRAPE's finite-difference format, written as text. Either form is read.
    Fdiff,
    /// The same, written as binary.
    FdiffBinary,
    /// The text files of the tracery program.
    Tracery,
    /// STEP: the meshes of ISO 10303-52, and for reading also the volume elements of AP209.
    Step,
}

/// Checks a mesh against a format and notes what is lost, before any file is touched.
type Writer = for<'m> fn(&'m dyn Mesh3d, &mut Vec<String>) -> Result<Output<'m>>;

struct Entry {
    format: Format,
    name: &'static str,
    extensions: &'static [&'static str],
    /// Whether a file's content looks like this format.
    recognise: fn(&[u8]) -> bool,
    read: fn(&[u8], &mut Reading) -> Result<Content>,
    write: Option<Writer>,
}

/// Formats with a signature come before those that are known by their counts alone.
const FORMATS: &[Entry] = &[
    Entry {
        format: Format::Vtk,
        name: "vtk",
        extensions: &["vtk"],
        recognise: vtk::legacy::recognise,
        read: vtk::legacy::read,
        write: Some(vtk::write::legacy),
    },
    Entry {
        format: Format::VtkXml,
        name: "vtu",
        extensions: &[
            "vtu", "vts", "vtr", "vti", "vtp", "pvtu", "pvts", "pvtr", "pvti", "pvtp", "vtm", "pvd",
        ],
        recognise: vtk::xml::recognise,
        read: vtk::xml::read,
        write: Some(vtk::write::xml),
    },
    Entry {
        format: Format::Gmsh,
        name: "gmsh",
        extensions: &["msh"],
        recognise: gmsh::recognise,
        read: gmsh::read,
        write: None,
    },
    Entry {
        format: Format::Medit,
        name: "medit",
        extensions: &["mesh"],
        recognise: medit::recognise,
        read: medit::read,
        write: None,
    },
    Entry {
        format: Format::Step,
        name: "step",
        extensions: &["stp", "step", "p21"],
        recognise: step::recognise,
        read: step::read,
        write: Some(step::write),
    },
    Entry {
        format: Format::Tas,
        name: "tas",
        extensions: &["tas"],
        recognise: tas::recognise,
        read: tas::read,
        write: Some(tas::write),
    },
    Entry {
        format: Format::Fdiff,
        name: "fdiff",
        extensions: &["fdiff"],
        recognise: fdiff::recognise,
        read: fdiff::read,
        write: Some(fdiff::write_text),
    },
    Entry {
        format: Format::FdiffBinary,
        name: "fdiff-binary",
        extensions: &["fdiffb"],
        recognise: fdiff::recognise,
        read: fdiff::read,
        write: Some(fdiff::write_binary),
    },
    Entry {
        format: Format::Tracery,
        name: "tracery",
        extensions: &["txt", "tracery"],
        recognise: tracery::recognise,
        read: tracery::read,
        write: Some(tracery::write),
    },
    Entry {
        format: Format::Plot3d,
        name: "plot3d",
        extensions: &["xyz", "x", "g", "p3d"],
        recognise: plot3d::recognise,
        read: plot3d::read,
        write: None,
    },
    Entry {
        format: Format::Tetgen,
        name: "tetgen",
        extensions: &["node", "ele"],
        recognise: |_| false,
        read: tetgen::read,
        write: None,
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
        // Bare numbers, once damaged, could by chance have the length of another format.
        let trusted = hinted.filter(|entry| match entry.format {
            Self::Tetgen => true,
            Self::Tracery => tracery::has_header(bytes),
            _ => false,
        });
        let entry = trusted
            .or_else(|| hinted.into_iter().chain(FORMATS).find(|entry| (entry.recognise)(bytes)));
        entry.or(hinted).map(|entry| entry.format).ok_or_else(|| {
            let hint = match bytes {
                [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
                    "it is an archive: unpack it first".into()
                }
                [0x89, b'H', b'D', b'F', ..] => "formats based on HDF5 are not read".into(),
                _ => format!(
                    "name it if it is one of {}. A Plot3D solution is read only beside its grid",
                    names()
                ),
            };
            Error::unsupported(format_args!("the format is not recognised; {hint}"))
        })
    }

    /// The writer of `format`, or else of the format that `path` is named for.
    pub(super) fn writer(format: Option<Self>, path: &Path) -> Result<Writer> {
        // The other XML extensions promise kinds of data set that are not written.
        let is_vtu =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vtu"));
        let named = Self::of_path(path).filter(|&format| format != Self::VtkXml || is_vtu);
        format.or(named).and_then(|format| format.entry().write).ok_or_else(|| {
            let written = FORMATS.iter().filter(|entry| entry.write.is_some());
            let list: Vec<_> =
                written.map(|entry| format!("{} (.{})", entry.name, entry.extensions[0])).collect();
            Error::unsupported(format_args!(
                "this format cannot be written, only {}",
                list.join(", ")
            ))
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
