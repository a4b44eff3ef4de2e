// Particles that walk from cell to cell, with steps of the classical Runge-Kutta method.
//
// A particle is a state machine that can pause after any move. One that walks out of this block of
// the mesh simply waits for the dispatch on the block that it has entered.

struct ParticleJob {
    // For each shape, the planes of six faces in local coordinates.
    planes: array<vec4f, 24>,
    first_cell: u32,
    cell_count: u32,
    stride: u32,
    particle_count: u32,
    vectors_on_cells: u32,
    colours_on_cells: u32,
    most_steps: u32,
    // The time to add in a tick.
    tick: f32,
    length: f32,
    least_speed: f32,
    // Whether this is the last block, whose dispatch sees what all the others have done.
    counts: u32,
}

struct Particle {
    position: vec3f,
    time: f32,
    // Where the current stage is evaluated.
    goal: vec3f,
    length: f32,
    velocity: vec3f,
    step: f32,
    // The stages' weighted velocities and speeds.
    sum: vec4f,
    cell: u32,
    // The cell of `position`, and the one that the walk has just left.
    home: u32,
    previous: u32,
    stage: u32,
    stop: u32,
    steps: u32,
    until: f32,
    // 1 forwards, -1 backwards.
    sign: f32,
    value: f32,
    ticks: u32,
}

const NONE = 0xffffffffu;

// Why a particle has stopped. Zero says that it has not.
const LENGTH = 1u;
const BOUNDARY = 2u;
const STAGNANT = 3u;
const STEPS = 4u;
const INVALID = 5u;

// Points in a trail.
const TRAIL = 8u;

// A point within so much of a face, in local coordinates, is on it for single precision.
const ON_THE_FACE = 2e-5;

// A step covers at most this share of its cell, so that the stages stay near one another.
const STEP_SHARE = 0.15;

// Drivers end a shader that runs for too long, so a dispatch makes at most so many moves.
const MOST_MOVES = 512;

@group(0) @binding(0) var<uniform> job: ParticleJob;
@group(0) @binding(4) var<storage> vectors: array<vec4f>;
// For each cell, the cell across each of six faces, numbered through all blocks.
@group(0) @binding(5) var<storage> neighbours: array<u32>;
@group(0) @binding(6) var<storage, read_write> particles: array<Particle>;
@group(0) @binding(7) var<storage, read_write> unfinished: atomic<u32>;
@group(0) @binding(8) var<storage> seeds: array<Particle>;
@group(0) @binding(9) var<storage, read_write> trails: array<Vertex>;

// The shape functions of eight vertices, four in a column. The first barycentric coordinate is left out.
fn weights(shape: u32, c: vec3f) -> mat2x4f {
    switch shape {
        case 0u: { return mat2x4f(vec4f(1.0 - c.x - c.y - c.z, c), vec4f(0.0)); }
        case 1u: {
            let twist = c.x * c.y / max(max(1.0 - c.z, 1e-9), max(abs(c.x), abs(c.y)));
            let base = vec4f(-c.x - c.y + twist, c.x - c.y - twist, c.x + c.y + twist, c.y - c.x - twist);
            return mat2x4f((base + 1.0 - c.z) / 4.0, vec4f(c.z, 0.0, 0.0, 0.0));
        }
        case 2u: {
            let base = vec3f(1.0 - c.x - c.y, c.xy);
            return mat2x4f(vec4f(base * (1.0 - c.z), base.x * c.z), vec4f(base.yz * c.z, 0.0, 0.0));
        }
        default: {
            let base = vec4f((1.0 - c.x) * (1.0 - c.y), c.x * (1.0 - c.y), c.x * c.y, (1.0 - c.x) * c.y);
            return mat2x4f(base * (1.0 - c.z), base * c.z);
        }
    }
}

struct Cell {
    shape: u32,
    vertices: array<vec4u, 2>,
    // The first vertex, and the steps from it to all eight.
    origin: vec3f,
    spokes: array<mat4x3f, 2>,
}

