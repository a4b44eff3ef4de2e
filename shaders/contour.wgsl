// Cuts and isosurfaces: each invocation classifies one cell, reserves room for its triangles and
// emits them. The cases come from the same tables as on the CPU.

struct ContourJob {
    // A plane's unit normal and distance, a ball's centre and radius, or in z and w a level as the
    // sum of a large and a small part.
    shape: vec4f,
    kind: u32,
    sign: f32,
    first_cell: u32,
    cell_count: u32,
    stride: u32,
    // How many vertices fit into the output.
    capacity: u32,
    colours_on_cells: u32,
    is_slice: u32,
}

const PLANE = 0u;
const BALL = 1u;

// Single precision leaves a point of a plane at most this far from it.
const PLANE_NOISE = 5e-7;
// Where in `cases` the masks of each shape's six faces start.
const FACE_MASKS = 1024u;

// A value is the sum of two parts, so that it keeps its digits beside the level however far the
// rest of the field ranges.
struct FieldValue {
    large: f32,
    small: f32,
    // The direction of the gradient, in ten bits for each axis.
    rise: u32,
}

struct Draw {
    // It counts on past the capacity, and so tells how much room is needed.
    vertex_count: atomic<u32>,
    instance_count: u32,
    first_vertex: u32,
    first_instance: u32,
}

@group(0) @binding(0) var<uniform> job: ContourJob;
@group(0) @binding(4) var<storage> field: array<FieldValue>;
// For each shape and case, where its triangles start and how many there are; then for each face
// a bit for each of its vertices; then the triangles, each as three times an inside and an outside
// vertex, and three bits for its sides.
@group(0) @binding(5) var<storage> cases: array<u32>;
@group(0) @binding(6) var<storage, read_write> output: array<Vertex>;
@group(0) @binding(7) var<storage, read_write> draw: Draw;

// The function whose level is wanted. A vertex is inside where it is at most zero.
fn g(vertex: u32) -> f32 {
    let point = points[vertex].xyz;
    switch job.kind {
        case PLANE: {
            // As on the CPU, rounding counts as zero, which puts a layer of faces on one side.
            let height = dot(job.shape.xyz, point) - job.shape.w;
            return select(job.sign * height, 0.0, abs(height) <= PLANE_NOISE);
        }
        case BALL: { return job.sign * (job.shape.w * job.shape.w - dot(point - job.shape.xyz, point - job.shape.xyz)); }
        default: { return (field[vertex].large - job.shape.z) + (field[vertex].small - job.shape.w); }
    }
}

fn rise(vertex: u32) -> vec3f {
    return vec3f((vec3u(field[vertex].rise) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) - 511.0;
}

// Whether all vertices of one of a cell's walls are among some.
fn has_wall_among(header: u32, vertices: u32) -> bool {
    var found = false;
    for (var face = 0u; face < 6u; face++) {
        let mask = cases[FACE_MASKS + 6u * (header & 3u) + face];
        found |= ((header >> (FIRST_WALL + face)) & 1u) != 0u && (mask & vertices) == mask;
    }
    return found;
}

// Neighbours do the same arithmetic on the same numbers here, so their points agree to the bit.
fn crossing(inside: u32, outside: u32, cell: u32) -> Vertex {
    let start = points[inside].xyz;
    let edge = points[outside].xyz - start;
    let below = g(inside);
    let above = g(outside);
    var t = below / (below - above);
    var normal = job.sign * job.shape.xyz;
    if job.kind == BALL {
        // Along the edge the function is a parabola. Each form of its root is taken where it
        // subtracts no nearly equal numbers.
        let bulge = job.sign * dot(edge, edge);
        let slope = above - below + bulge;
        let root = sqrt(max(slope * slope + 4.0 * bulge * below, 0.0));
        t = saturate(select((slope - root) / (2.0 * bulge), -2.0 * below / (slope + root), slope > 0.0));
        normal = job.sign * (job.shape.xyz - start - t * edge);
    } else if job.kind != PLANE {
        normal = mix(rise(inside), rise(outside), t);
    }
    let packed = vec3u(normalize(normal + vec3f(0.0, 0.0, 1e-18)) * 511.0 + 511.5) << vec3u(0u, 10u, 20u);
    let ends = select(vec2u(inside, outside), vec2u(cell), job.colours_on_cells != 0u);
    return Vertex(start + t * edge, mix(colours[ends.x], colours[ends.y], t), vec3f(0.0), packed.x | packed.y | packed.z);
}

@compute @workgroup_size(64)
fn contour(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.cell_count {
        return;
    }
    let cell = job.first_cell + id.x;
    let header = cells[cell * job.stride];
    let vertices = cell * job.stride + 1u;
    var inside = 0u;
    var on_level = 0u;
    for (var corner = 0u; corner < vertex_count(header & 3u); corner++) {
        let vertex = cells[vertices + corner];
        if job.kind > BALL && is_invalid(field[vertex].large) {
            return;
        }
        let own = g(vertex);
        inside |= u32(own <= 0.0) << corner;
        on_level |= u32(own == 0.0) << corner;
    }
    // A face in the level is drawn by the cell on its outer side. A slice also draws it from the
    // inner side, if there is no cell across it.
    let is_all_inside = inside == (1u << vertex_count(header & 3u)) - 1u;
    if job.is_slice != 0u && is_all_inside && on_level != 0u && has_wall_among(header, on_level) {
        inside &= ~on_level;
    }
    let entry = cases[(header & 3u) * 256u + inside];
    let count = entry & 15u;
    if count == 0u {
        return;
    }
    let first = atomicAdd(&draw.vertex_count, 3u * count);
    if first + 3u * count > job.capacity {
        return;
    }
    let flipped = (header & INVERTED) != 0u;
    for (var number = 0u; number < 3u * count; number++) {
        let triangle = cases[(entry >> 4u) + number / 3u];
        let ends = triangle >> (6u * select(number % 3u, (3u - number % 3u) % 3u, flipped));
        var vertex = crossing(cells[vertices + (ends & 7u)], cells[vertices + ((ends >> 3u) & 7u)], cell);
        let sides = triangle >> 18u;
        vertex.vector = vec3f(f32(select(sides, reverseBits(sides) >> 29u, flipped)), f32(cell), 0.0);
        output[first + number] = vertex;
    }
}
