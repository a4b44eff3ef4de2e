use vinea::mesh::Series;

use super::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Text,
    Little,
    Big,
    Fortran,
}

struct Writer {
    form: Form,
    bytes: Vec<u8>,
}

impl Writer {
    fn new(form: Form) -> Self {
        Self { form, bytes: Vec::new() }
    }

    /// A geometry file up to its first part.
    fn geometry(form: Form, identifiers: &str) -> Self {
        let mut file = Self::new(form);
        match form {
            Form::Text => &mut file,
            Form::Fortran => file.string("Fortran Binary"),
            _ => file.string("C Binary"),
        };
        file.string("part").string("").string(&format!("node id {identifiers}"));
        file.string(&format!("element id {identifiers}")).string("extents").reals(&[0.0; 6]);
        file
    }

    fn record(&mut self, text: String, binary: Vec<u8>) -> &mut Self {
        let length = (binary.len() as u32).to_le_bytes();
        match self.form {
            Form::Text => self.bytes.extend(text.bytes()),
            Form::Fortran => self.bytes.extend([&length[..], &binary, &length].concat()),
            _ => self.bytes.extend(binary),
        }
        self
    }

    fn string(&mut self, text: &str) -> &mut Self {
        self.record(format!("{text}\n"), format!("{text:\0<80}").into())
    }

    fn integers(&mut self, numbers: &[i32]) -> &mut Self {
        let encode = if self.form == Form::Big { i32::to_be_bytes } else { i32::to_le_bytes };
        let text = numbers.iter().map(|n| format!("{n:10}")).collect::<String>() + "\n";
        self.record(text, numbers.iter().flat_map(|&n| encode(n)).collect())
    }

    fn reals(&mut self, numbers: &[f64]) -> &mut Self {
        let encode = if self.form == Form::Big { f32::to_be_bytes } else { f32::to_le_bytes };
        let text = numbers.iter().map(|x| format!("{x:12.5e}\n")).collect();
        self.record(text, numbers.iter().flat_map(|&x| encode(x as f32)).collect())
    }

    fn part(&mut self, number: i32) -> &mut Self {
        self.string("part").integers(&[number])
    }

    fn coordinates(&mut self, points: &[Point], identifiers: &[i32]) -> &mut Self {
        self.string("coordinates").integers(&[points.len() as i32]);
        if !identifiers.is_empty() {
            self.integers(identifiers);
        }
        for axis in 0..3 {
            self.reals(&points.iter().map(|point| point[axis]).collect::<Vec<_>>());
        }
        self
    }
}

const CASE: &str = "# A cube with a roof, and the floor as a part of its own
FORMAT
type: ensight gold
GEOMETRY
model: a.geo
VARIABLE
constant per case: 1 Mach 0.5 0.75
scalar per node: 1 heat \"heat at.**\"
tensor symm per element: stress stress
scalar per measured node: 1 size size.**
TIME
time set: 1
number of steps: 2
filename start number: 5
filename increment: 5
time values: 0.5
2.5
";

/// A cube given by seven faces, under a pyramid.
pub fn house(form: Form) -> Files {
    let points = [&CUBE[..], &[[0.5, 0.5, 2.5]]].concat();
    let mut geometry = Writer::geometry(form, "given");
    geometry.part(1).string("block of flats").coordinates(&points, &Vec::from_iter(11..20));
    geometry.string("pyramid5").integers(&[1]).integers(&[70]).integers(&[5, 6, 7, 8, 9]);
    geometry.string("nfaced").integers(&[1]).integers(&[80]).integers(&[7]);
    geometry.integers(&[4, 4, 4, 4, 3, 3, 4]);
    geometry
        .integers(&[1, 4, 3, 2, 2, 3, 7, 6, 3, 4, 8, 7, 4, 1, 5, 8, 1, 2, 6, 1, 6, 5, 5, 6, 7, 8]);
    geometry.part(7).string("floor").coordinates(&CUBE[..4], &[11, 12, 13, 14]);
    geometry.string("nsided").integers(&[1]).integers(&[90]).integers(&[4]).integers(&[1, 2, 3, 4]);
    let mut files = vec![("a.case".into(), CASE.into()), ("a.geo".into(), geometry.bytes)];
    for (number, factor) in [("05", 1.0), ("10", 2.0)] {
        let values: Vec<f64> = points.iter().map(|&point| factor * heat(point)[0]).collect();
        let mut file = Writer::new(form);
        file.string("").part(7).string("coordinates").reals(&values[..4]);
        file.part(1).string("coordinates").reals(&values);
        files.push((format!("heat at.{number}"), file.bytes));
    }
    let mut file = Writer::new(form);
    file.string("stress").part(1).string("nfaced");
    for component in [11.0, 22.0, 33.0, 12.0, 13.0, 23.0] {
        file.reals(&[component]);
    }
    files.push(("stress".into(), file.bytes));
    files
}