fn load(cell: u32) -> Cell {
    let at = cell * job.stride;
    let shape = cells[at] & 3u;
    let later = at + min(vec4u(5u, 6u, 7u, 8u), vec4u(vertex_count(shape)));
    let low = vec4u(cells[at + 1u], cells[at + 2u], cells[at + 3u], cells[at + 4u]);
    let high = vec4u(cells[later.x], cells[later.y], cells[later.z], cells[later.w]);
    let origin = points[low.x].xyz;
    return Cell(shape, array(low, high), origin, array(spokes(low, origin), spokes(high, origin)));
}

fn spokes(v: vec4u, origin: vec3f) -> mat4x3f {
    return mat4x3f(points[v.x].xyz - origin, points[v.y].xyz - origin, points[v.z].xyz - origin, points[v.w].xyz - origin);
}

fn offset(cell: Cell, coord: vec3f) -> vec3f {
    let w = weights(cell.shape, coord);
    return cell.spokes[0] * w[0] + cell.spokes[1] * w[1];
}

// The local coordinates of a point, by Newton's method with finite differences.
fn invert(cell: Cell, point: vec3f) -> vec3f {
    const STEP = 0.02;
    var coord = vec3f(0.3);
    for (var iteration = 0; iteration < 10; iteration++) {
        let here = offset(cell, coord);
        let u = offset(cell, coord + vec3f(STEP, 0.0, 0.0)) - here;
        let v = offset(cell, coord + vec3f(0.0, STEP, 0.0)) - here;
        let w = offset(cell, coord + vec3f(0.0, 0.0, STEP)) - here;
        let rest = point - cell.origin - here;
        let change = STEP * vec3f(dot(rest, cross(v, w)), dot(rest, cross(w, u)), dot(rest, cross(u, v))) / dot(u, cross(v, w));
        coord += change / max(1.0, length(change));
        if length(change) < 1e-4 {
            break;
        }
    }
    return coord;
}

fn sample(v: vec4u, w: vec4f) -> vec3f {
    return mat4x3f(vectors[v.x].xyz, vectors[v.y].xyz, vectors[v.z].xyz, vectors[v.w].xyz) * w;
}

fn velocity(cell: Cell, number: u32, w: mat2x4f) -> vec3f {
    if job.vectors_on_cells != 0u {
        return vectors[number].xyz;
    }
    return sample(cell.vertices[0], w[0]) + sample(cell.vertices[1], w[1]);
}

fn colour(cell: Cell, number: u32, w: mat2x4f) -> f32 {
    if job.colours_on_cells != 0u {
        return colours[number];
    }
    let a = cell.vertices[0];
    let b = cell.vertices[1];
    return dot(w[0], vec4f(colours[a.x], colours[a.y], colours[a.z], colours[a.w]))
        + dot(w[1], vec4f(colours[b.x], colours[b.y], colours[b.z], colours[b.w]));
}

// The width of a cell along a direction.
fn extent(cell: Cell, direction: vec3f) -> f32 {
    let low = min(direction * cell.spokes[0], direction * cell.spokes[1]);
    let high = max(direction * cell.spokes[0], direction * cell.spokes[1]);
    return max(max(high.x, high.y), max(high.z, high.w)) - min(min(low.x, low.y), min(low.z, low.w));
}

// Starts a step from the particle's position, or starts it again with another duration.
fn begin(p: ptr<function, Particle>, step: f32) {
    p.step = step;
    p.stage = 1u;
    p.cell = p.home;
    p.previous = NONE;
    p.sum = vec4f(p.velocity, length(p.velocity));
    p.goal = p.position + 0.5 * step * p.velocity;
}

fn is_finished(p: Particle) -> bool {
    return p.stop != 0u || (p.stage == 0u && p.time >= p.until);
}

