// A block of a mesh, as the compute shaders see it.

// Each in the space in which the mesh fits the unit ball.
@group(0) @binding(1) var<storage> points: array<vec4f>;
// For each cell its shape, plus INVERTED if it is so, and then its vertices.
@group(0) @binding(2) var<storage> cells: array<u32>;
// From 0 to 1, for each vertex or for each cell.
@group(0) @binding(3) var<storage> colours: array<f32>;

const INVERTED = 4u;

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

fn vertex_count(shape: u32) -> u32 {
    return (0x8654u >> (4u * shape)) & 15u;
}
