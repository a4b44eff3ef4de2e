use vinea::mesh::Series;

use super::*;

/// A real as C prints it with `%12.5E`, or as old Windows does with one more digit.
fn real(x: f64, digits: usize) -> String {
    let text = format!("{x:.5E}");
    let (mantissa, exponent) = text.split_once('E').unwrap();
    let exponent: i32 = exponent.parse().unwrap();
    format!("{:>12}", format!("{mantissa}E{exponent:+0width$}", width = digits + 1))
}

/// Writes the blocks of a file. The flag is 0 or 1 for text, and 2 or 3 for binary.
struct Writer {
    flag: usize,
    exponent_digits: usize,
    bytes: Vec<u8>,
}

/// Nodes are numbered from here, so that the numbers fill the columns of the short form.
const FIRST: usize = 10_001;

impl Writer {
    fn new(flag: usize, exponent_digits: usize, code: usize, points: &[Point]) -> Self {
        let mut file = Self { flag, exponent_digits, bytes: Vec::new() };
        file.line(format!("    1C\n    1UMAT    1STEEL\n    2C{:30}{flag:38}", points.len()));
        file.records(points.iter().map(|point| point.to_vec()));
        file.line(format!("    3C{:30}{:38}", 1, flag.min(2)));
        let nodes: Vec<usize> = (FIRST..FIRST + points.len()).collect();
        if flag < 2 {
            let width = 5 * (flag + 1);
            file.line(format!(" -1{:width$}{code:5}    0    1", 70));
            for line in nodes.chunks(10) {
                file.line(
                    line.iter().fold(" -2".into(), |line, node| format!("{line}{node:width$}")),
                );
            }
            file.line(" -3".into());
        } else {
            let numbers = [70, code, 0, 1].into_iter().chain(nodes);
            file.bytes.extend(numbers.flat_map(|number| (number as i32).to_le_bytes()));
        }
        file
    }

    fn line(&mut self, line: String) {
        self.bytes.extend(line.bytes().chain([b'\n']));
    }

    fn records(&mut self, tuples: impl Iterator<Item = Vec<f64>>) {
        for (node, tuple) in (FIRST..).zip(tuples) {
            if self.flag < 2 {
                let width = 5 * (self.flag + 1);
                for (line, values) in tuple.chunks(6).enumerate() {
                    let start = if line == 0 {
                        format!(" -1{node:width$}")
                    } else {
                        format!(" -2{:width$}", "")
                    };
                    self.line(
                        values.iter().fold(start, |line, &x| line + &real(x, self.exponent_digits)),
                    );
                }
                continue;
            }
            self.bytes.extend((node as i32).to_le_bytes());
            for x in tuple {
                match self.flag {
                    2 => self.bytes.extend((x as f32).to_le_bytes()),
                    _ => self.bytes.extend(x.to_le_bytes()),
                }
            }
        }
        if self.flag < 2 {
            self.line(" -3".into());
        }
    }

    fn result(
        &mut self,
        step: usize,
        time: f64,
        name: &str,
        parts: &[&str],
        tuples: Vec<Vec<f64>>,
    ) {
        let count = tuples.len();
        let flag = self.flag;
        self.line(format!("  100CL  101{}{count:12}{:22}{step:5}{flag:12}", real(time, 2), 0));
        self.line(format!(" -4  {name:8}{:5}    1", parts.len()));
        parts.iter().for_each(|part| self.line(format!(" -5  {part}")));
        self.records(tuples.into_iter());
    }
}

fn displacement(time: f64, [x, y, z]: Point) -> [f64; 3] {
    [-time * x, -y, z]
}

