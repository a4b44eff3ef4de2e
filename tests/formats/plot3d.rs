//! Plot3D files in every layout.

use crate::*;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub text: bool,
    pub big: bool,
    pub framed: bool,
    pub double: bool,
    pub multi: bool,
    pub flat: bool,
    pub blanked: bool,
}

impl Layout {
    /// The layout whose fields, from the first on, are these bits, from the lowest on.
    pub fn numbered(bits: u32) -> Self {
        let [text, big, framed, double, multi, flat, blanked] =
            std::array::from_fn(|k| bits >> k & 1 == 1);
        Self { text, big, framed, double, multi, flat, blanked }
    }

    fn record(self, reals: &[f64], integers: &[i32]) -> Vec<u8> {
        let turn = |bytes: &[u8]| {
            if self.big { bytes.iter().rev().copied().collect() } else { bytes.to_vec() }
        };
        let real = |x: &f64| match (self.text, self.double) {
            (true, _) => format!("{x:?} ").into_bytes(),
            (_, true) => turn(&x.to_le_bytes()),
            _ => turn(&(*x as f32).to_le_bytes()),
        };
        let integer =
            |n: &i32| if self.text { format!("{n} ").into_bytes() } else { turn(&n.to_le_bytes()) };
        let body: Vec<u8> =
            reals.iter().flat_map(real).chain(integers.iter().flat_map(integer)).collect();
        let marker =
            if self.framed && !self.text { integer(&(body.len() as i32)) } else { Vec::new() };
        [&marker[..], &body, &marker, &b"\n"[..self.text.into()]].concat()
    }

    /// A grid of 3 × 2 × 1 cells for each block, side by side, and a solution on it.
    pub fn files(self) -> [Vec<u8>; 2] {
        let (blocks, size) = (1 + i32::from(self.multi), &[4, 3, 2][..3 - usize::from(self.flat)]);
        let counted = if self.multi { self.record(&[], &[blocks]) } else { Vec::new() };
        let header = [counted, self.record(&[], &size.repeat(blocks as usize))].concat();
        let [mut grid, mut solution] = [header.clone(), header];
        for block in 0..blocks {
            let points = (0..size.iter().product())
                .map(|n: i32| [n % 4 + 3 * block, n / 4 % 3, n / 12].map(f64::from));
            let planes: Vec<f64> =
                (0..size.len()).flat_map(|k| points.clone().map(move |p| p[k])).collect();
            let flags: Vec<i32> =
                points.clone().filter(|_| self.blanked).map(|p| (p != [0.0; 3]).into()).collect();
            grid.extend(self.record(&planes, &flags));
            let constant = |value| vec![value; points.len()];
            solution.extend(self.record(&[0.5, 0.0, 1e6, 0.0], &[]));
            solution.extend(self.record(&[constant(2.0), planes, constant(20.0)].concat(), &[]));
        }
        [grid, solution]
    }
}

fn read_with_solution(grid: &[u8], solution: &[u8]) -> Result<SharedMesh<'static>, io::Error> {
    let (folder, mut options) = (Folder::new(), Options::default());
    options.solution = Some(folder.file("flow.q", solution));
    io::open(folder.file("grid.bin", grid), &options)?.mesh(0)
}

#[test]
fn every_layout_is_detected_and_velocity_and_pressure_follow() {
    for layout in (0..128).map(Layout::numbered) {
        let [grid, solution] = layout.files();
        let mesh = read_with_solution(&grid, &solution)
            .unwrap_or_else(|error| panic!("{layout:?}: {error}"));
        let cells = 6 * (1 + usize::from(layout.multi)) - usize::from(layout.blanked);
        assert_size(&*mesh, if layout.flat { 2 } else { 3 }, cells, cells as f64);
        assert_field(&*mesh, "Momentum", |point| point);
        assert_field(&*mesh, "Velocity", |point| point.map(|m| m / 2.0));
        let pressure = |[x, y, z]: Point| (1.4 - 1.0) * (20.0 - (x * x + y * y + z * z) / 4.0);
        let stored = |p: f64| if layout.text || layout.double { p } else { f64::from(p as f32) };
        assert_field(&*mesh, "Pressure", |point| [stored(pressure(point))]);
        if layout.multi && !layout.flat && !layout.blanked {
            assert_eq!(open_faces(&*mesh), 40, "the blocks are joined");
        }
    }
}

#[test]
fn list_directed_text_and_function_files_are_read() {
    let mesh = read_with_solution(
        b"2, 2, 1\n0., 3., 0.,3.,2*0.0, 2*1.0D+00\n4*0\n",
        b"2 2 1 2\n4*7 0 3 2 5\n",
    )
    .unwrap();
    assert_size(&*mesh, 2, 1, 3.0);
    assert_field(&*mesh, "Function0", |_| [7.0]);
    assert_field(&*mesh, "Function1", heat);
}

#[test]
fn a_solution_for_another_grid_or_a_cut_off_one_is_refused() {
    let ([grid, solution], [_, other]) =
        (Layout::numbered(0).files(), Layout::numbered(16).files());
    let message = |solution| read_with_solution(&grid, solution).err().unwrap().to_string();
    assert!(message(&other).contains("flow.q, in the header: the sizes are not those of the grid"));
    assert!(
        message(&solution[..100])
            .contains("there are 100 bytes of data, but a solution on this grid has 508")
    );
}
