//! Writes small OpenFOAM cases: a row of cells of every kind, whole or decomposed.

use std::io::Write;

use super::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Text,
    Gzip,
    Binary,
    /// Labels of 64 bits, which the header does not mention.
    WideBinary,
    /// Big-endian and single precision.
    Foreign,
}

/// The points of a row of three unit cubes along x, and the centre of the last.
fn point(index: usize) -> Point {
    match index {
        16 => [2.5, 0.5, 0.5],
        _ => {
            let [y, z] = [[0., 0.], [1., 0.], [1., 1.], [0., 1.]][index % 4];
            [(index / 4) as f64, y, z]
        }
    }
}

/// The faces of each cell, with their normals outwards: a hexahedron, a polyhedron with a split
/// side, and six pyramids.
fn cells() -> Vec<Vec<Vec<usize>>> {
    let cube = |first: usize| {
        let faces =
            [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]];
        Vec::from(faces.map(|face| Vec::from(face.map(|k| first + k))))
    };
    let mut split = cube(4);
    split.splice(2..3, [vec![4, 5, 9], vec![4, 9, 8]]);
    let pyramid = |base: Vec<usize>| {
        let sides = (0..4).map(|k| vec![base[(k + 1) % 4], base[k], 16]);
        sides.chain([base.clone()]).collect()
    };
    [cube(0), split].into_iter().chain(cube(8).into_iter().map(pyramid)).collect()
}

pub const CELL_COUNT: usize = 8;

struct Face {
    points: Vec<usize>,
    owner: usize,
    neighbour: Option<usize>,
}

fn faces() -> Vec<Face> {
    let mut faces: Vec<Face> = Vec::new();
    for (cell, around) in cells().into_iter().enumerate() {
        for points in around {
            let is_same = |face: &&mut Face| points.iter().all(|point| face.points.contains(point));
            match faces.iter_mut().find(is_same) {
                Some(face) => face.neighbour = Some(cell),
                None => faces.push(Face { points, owner: cell, neighbour: None }),
            }
        }
    }
    faces
}

struct Writer {
    form: Form,
}

impl Writer {
    fn is_binary(&self) -> bool {
        !matches!(self.form, Form::Text | Form::Gzip)
    }

    fn header(&self, class: &str) -> Vec<u8> {
        let format = if self.is_binary() { "binary" } else { "ascii" };
        let arch = if self.form == Form::Foreign { "arch \"MSB;label=32;scalar=32\";" } else { "" };
        format!("/* (a) */\nFoamFile\n{{\nformat {format};\nclass {class}; {arch}\n}}\n// * //\n")
            .into()
    }

    fn list(&self, count: usize, text: Vec<String>, binary: Vec<u8>) -> Vec<u8> {
        match (self.is_binary(), count) {
            (false, _) => format!("\n{count}\n(\n{}\n)\n", text.join("\n")).into(),
            (true, 0) => b"\n0\n".into(),
            (true, _) => [format!("\n{count}\n(").as_bytes(), &binary, b")"].concat(),
        }
    }

    fn labels(&self, labels: &[usize]) -> Vec<u8> {
        let encode = |&label: &usize| match self.form {
            Form::WideBinary => (label as i64).to_le_bytes().to_vec(),
            Form::Foreign => (label as i32).to_be_bytes().to_vec(),
            _ => (label as i32).to_le_bytes().to_vec(),
        };
        let text = labels.iter().map(usize::to_string).collect();
        self.list(labels.len(), text, labels.iter().flat_map(encode).collect())
    }

    fn reals<const N: usize>(&self, tuples: &[[f64; N]]) -> Vec<u8> {
        let encode = |&x: &f64| match self.form {
            Form::Foreign => (x as f32).to_be_bytes().to_vec(),
            _ => x.to_le_bytes().to_vec(),
        };
        let spell = |tuple: &[f64; N]| {
            let words = tuple.map(|x| x.to_string()).join(" ");
            if N == 1 { words } else { format!("({words})") }
        };
        let binary = tuples.as_flattened().iter().flat_map(encode).collect();
        self.list(tuples.len(), tuples.iter().map(spell).collect(), binary)
    }

