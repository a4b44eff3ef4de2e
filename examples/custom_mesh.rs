//! A mesh that exists only as a formula: a ring of hexahedra. It needs no graphics.

use std::f64::consts::TAU;

use vinea::extract::Extraction;
use vinea::index::Indexed;
use vinea::mesh::FieldInfo;
use vinea::shape::Hexahedron;
use vinea::{Element, ElementDescription, Field, Mesh3d};

struct Ring {
    /// The number of elements around the ring.
    around: usize,
    /// The number across it, outwards and upwards alike.
    across: usize,
}

impl Ring {
    fn load<'m>(&self, index: usize, element: &mut Element<'m>) -> bool {
        let Self { around, across } = *self;
        let node = |vertex| {
            let step = |axis: usize| Hexahedron.reference().vertex(vertex)[axis] as usize;
            let r = index % across + step(0);
            let z = index / across % across + step(2);
            let turn = (index / across / across + step(1)) % around;
            let radius = 1.0 + r as f64 / across as f64;
            let angle = TAU * turn as f64 / around as f64;
            let point = [radius * angle.cos(), radius * angle.sin(), z as f64 / across as f64];
            let vertex_index = r + (across + 1) * (z + (across + 1) * turn);
            (vertex_index, point)
        };
        element.set(index, &Hexahedron, (0..8).map(node));
        index < around * across * across
    }
}

impl Mesh3d for Ring {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.load(0, element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.load(element.index() + 1, element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        vec![Box::new(CoreDistance)]
    }
}

/// The distance from the circle that runs through the middle of the ring.
struct CoreDistance;

impl Field for CoreDistance {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices("distance", 1)
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        let [x, y, z] = element.points()[vertex];
        value[0] = (x.hypot(y) - 1.5).hypot(z - 0.5);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", vinea::mesh::check(&Ring { around: 12, across: 2 }));
    let ring = Ring { around: 96, across: 24 };
    let torus = Extraction::new(&Indexed::new(&ring)).level("distance", &[0.4])?;
    let exact = TAU * 1.5 * TAU * 0.4;
    println!("the torus has area {:.1}, and should have {exact:.1}", torus.area());
    Ok(())
}
