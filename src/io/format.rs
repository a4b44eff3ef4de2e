//! The list of formats, and how to tell which one a file has.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::codec::{Codec, FileHead, Writer};
use super::error::{Error, Result};

/// Makes the public enum and the list of codecs from one line for each format.
macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident => $($codec:ident)::+,)*) => {
        /// A file format. Its name, as in `"vtk".parse()`, may also be any of its extensions.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            const ALL: &[Self] = &[$(Self::$variant),*];

            pub(super) fn codec(self) -> &'static Codec {
                match self {
                    $(Self::$variant => &super::$($codec)::+,)*
                }
            }
        }
    };
}

// New formats go at the end, since the numbers of the variants are public.
formats! {
    /// Legacy VTK.
    Vtk => vtk::legacy::CODEC,
    /// VTK's XML formats, serial and parallel, and their collections. Written as `.vtu`.
    VtkXml => vtk::xml::CODEC,
    /// Gmsh. Read only.
    Gmsh => gmsh::CODEC,
    /// Medit. Read only.
    Medit => medit::CODEC,
    /// TetGen and Triangle. Read only.
    Tetgen => tetgen::CODEC,
    /// Plot3D. Read only.
    Plot3d => plot3d::CODEC,
    /// The hybrid grids of the TAS code.
    Tas => tas::CODEC,
    /// GRAPE's finite-difference format, written as text. Either form is read.
    Fdiff => fdiff::TEXT,
    /// The same, written as binary.
    FdiffBinary => fdiff::BINARY,
    /// The text files of the tracery program.
    Tracery => tracery::CODEC,
    /// STEP: the meshes of ISO 10303-52, and for reading also the volume elements of AP209.
    Step => step::CODEC,
    /// STL triangles.
    Stl => stl::CODEC,
    /// PLY polygons.
    Ply => ply::CODEC,
    /// Exodus II. Read only.
    Exodus => exodus::CODEC,
    /// CGNS, in HDF5 or ADF. Read only.
    Cgns => cgns::CODEC,
    /// XDMF 2 and 3. Read only.
    Xdmf => xdmf::CODEC,
    /// VTKHDF. Read only.
    VtkHdf => vtk::hdf::CODEC,
    /// Wavefront OBJ. Read only.
    Obj => obj::CODEC,
    /// An OpenFOAM case. Read only.
    OpenFoam => foam::CODEC,
    /// EnSight Gold. Read only.
    Ensight => ensight::CODEC,
    /// The results of CalculiX. Read only.
    Frd => calculix::CODEC,
    /// Tecplot text. Read only.
    Tecplot => tecplot::CODEC,
    /// The input files of Abaqus and CalculiX. Read only.
    Abaqus => abaqus::CODEC,
    /// Nastran bulk data. Read only.
    Nastran => nastran::CODEC,
    /// SU2 meshes. Read only.
    Su2 => su2::CODEC,
    /// ParaView's `.series` files, which give other files their times. Read only.
    Series => vtk::series::CODEC,
}

impl Format {
    /// The extensions of all files that can be read, without the dot.
    pub fn extensions() -> Vec<&'static str> {
        let mut extensions = Vec::new();
        for &extension in Self::readable().flat_map(|format| format.codec().extensions) {
            if !extensions.contains(&extension) {
                extensions.push(extension);
            }
        }
        extensions
    }

    pub(crate) fn readable() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied().filter(|format| format.codec().read.is_some())
    }

    /// The content decides. The extension settles a tie, and picks the reader that explains a
    /// damaged file.
    pub(super) fn detect(file: &FileHead) -> Result<Self> {
        let extension = extension(file.path);
        let mut named = Self::readable().filter(|f| f.codec().extensions.contains(&&*extension));
        if let Some(trusted) = named.clone().find(|f| (f.codec().trusts_extension)(file)) {
            return Ok(trusted);
        }
        let mut others: Vec<_> = Self::readable().collect();
        others.sort_by_key(|format| format.codec().evidence);
        let mut formats = named.clone().chain(others);
        let recognised = formats.find(|format| (format.codec().recognise)(file));
        recognised.or_else(|| named.next()).ok_or_else(|| unrecognised(file))
    }

    /// The writer of some kind that `format` has, or else the one that `path` is named for.
    pub(super) fn writer<F: Copy>(
        format: Option<Self>,
        path: &Path,
        kind: fn(&Codec) -> Option<Writer<F>>,
    ) -> Option<F> {
        if let Some(format) = format {
            return kind(format.codec()).map(|writer| writer.prepare);
        }
        let extension = extension(path);
        let mut writers = Self::ALL.iter().filter_map(|format| kind(format.codec()));
        writers.find(|writer| writer.extensions.contains(&&*extension)).map(|w| w.prepare)
    }

    /// The formats that have a writer of some kind, each with its usual extension.
    pub(super) fn written<F>(kind: fn(&Codec) -> Option<Writer<F>>) -> Vec<(Self, &'static str)> {
        let usual = |&format: &Self| Some((format, kind(format.codec())?.extensions[0]));
        Self::ALL.iter().filter_map(usual).collect()
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn unrecognised(file: &FileHead) -> Error {
    if file.is_folder {
        return Error::unsupported("this is a folder with no case in it, not a file");
    }
    if file.head().trim_ascii().is_empty() {
        return Error::malformed("the file is empty");
    }
    let hint = match file.head() {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => "it is an archive: unpack it first".into(),
        [0x89, b'H', b'D', b'F', ..] => "it is HDF5, but has no layout that is read".into(),
        _ => {
            let hints = Format::readable().filter_map(|format| format.codec().hint);
            let hints: String = hints.map(|hint| format!(". {hint}")).collect();
            format!("name it if it is one of {}{hints}", names())
        }
    };
    Error::unsupported(format_args!("the format is not recognised; {hint}"))
}

fn names() -> String {
    Format::readable().map(|format| format.codec().name).collect::<Vec<_>>().join(", ")
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let word = name.to_ascii_lowercase();
        let by_name = Self::ALL.iter().find(|format| format.codec().name == word);
        let by_extension = Self::ALL.iter().find(|f| f.codec().extensions.contains(&&*word));
        by_name.or(by_extension).copied().ok_or_else(|| {
            Error::unsupported(format_args!("{name:?} is no format; there are {}", names()))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.codec().name)
    }
}