    fn faces(&self, faces: &[Vec<usize>]) -> (&str, Vec<u8>) {
        if self.is_binary() {
            let offsets: Vec<_> = (0..=faces.len()).map(|k| faces[..k].concat().len()).collect();
            return (
                "faceCompactList",
                [self.labels(&offsets), self.labels(&faces.concat())].concat(),
            );
        }
        let spell = |face: &Vec<usize>| {
            let words: Vec<_> = face.iter().map(usize::to_string).collect();
            format!("{}({})", face.len(), words.join(" "))
        };
        ("faceList", self.list(faces.len(), faces.iter().map(spell).collect(), Vec::new()))
    }

    /// The name, the class and the body of each file of one processor.
    fn subdomain(
        &self,
        own: usize,
        processor_of: fn(usize) -> usize,
    ) -> Vec<(&str, &str, Vec<u8>)> {
        let cells: Vec<usize> = (0..CELL_COUNT).filter(|&cell| processor_of(cell) == own).collect();
        let local = |cell: usize| cells.iter().position(|&known| known == cell);
        // Each face with its patch. The empty name sorts the inner faces first.
        let mut listed: Vec<(String, Face)> = Vec::new();
        for mut face in faces() {
            if let Some(other) = face.neighbour.filter(|_| local(face.owner).is_none()) {
                face.points[1..].reverse();
                face = Face { owner: other, neighbour: Some(face.owner), ..face };
            }
            let patch = match face.neighbour {
                Some(other) if local(other).is_some() => String::new(),
                Some(other) => format!("{}", processor_of(other)),
                None if face.points.iter().all(|&k| point(k)[0] == 0.0) => "inlet".into(),
                None if face.points.iter().all(|&k| point(k)[0] == 3.0) => "outlet".into(),
                None => "walls".into(),
            };
            if local(face.owner).is_some() {
                listed.push((patch, face));
            }
        }
        listed.sort_by(|a, b| a.0.cmp(&b.0));
        let mut points: Vec<usize> =
            listed.iter().flat_map(|(_, face)| face.points.clone()).collect();
        points.sort_unstable();
        points.dedup();

        let mut boundary = String::new();
        for patch in ["0", "1", "2", "inlet", "outlet", "walls"] {
            let start = listed.partition_point(|(name, _)| name.as_str() < patch);
            let count = listed.iter().filter(|(name, _)| name == patch).count();
            let faces = format!("nFaces {count}; startFace {start};");
            match patch.parse::<usize>() {
                Ok(_) if count == 0 => {}
                Ok(other) => {
                    boundary += &format!(
                        "to{other} {{ type processor; myProcNo {own}; neighbProcNo {other}; {faces} }}\n"
                    )
                }
                Err(_) if patch == "walls" => {
                    boundary +=
                        &format!("walls {{ type wall; inGroups List<word> 1(solid); {faces} }}\n");
                }
                Err(_) => boundary += &format!("{patch} {{ type patch; {faces} }}\n"),
            }
        }
        let renumber = |(_, face): &(_, Face)| {
            face.points.iter().map(|point| points.binary_search(point).unwrap()).collect()
        };
        let (face_class, faces) = self.faces(&listed.iter().map(renumber).collect::<Vec<_>>());
        let owners: Vec<_> = listed.iter().filter_map(|(_, face)| local(face.owner)).collect();
        let neighbours: Vec<_> =
            listed.iter().filter_map(|(_, face)| local(face.neighbour?)).collect();
        let zone = self.labels(&(2..CELL_COUNT).filter_map(local).collect::<Vec<_>>());
        let zone = [b"1(star { cellLabels List<label> ", &zone[..], b";})"].concat();
        let is_in_gate =
            |&k: &usize| listed[k].1.points.iter().all(|&index| point(index)[0] == 1.0);
        let gate = self.labels(&(0..listed.len()).filter(is_in_gate).collect::<Vec<_>>());
        let flips: &[u8] = if self.is_binary() { b"1(\x01)" } else { b"1(true)" };
        let gate = [
            b"1(gate { faceLabels List<label> ",
            &gate[..],
            b"; flipMap List<bool> ",
            flips,
            b";})",
        ];
        let positions: Vec<Point> = points.iter().map(|&index| point(index)).collect();
        let stretched: Vec<Point> = positions.iter().map(|&[x, y, z]| [x, y, 2.0 * z]).collect();
        let field = |kind: &str, list: Vec<u8>, conditions: &str| {
            let start =
                format!("dimensions [0 2 -2 0 0 0 0];\ninternalField nonuniform List<{kind}>");
            [start.as_bytes(), &list, format!(";\nboundaryField {{ {conditions} }}\n").as_bytes()]
                .concat()
        };
        let pressure = |shift: f64| {
            let values: Vec<_> = cells.iter().map(|&cell| [cell as f64 + shift]).collect();
            let has_outlet = listed.iter().any(|(patch, _)| patch == "outlet");
            let value = if has_outlet { "uniform -1" } else { "nonuniform 0" };
            field(
                "scalar",
                self.reals(&values),
                &format!("outlet {{ type fixedValue; value {value}; }}"),
            )
        };
        let tensors = self.reals(&vec![[11., 12., 13., 22., 23., 33.]; cells.len()]);
        let on_points = self.reals(&positions.iter().map(|&point| heat(point)).collect::<Vec<_>>());
        vec![
            ("constant/polyMesh/points", "vectorField", self.reals(&positions)),
            ("constant/polyMesh/faces", face_class, faces),
            ("constant/polyMesh/owner", "labelList", self.labels(&owners)),
            ("constant/polyMesh/neighbour", "labelList", self.labels(&neighbours)),
            ("constant/polyMesh/boundary", "polyBoundaryMesh", format!("(\n{boundary})").into()),
            ("constant/polyMesh/cellZones", "regIOobject", zone),
            ("constant/polyMesh/faceZones", "regIOobject", gate.concat()),
            ("constant/polyMesh/cellProcAddressing", "labelList", self.labels(&cells)),
            ("0/p", "volScalarField", pressure(0.0)),
            ("0/heat", "pointScalarField", field("scalar", on_points, "")),
            ("0/R", "volSymmTensorField", field("symmTensor", tensors, "")),
            ("2/p", "volScalarField", pressure(10.0)),
            ("2/phi", "surfaceScalarField", Vec::new()),
            ("10/polyMesh/points", "vectorField", self.reals(&stretched)),
        ]
    }

