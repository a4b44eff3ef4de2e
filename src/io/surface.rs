//! Extracted geometry as `.vtp`, `.ply` or `.stl`.

use std::io::{self, Write};
use std::path::Path;

use super::{Error, begin_vtk_file, write_atomically, write_data_array};
use crate::extract::Surface;
use crate::trace::Trace;

/// Writes a surface in the format that the extension names, whole or not at all, and says what
/// the format could not hold.
///
/// `.vtp` holds everything, `.ply` triangles and segments with the fields, and `.stl` only
/// triangles, in single precision.
pub fn write_surface(path: impl AsRef<Path>, surface: &Surface) -> Result<Vec<String>, Error> {
    let path = path.as_ref();
    let lost = |count: usize, what: &str| {
        (count > 0).then(|| format!("{what} that the format cannot hold, left out: {count}"))
    };
    let (segments, dots) =
        (lost(surface.segments.len(), "segments"), lost(surface.dots.len(), "dots"));
    let (write, losses): (fn(&mut dyn Write, &Surface) -> _, _) = match extension(path).as_str() {
        "vtp" => (vtp, vec![]),
        "ply" => (ply, vec![dots]),
        "stl" => (stl, vec![segments, dots, lost(surface.columns.len(), "fields")]),
        _ => {
            return Err(
                Error::unsupported("geometry is written as .vtp, .ply or .stl").in_file(path)
            );
        }
    };
    write_atomically(path, |out| write(out, surface))?;
    Ok(losses.into_iter().flatten().collect())
}

/// Writes traces as the lines of a `.vtp` file, with time and speed along them and the number of
/// each one's seed. Like the other writers, it returns a note for each thing that it leaves out.
pub fn write_traces(path: impl AsRef<Path>, traces: &[Trace]) -> Result<Vec<String>, Error> {
    let path = path.as_ref();
    if extension(path) != "vtp" {
        return Err(Error::unsupported("traces are written as .vtp").in_file(path));
    }
    let lines = || (0i64..).zip(traces).filter(|(_, trace)| trace.samples.len() > 1);
    let samples = || lines().flat_map(|(_, trace)| &trace.samples);
    let points: Vec<_> = samples().map(|sample| sample.point).collect();
    let cells = Cells {
        connectivity: &Vec::from_iter(0..points.len() as u32),
        sizes: lines().map(|(_, trace)| trace.samples.len()).collect(),
    };
    write_atomically(path, |out| {
        poly_data(out, &points, [Cells::default(), cells, Cells::default()], |out| {
            writeln!(out, "<PointData>")?;
            write_data_array(out, "time", 1, &Vec::from_iter(samples().map(|sample| sample.time)))?;
            write_data_array(
                out,
                "speed",
                1,
                &Vec::from_iter(samples().map(|sample| sample.speed)),
            )?;
            writeln!(out, "</PointData>\n<CellData>")?;
            write_data_array(out, "seed", 1, &Vec::from_iter(lines().map(|(seed, _)| seed)))?;
            writeln!(out, "</CellData>")
        })
    })?;
    let still = traces.len() - lines().count();
    Ok(Vec::from_iter((still > 0).then(|| format!("seeds that did not move, left out: {still}"))))
}

/// Makes a folder for results, if it is not there.
pub(crate) fn create_folder(path: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(path).map_err(|error| Error::from(error).in_file(path))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

#[derive(Default)]
struct Cells<'a> {
    connectivity: &'a [u32],
    sizes: Vec<usize>,
}

impl<'a> Cells<'a> {
    fn of(connectivity: &'a [u32], size: usize) -> Self {
        Self { connectivity, sizes: vec![size; connectivity.len() / size] }
    }
}

/// `cells` are the dots, the lines and the polygons.
fn poly_data(
    out: &mut dyn Write,
    points: &[[f64; 3]],
    cells: [Cells; 3],
    data: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    const KINDS: [&str; 3] = ["Verts", "Lines", "Polys"];
    begin_vtk_file(out, "PolyData")?;
    write!(out, "<PolyData>\n<Piece NumberOfPoints=\"{}\"", points.len())?;
    for (kind, cells) in KINDS.iter().zip(&cells) {
        write!(out, " NumberOf{kind}=\"{}\"", cells.sizes.len())?;
    }
    writeln!(out, ">")?;
    data(out)?;
    writeln!(out, "<Points>")?;
    write_data_array(out, "Points", 3, points.as_flattened())?;
    writeln!(out, "</Points>")?;
    for (kind, cells) in KINDS.iter().zip(&cells).filter(|(_, cells)| !cells.sizes.is_empty()) {
        let ends = cells.sizes.iter().scan(0, |end, &size| {
            *end += size as i64;
            Some(*end)
        });
        writeln!(out, "<{kind}>")?;
        write_data_array(
            out,
            "connectivity",
            1,
            &Vec::from_iter(cells.connectivity.iter().map(|&i| i64::from(i))),
        )?;
        write_data_array(out, "offsets", 1, &Vec::from_iter(ends))?;
        writeln!(out, "</{kind}>")?;
    }
    writeln!(out, "</Piece>\n</PolyData>\n</VTKFile>")
}