/// A cube at two steps, with a displacement, a stress, and eight values on two of its nodes.
pub fn cube(flag: usize, exponent_digits: usize, times: [f64; 2]) -> Vec<u8> {
    let mut file = Writer::new(flag, exponent_digits, 1, &CUBE);
    for (step, time) in (1..).zip(times) {
        let vector = ["D1  1 2 1 0", "D2  1 2 2 0", "D3  1 2 3 0", "ALL 1 2 0 0    1ALL"];
        file.result(step, time, "DISP", &vector, CUBE.map(|p| displacement(time, p).into()).into());
        let tensor = [
            "SXX 1 4 1 1",
            "SYY 1 4 2 2",
            "SZZ 1 4 3 3",
            "SXY 1 4 1 2",
            "SYZ 1 4 2 3",
            "SZX 1 4 3 1",
        ];
        file.result(step, time, "STRESS", &tensor, vec![vec![1.0; 6]; 8]);
        file.result(step, time, "SDV", &["S 1 1 0 0"; 8], vec![(0..8).map(f64::from).collect(); 2]);
    }
    file.line(" 9999".into());
    file.bytes
}

#[test]
fn results_over_time_read_alike_in_every_form() {
    let folder = Folder::new();
    for (flag, digits) in [(0, 2), (1, 2), (1, 3), (2, 2), (3, 2)] {
        let source = open(folder.file("a.frd", cube(flag, digits, [0.5, 2.0])));
        assert_eq!(source.times(), [0.5, 2.0]);
        let mesh = source.mesh(1).unwrap();
        assert_size(&*mesh, 3, 1, 1.0);
        assert_field(&*mesh, "DISP", |point| displacement(2.0, point));
        assert_eq!(
            field(&*mesh, "STRESS").info().component_names,
            ["XX", "YY", "ZZ", "XY", "YZ", "XZ"]
        );
        let state = field(&*mesh, "SDV");
        assert_eq!(at_node(&*state, &elements(&*mesh)[0], 1)[7], 7.0);
        assert!(at_node(&*state, &elements(&*mesh)[0], 2)[0].is_nan());
        assert_eq!((mesh.element_number(0), mesh.node_number(0)), (Some(70), Some(FIRST as i64)));
        assert_eq!(mesh.revision(), source.mesh(0).unwrap().revision());
        assert_eq!(source.take_warnings(), [""; 0]);
    }
}

#[test]
fn modes_of_one_frequency_stay_apart() {
    let folder = Folder::new();
    let source = open(folder.file("a.frd", cube(1, 2, [50.0, 50.0])));
    assert_eq!(source.times(), [0.0, 1.0]);
    assert_field(&*source.mesh(1).unwrap(), "step value", |_| [50.0]);
    assert_warned(&source.take_warnings(), "do not ascend");
}

#[test]
fn quadratic_nodes_lie_where_the_results_have_them() {
    let types: [(usize, Family, &[&str]); 5] = [
        (4, Family::Hexahedron, &HEXAHEDRON_EDGES_BY_HEIGHT),
        (5, Family::Prism, &PRISM_EDGES_BY_HEIGHT),
        (6, Family::Tetrahedron, &TETRAHEDRON_EDGES),
        (10, Family::Quadrilateral, &["12", "23", "34", "41"]),
        (12, Family::Segment, &["12"]),
    ];
    for (code, family, edges) in types {
        let points = straight_nodes(family, edges);
        let (mesh, warnings) = read_text("a.frd", Writer::new(0, 2, code, &points).bytes);
        assert_one_straight(&*mesh, points.len());
        assert_warned(&warnings, "may be cut off");
    }
}

#[test]
fn a_damaged_result_is_named_when_it_is_read() {
    let text = String::from_utf8(cube(1, 2, [0.5, 2.0])).unwrap();
    let folder = Folder::new();
    let source = open(folder.file("a.frd", text.replace("-5.00000E-01", "-5.0000?E-01")));
    describe(&*source.mesh(0).unwrap());
    let message = source.check_fields().unwrap_err().to_string();
    assert!(message.contains("a.frd, line 24, in the result \"DISP\""), "{message}");
}

#[test]
fn long_numbers_need_no_format_flag() {
    let text = "1C\n2C\n-1 100001 0.0 0.0 0.0\n-1 100002 3.0 4.0 0.0\n-3\n\
                3C\n-1 1 11\n-2    100001    100002\n-3\n9999\n";
    assert_size(&*read_text("a.frd", text).0, 1, 1, 5.0);
}