#[test]
fn parts_and_variables_read_alike_in_every_form() {
    for form in [Form::Text, Form::Little, Form::Big, Form::Fortran] {
        let folder = Folder::new();
        let source = open(write_all(&folder, &house(form)));
        assert_eq!(source.times(), [0.5, 2.5]);
        let mesh = source.mesh(1).unwrap();
        assert_size(&*mesh, 3, 2, 1.5);
        assert_regions(&*mesh, &[("block of flats", 2), ("floor", 1)]);
        assert_side(&*mesh, "floor", 1, 2, 0.0);
        assert_field(&*mesh, "heat", |point| [2.0 * heat(point)[0]]);
        assert_field(&*mesh, "Mach", |_| [0.75]);
        let stress = |cell: usize| at_node(&*field(&*mesh, "stress"), &elements(&*mesh)[cell], 0);
        assert_eq!(stress(1), [11.0, 22.0, 33.0, 12.0, 23.0, 13.0]);
        assert!(stress(0)[0].is_nan() && stress(2)[0].is_nan());
        assert_eq!((mesh.element_number(1), mesh.node_number(8)), (Some(80), Some(19)));
        assert_eq!(mesh.revision(), source.mesh(0).unwrap().revision());
        assert_warned(&source.take_warnings(), "scalar per measured node");
    }
}

fn case(geometry: Writer, more: &str) -> Files {
    let case = format!("FORMAT\ntype: ensight gold\nGEOMETRY\nmodel: {more}");
    vec![("a.case".into(), case.into()), ("a.geo".into(), geometry.bytes)]
}

#[test]
fn quadratic_nodes_lie_where_ensight_has_them() {
    let types: [(&str, Family, &[&str]); 5] = [
        ("bar3", Family::Segment, &["12"]),
        ("tetra10", Family::Tetrahedron, &TETRAHEDRON_EDGES),
        ("pyramid13", Family::Pyramid, &PYRAMID_EDGES),
        ("penta15", Family::Prism, &PRISM_EDGES),
        ("hexa20", Family::Hexahedron, &HEXAHEDRON_EDGES),
    ];
    for (name, family, edges) in types {
        let mut points = straight_nodes(family, edges);
        if family == Family::Segment {
            points.swap(1, 2);
        }
        let mut geometry = Writer::geometry(Form::Text, "off");
        geometry.part(1).string("").coordinates(&points, &[]).string(name).integers(&[1]);
        geometry.integers(&Vec::from_iter(1..=points.len() as i32));
        assert_one_straight(
            &*read(write_all(&Folder::new(), &case(geometry, "a.geo"))),
            points.len(),
        );
    }
}

