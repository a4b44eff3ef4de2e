// A block of a mesh, as the compute shaders see it.

// The points lie in the space in which the mesh fits the unit ball.
@group(0) @binding(1) var<storage> points: array<vec4f>;
// For each cell a header and then its vertices. The header has the shape, INVERTED if the cell is
// so, and from bit FIRST_WALL on a bit for each face that has no cell across it.
@group(0) @binding(2) var<storage> cells: array<u32>;
// The colours run from -1 to 1, and there is one for each vertex or for each cell.
@group(0) @binding(3) var<storage> colours: array<f32>;

const INVERTED = 4u;
const FIRST_WALL = 3u;

// What the renderer draws, with `vector` and `extra` as its shaders expect them.
struct Vertex {
    position: vec3f,
    value: f32,
    vector: vec3f,
    extra: u32,
}

fn is_invalid(value: f32) -> bool {
    return abs(value) > 1e6;
}

// A tetrahedron, a pyramid, a prism and a hexahedron have 4, 5, 6 and 8, a hexadecimal digit each.
fn vertex_count(shape: u32) -> u32 {
    return (0x8654u >> (4u * shape)) & 15u;
}
