// The vertices of geometry, and the passes that draw it.
//
// The file of each primitive supplies `Varying`, with the members `clip` and `view`, and `shade`.

// The meaning of `vector` and `extra` depends on the primitive.
struct Vertex {
    @location(0) position: vec3f,
    @location(1) value: f32,
    @location(2) vector: vec3f,
    @location(3) extra: u32,
}

struct Shaded {
    colour: vec3f,
    // The share of the sample that the geometry covers.
    coverage: f32,
    // How many times thicker a film is along the ray than straight on.
    thickness: f32,
}

@group(2) @binding(0) var<storage> vertices: array<Vertex>;
@group(2) @binding(1) var<storage> indices: array<u32>;
// A byte for each triangle, with a bit for each side that shows the mesh.
@group(2) @binding(2) var<storage> edge_bits: array<u32>;
@group(3) @binding(0) var opaque_depth: texture_2d<f32>;
// The depth of the last translucent layer that was peeled off.
@group(3) @binding(1) var peeled_depth: texture_2d<f32>;

// Beyond the far plane, for all corners of what is not to be drawn.
const NOWHERE = vec4f(0.0, 0.0, -1.0, 1.0);

fn view_point(position: vec3f) -> vec3f {
    return (frame.view_from_model * vec4f(position, 1.0)).xyz;
}

fn view_vector(vector: vec3f) -> vec3f {
    return (frame.view_from_model * vec4f(vector, 0.0)).xyz;
}

// The corner of a square that a vertex number stands for, with six vertices to its two triangles.
// The bits of the two masks list the corners' x and y.
fn square_corner(index: u32) -> vec2u {
    return (vec2u(0x32u, 0x2cu) >> vec2u(index % 6u)) & vec2u(1u);
}

// Nothing is narrower than a sample, or it would break up into dashes.
fn radius_at(view: vec3f) -> f32 {
    let unit = unit_at(view);
    return max(item.radius * select(unit, 1.0, has(IN_WORLD)), 0.5 * unit / frame.samples_per_point);
}

// Projects a point that is moved `nearer` along its ray, which changes only its depth.
fn project(view: vec3f, nearer: f32) -> vec4f {
    let lift = item.lift * max(unit_at(view), frame.least_lift);
    return frame.clip_from_view * vec4f(view + normalize(towards_eye(view)) * (nearer + lift), 1.0);
}

@fragment
fn opaque(in: Varying, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let shaded = shade(in, front);
    if shaded.coverage < 0.5 {
        discard;
    }
    return vec4f(shaded.colour, 1.0);
}

// For what is so faint or so thin that the order of its fragments does not show.
@fragment
fn blended(in: Varying, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let shaded = shade(in, front);
    return vec4f(shaded.colour, 1.0) * shaded.coverage * min(item.colour.a * shaded.thickness, 1.0);
}

// The premultiplied colour of a translucent fragment. Zero if it is hidden or peeled off already.
fn translucent(in: Varying, front: bool) -> vec4f {
    let shaded = shade(in, front);
    let at = vec2i(in.clip.xy);
    // Two pipelines may round the depth of one fragment differently.
    let is_next = in.clip.z < textureLoad(peeled_depth, at, 0).x * (1.0 - 4e-7);
    let is_seen = is_next && in.clip.z > textureLoad(opaque_depth, at, 0).x;
    let opacity = 1.0 - pow(max(1.0 - item.colour.a, 1e-9), shaded.thickness);
    return vec4f(shaded.colour, 1.0) * select(0.0, shaded.coverage * opacity, is_seen);
}

// Depth peeling: the depth test leaves the nearest fragment behind the last layer.
@fragment
fn peel(in: Varying, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let colour = translucent(in, front);
    if colour.a <= 0.0 {
        discard;
    }
    return colour;
}

// Weighted, blended transparency (McGuire and Bavoil, 2013), whose sums do not depend on the order.
struct Sums {
    // The weighted colour is added up, and one less the opacity multiplied up.
    @location(0) colour: vec4f,
    @location(1) weight: vec4f,
}

// All that lies behind the peeled layers.
@fragment
fn tail(in: Varying, @builtin(front_facing) front: bool) -> Sums {
    let colour = translucent(in, front);
    let nearness = exp2(3.0 * clamp(in.view.z - frame.centre_z, -1.5, 1.5));
    return Sums(vec4f(colour.rgb * nearness, colour.a), vec4f(colour.a * nearness, 0.0, 0.0, 0.0));
}