/// Two structured blocks apart, with a variable that is undefined here and there.
pub fn blocks(form: Form) -> Files {
    let mut geometry = Writer::geometry(form, "assign");
    geometry.part(1).string("even").string("block uniform iblanked").integers(&[3, 2, 2]);
    geometry.reals(&[0.0, 0.0, 5.0, 1.0, 2.0, 3.0]).integers(&[1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1]);
    geometry.part(2).string("uneven").string("block rectilinear with_ghost range");
    geometry.integers(&[9, 9, 9]).integers(&[2, 5, 1, 2, 4, 5]);
    geometry.reals(&[0.0, 1.0, 3.0, 4.0]).reals(&[0.0, 1.0]).reals(&[0.0, 1.0]);
    geometry.string("ghost_flags").integers(&[0, 0, 1]);
    let mut values = Writer::new(form);
    values.string("p").part(1).string("block undef").reals(&[-9.0]).reals(&[-9.0, 1.0]);
    values.part(2).string("block partial").integers(&[1]).integers(&[2]).reals(&[8.0]);
    let mut files = case(geometry, "a.geo\nVARIABLE\nscalar per element: p a.p");
    files.push(("a.p".into(), values.bytes));
    files
}

#[test]
fn blocks_may_be_blanked_and_values_undefined() {
    for form in [Form::Text, Form::Big] {
        let folder = Folder::new();
        let mesh = read(write_all(&folder, &blocks(form)));
        assert_size(&*mesh, 3, 3, 9.0);
        assert_eq!(format!("{:?}", on_elements(&*mesh, "p")), "[NaN, NaN, 8.0, NaN]");
    }
}

/// A tetrahedron that grows over three steps, which lie in two files.
pub fn growing(form: Form) -> Files {
    let sets = "1 1 a.g* change_coords_only\nTIME\ntime set: 1\nnumber of steps: 3\ntime values: 1 2 3\n\
                FILE\nfile set: 1\nfilename index: 1\nnumber of steps: 2\nfilename index: 2\nnumber of steps: 1";
    let mut files = case(Writer::new(form), sets);
    files.pop();
    for (name, sizes) in [("a.g1", &[1.0, 2.0][..]), ("a.g2", &[3.0])] {
        let mut file = Writer::new(form);
        if form != Form::Text {
            file.string("C Binary");
        }
        for &size in sizes {
            file.string("BEGIN TIME STEP").string("a").string("b").string("node id off");
            let points = [0, 1, 3, 4].map(|corner| CUBE[corner].map(|x| x * size));
            file.string("element id off").part(1).string("body").coordinates(&points, &[]);
            if size == 1.0 {
                file.string("tetra4").integers(&[1]).integers(&[1, 2, 3, 4]);
            }
            file.string("END TIME STEP");
        }
        files.push((name.into(), file.bytes));
    }
    files
}

#[test]
fn file_sets_hold_several_steps_and_coordinates_may_change_alone() {
    for form in [Form::Text, Form::Little] {
        let folder = Folder::new();
        let source = open(write_all(&folder, &growing(form)));
        for (step, volume) in [(2, 27.0), (0, 1.0), (1, 8.0)] {
            assert_size(&*source.mesh(step).unwrap(), 3, 1, volume / 6.0);
        }
    }
}

#[test]
fn an_empty_or_missing_variable_spoils_no_other() {
    let folder = Folder::new();
    let files = house(Form::Text);
    let path = write_all(&folder, &files);
    let count = read(&path).fields().len();
    let (name, _) = &files[2];
    folder.file(name, "");
    assert_file_warns(&path, "missing or empty");

    std::fs::remove_file(folder.path(name)).unwrap();
    let (mesh, warnings) = try_read(&path).unwrap();
    assert_eq!(mesh.fields().len(), count - 1);
    assert_warned(&warnings, &format!("{name} is missing"));
}

#[test]
fn faults_are_named() {
    let refuse = |file: usize, from: &str, to: &str, parts: &[&str]| {
        let mut files = house(Form::Text);
        files[file].1 = String::from_utf8_lossy(&files[file].1).replace(from, to).into();
        assert_refused(&write_all(&Folder::new(), &files), parts);
    };
    refuse(0, " gold", "", &["a.case", "EnSight 6"]);
    refuse(0, "steps: 2", "steps: 4000000000", &["line 12, in TIME", "with 2 times"]);
    refuse(0, "a.geo", "b.geo", &["b.geo"]);
    refuse(1, "8         9\n", "8        10\n", &["a.geo, line 48, in part 1", "node 10"]);
    refuse(1, "pyramid5", "pyramid6", &["a.geo, line 45", "\"pyramid6\""]);
}