// One move to a neighbour, or one stage.
fn proceed(p: ptr<function, Particle>) {
    let number = p.cell - job.first_cell;
    let cell = load(number);
    let coord = invert(cell, p.goal);
    var beyond = ON_THE_FACE;
    var across = p.previous;
    for (var face = 0u; face < 6u; face++) {
        let excess = dot(job.planes[6u * cell.shape + face], vec4f(coord, 1.0));
        if excess > beyond {
            beyond = excess;
            across = neighbours[6u * number + face];
        }
    }
    let outside = beyond > ON_THE_FACE && p.stage > 0u;
    if outside && across == NONE {
        // Closer than rounding allows, the boundary is reached.
        p.stop = select(0u, BOUNDARY, p.step * length(p.velocity) < 1e-6);
        begin(p, 0.5 * p.step);
        return;
    }
    // A point that each of two cells sees beyond the other is on the face between them.
    if outside && across != p.previous {
        p.previous = p.cell;
        p.cell = across;
        return;
    }
    p.previous = NONE;
    let w = weights(cell.shape, coord);
    let v = p.sign * velocity(cell, number, w);
    let speed = length(v);
    if is_invalid(abs(v.x) + abs(v.y) + abs(v.z)) {
        p.stop = INVALID;
    } else if p.stage > 0u && p.stage < 4u {
        p.sum += select(2.0, 1.0, p.stage == 3u) * vec4f(v, speed);
        p.goal = p.position + p.step * select(select(v, 0.5 * v, p.stage == 1u), p.sum.xyz / 6.0, p.stage == 3u);
        p.stage++;
    } else if p.stage == 4u && p.length + p.step * p.sum.w / 6.0 > job.length * 1.000002 {
        begin(p, min(0.9999 * p.step, (job.length - p.length) / (p.sum.w / 6.0)));
    } else {
        if p.stage == 4u {
            p.position = p.goal;
            p.time = select(p.time + p.step, p.until, p.step >= p.until - p.time);
            p.length += p.step * p.sum.w / 6.0;
            p.steps++;
        }
        let longest = select(1e30, 4.0 * p.step, p.stage == 4u);
        p.home = p.cell;
        p.velocity = v;
        p.value = colour(cell, number, w);
        p.stage = 0u;
        if p.length >= job.length * 0.999998 {
            p.stop = LENGTH;
        } else if speed <= job.least_speed {
            p.stop = STAGNANT;
        } else if p.steps >= job.most_steps {
            p.stop = STEPS;
        } else if p.time < p.until {
            let reach = min(STEP_SHARE * extent(cell, v / speed), job.length - p.length);
            begin(p, min(min(reach / speed, longest), p.until - p.time));
        }
    }
}

@compute @workgroup_size(64)
fn advect(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.particle_count {
        return;
    }
    var p = particles[id.x];
    for (var turn = 0; turn < MOST_MOVES && !is_finished(p) && p.cell - job.first_cell < job.cell_count; turn++) {
        proceed(&p);
    }
    particles[id.x] = p;
    if !is_finished(p) && job.counts != 0u {
        atomicAdd(&unfinished, 1u);
    }
}

// Draws each trail on to its particle, reseeds those that are done, and gives all more time.
@compute @workgroup_size(64)
fn tick(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.particle_count {
        return;
    }
    var p = particles[id.x];
    // Each particle lives for 40 to 167 ticks, by a multiplicative hash of its number.
    let lifetime = 40u + ((id.x * 2654435761u) >> 25u);
    // A particle that has stopped stays until its trail has caught up.
    p.ticks = max(p.ticks + 1u, select(0u, lifetime - TRAIL, p.stop != 0u));
    let is_new = p.ticks > lifetime || p.steps == 0u;
    let head = Vertex(select(p.position, seeds[id.x].position, p.ticks > lifetime), p.value, vec3f(0.0), 0u);
    if p.ticks > lifetime {
        p = seeds[id.x];
    }
    for (var point = 0u; point < TRAIL; point++) {
        var vertex = head;
        if !is_new && point + 1u < TRAIL {
            vertex = trails[TRAIL * id.x + point + 1u];
        }
        vertex.value = select(vertex.value, head.value, p.ticks < TRAIL);
        vertex.extra = bitcast<u32>(0.999 * f32(point) / f32(TRAIL - 1u));
        trails[TRAIL * id.x + point] = vertex;
    }
    p.until = p.time + job.tick;
    particles[id.x] = p;
}