fn vtp(out: &mut dyn Write, surface: &Surface) -> io::Result<()> {
    let cells = [
        Cells::of(&surface.dots, 1),
        Cells::of(surface.segments.as_flattened(), 2),
        Cells::of(surface.triangles.as_flattened(), 3),
    ];
    poly_data(out, &surface.points, cells, |out| {
        // Readers keep only one of several arrays with the same name.
        let mut taken: Vec<String> = Vec::new();
        let mut unique = |name: &str| {
            let mut names =
                std::iter::once(name.to_string()).chain((2..).map(|i| format!("{name} ({i})")));
            taken.extend(names.find(|name| !taken.contains(name)));
            taken[taken.len() - 1].clone()
        };
        let names: Vec<String> = surface.columns.iter().map(|column| unique(&column.0)).collect();
        if surface.normals.is_empty() {
            writeln!(out, "<PointData>")?;
        } else {
            let name = unique("Normals");
            writeln!(out, "<PointData Normals=\"{name}\">")?;
            write_data_array(out, &name, 3, surface.normals.as_flattened())?;
        }
        let mut start = 0;
        for (name, &(_, components)) in names.iter().zip(&surface.columns) {
            let tuples = (0..surface.points.len())
                .flat_map(|point| &surface.values(point)[start..][..components]);
            write_data_array(out, name, components, &Vec::from_iter(tuples.copied()))?;
            start += components;
        }
        writeln!(out, "</PointData>\n<CellData>")?;
        let unknown = std::iter::repeat_n(-1, surface.dots.len() + surface.segments.len());
        let elements = unknown.chain(surface.elements.iter().map(|&index| index as i64));
        write_data_array(out, "element index", 1, &Vec::from_iter(elements))?;
        writeln!(out, "</CellData>")
    })
}

fn ply(out: &mut dyn Write, surface: &Surface) -> io::Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", surface.points.len())?;
    writeln!(out, "property double x\nproperty double y\nproperty double z")?;
    if !surface.normals.is_empty() {
        writeln!(out, "property float nx\nproperty float ny\nproperty float nz")?;
    }
    for (name, components) in &surface.columns {
        // A property's name is one word, and must not be taken for a coordinate.
        let word: String =
            name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        for component in 0..*components {
            let suffix = if *components > 1 { format!("_{component}") } else { String::new() };
            writeln!(out, "property double scalar_{word}{suffix}")?;
        }
    }
    writeln!(
        out,
        "element face {}\nproperty list uchar int vertex_indices",
        surface.triangles.len()
    )?;
    if !surface.segments.is_empty() {
        writeln!(
            out,
            "element edge {}\nproperty int vertex1\nproperty int vertex2",
            surface.segments.len()
        )?;
    }
    writeln!(out, "end_header")?;
    for (number, point) in surface.points.iter().enumerate() {
        out.write_all(point.map(f64::to_le_bytes).as_flattened())?;
        surface
            .normals
            .get(number)
            .into_iter()
            .flatten()
            .try_for_each(|n| out.write_all(&n.to_le_bytes()))?;
        surface.values(number).iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))?;
    }
    for triangle in &surface.triangles {
        out.write_all(&[3])?;
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
    }
    surface
        .segments
        .iter()
        .try_for_each(|segment| out.write_all(segment.map(u32::to_le_bytes).as_flattened()))
}

fn stl(out: &mut dyn Write, surface: &Surface) -> io::Result<()> {
    write!(out, "{:80}", "Written by Vinea")?;
    out.write_all(
        &u32::try_from(surface.triangles.len()).map_err(io::Error::other)?.to_le_bytes(),
    )?;
    for triangle in &surface.triangles {
        let normal = surface.doubled_area(triangle).normalize_or_zero();
        for vector in [normal].into_iter().chain(triangle.map(|point| surface.point(point))) {
            out.write_all(vector.as_vec3().to_array().map(f32::to_le_bytes).as_flattened())?;
        }
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