    fn file(&self, name: String, content: Vec<u8>) -> (String, Vec<u8>) {
        if self.form != Form::Gzip {
            return (name, content);
        }
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(&content).unwrap();
        (name + ".gz", encoder.finish().unwrap())
    }

    fn folder(&self, prefix: &str, own: usize, processor_of: fn(usize) -> usize) -> Files {
        let file = |(name, class, body): (&str, &str, Vec<u8>)| {
            self.file(format!("{prefix}{name}"), [self.header(class), body].concat())
        };
        self.subdomain(own, processor_of).into_iter().map(file).collect()
    }
}

/// The case at times 0, 2 and 10. At the last, its points are stretched to twice the height.
pub fn whole(form: Form) -> Files {
    [single("a.foam", ""), Writer { form }.folder("", 0, |_| 0)].concat()
}

/// Three processors, none of which has cells that are all neighbours or in order.
fn scattered(cell: usize) -> usize {
    cell % 3
}

pub fn decomposed(form: Form) -> Files {
    let folder = |own: usize| Writer { form }.folder(&format!("processor{own}/"), own, scattered);
    [single("a.foam", ""), folder(0), folder(1), folder(2)].concat()
}

pub fn collated(form: Form) -> Files {
    let writer = Writer { form };
    let subdomains = [0, 1, 2].map(|own| writer.subdomain(own, scattered));
    let mut files = single("a.foam", "");
    for (index, (name, class, _)) in subdomains[0].iter().enumerate() {
        let mut content = Writer { form: Form::Binary }.header("decomposedBlockData");
        for (own, subdomain) in subdomains.iter().enumerate() {
            let header = if own == 0 { writer.header(class) } else { Vec::new() };
            let block = [&header[..], &subdomain[index].2].concat();
            content.extend(format!("\n// Processor{own}\n{}\n(", block.len()).bytes());
            content.extend(block.into_iter().chain([b')']));
        }
        files.push(writer.file(format!("processors3/{name}"), content));
    }
    files
}
