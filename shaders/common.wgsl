// What all kinds of geometry share: the camera, trimming, colour and light.
//
// Positions arrive in a space in which the mesh fits the unit ball. Everything after the vertex
// stage happens in view space, where the eye looks along -z.

struct Frame {
    clip_from_view: mat4x4f,
    view_from_model: mat4x4f,
    // The length of a point of the picture: in perspective, at distance one.
    unit: f32,
    orthographic: u32,
    pixels_per_point: f32,
    // The z of the mesh's centre.
    centre_z: f32,
}

struct Clip {
    // A plane's unit normal and distance, or a ball's centre and radius.
    shape: vec4f,
    is_ball: u32,
    sign: f32,
}

struct Item {
    // Red, green, blue and opacity.
    colour: vec4f,
    ink: vec4f,
    // A stored value times x plus y is its place on the scale. If z is not zero, the place is
    // one plus z times the logarithm of that instead.
    mapping: vec3f,
    flags: u32,
    shrink: f32,
    // Half the width: in points, or with IN_WORLD in the model.
    radius: f32,
    isolines: f32,
    phase: f32,
    // How many points towards the eye it is moved, to win against what lies in the same place.
    lift: f32,
    clip_count: u32,
    clips: array<Clip, 16>,
}

const MAPPED = 1u;
const FLAT = 2u;
const EDGES_ONLY = 4u;
// Clips keep or drop each element as a whole.
const BY_CENTRE = 8u;
const IN_WORLD = 16u;
const EDGES = 32u;
// Lines are the trails of particles.
const FADING = 64u;

// The meaning of `vector` and `extra` depends on the kind of geometry.
struct Vertex {
    @location(0) position: vec3f,
    @location(1) value: f32,
    @location(2) vector: vec3f,
    @location(3) extra: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(1) @binding(0) var<uniform> item: Item;
@group(1) @binding(1) var palette: texture_2d<f32>;
@group(2) @binding(0) var<storage> vertices: array<Vertex>;
@group(2) @binding(1) var<storage> indices: array<u32>;
// A byte for each triangle, with a bit for each side that shows the mesh.
@group(2) @binding(2) var<storage> edge_bits: array<u32>;

// Beyond the far plane, for all corners of what is not to be drawn.
const NOWHERE = vec4f(0.0, 0.0, -1.0, 1.0);

fn has(flag: u32) -> bool {
    return (item.flags & flag) != 0u;
}

fn view_point(position: vec3f) -> vec3f {
    return (frame.view_from_model * vec4f(position, 1.0)).xyz;
}

fn view_vector(vector: vec3f) -> vec3f {
    return (frame.view_from_model * vec4f(vector, 0.0)).xyz;
}

fn to_eye(view: vec3f) -> vec3f {
    return select(normalize(-view), vec3f(0.0, 0.0, 1.0), frame.orthographic != 0u);
}

fn unit_at(view: vec3f) -> f32 {
    return frame.unit * select(-view.z, 1.0, frame.orthographic != 0u);
}

fn radius_at(view: vec3f) -> f32 {
    let unit = unit_at(view);
    return select(item.radius * unit, max(item.radius, 0.5 * unit), has(IN_WORLD));
}

// Projects a point that is moved `nearer` along its ray, which changes only its depth.
fn project(view: vec3f, nearer: f32) -> vec4f {
    let moved = view + to_eye(view) * (nearer + item.lift * unit_at(view));
    return frame.clip_from_view * vec4f(moved, 1.0);
}

// How far a point lies in what a clip removes, less rounding.
fn beyond(number: u32, view: vec3f) -> f32 {
    let clip = item.clips[number];
    let plane = dot(clip.shape.xyz, view) - clip.shape.w;
    let ball = clip.shape.w - distance(clip.shape.xyz, view);
    return clip.sign * select(plane, ball, clip.is_ball != 0u) - 1e-6 * (1.0 - frame.centre_z);
}

fn is_kept(view: vec3f) -> bool {
    var kept = true;
    for (var number = 0u; number < item.clip_count; number++) {
        kept = kept && beyond(number, view) <= 0.0;
    }
    return kept;
}

// The share of a pixel that the clips keep. It fades just past the cut, so that no crack opens
// between a trimmed surface and its cap. `view` must lie on the triangle, as a centroid does: a
// pixel's centre can be far off one that is seen edge-on.
fn kept_share(view: vec3f) -> f32 {
    let pixel = unit_at(view) / frame.pixels_per_point;
    var share = 1.0;
    for (var number = 0u; number < select(item.clip_count, 0u, has(BY_CENTRE)); number++) {
        let g = beyond(number, view);
        share = min(share, 1.0 - 1.5 * g / clamp(fwidth(g), 0.05 * pixel, 1.5 * pixel));
    }
    return max(share, 0.0);
}

// Stored values lie between 0 and 1. One that is not finite is stored as a huge number, which
// survives interpolation and, unlike NaN, means the same on every GPU.
fn is_invalid(value: f32) -> bool {
    return abs(value) > 1e6;
}

fn place_on_scale(value: f32) -> f32 {
    let x = value * item.mapping.x + item.mapping.y;
    return select(1.0 + item.mapping.z * log2(max(x, 1e-37)), x, item.mapping.z == 0.0);
}

// The palette's last texel is the colour of invalid values.
fn albedo(value: f32) -> vec3f {
    let steps = f32(textureDimensions(palette).x - 1u);
    let texel = select(clamp(place_on_scale(value) * steps, 0.0, steps - 1.0), steps, is_invalid(value));
    return select(item.colour.rgb, textureLoad(palette, vec2u(u32(texel), 0u), 0).rgb, has(MAPPED));
}

// A light at the eye and one above its left shoulder. Seen straight on, a surface has exactly
// the colour that the colour bar shows.
fn lit(colour: vec3f, normal: vec3f, view: vec3f) -> vec3f {
    const KEY = vec3f(-0.36, 0.48, 0.8);
    let eye = to_eye(view);
    let diffuse = 0.38 + 0.32 * abs(dot(normal, eye)) + 0.375 * max(dot(normal, KEY), 0.0);
    let gloss = pow(max(dot(normal, normalize(KEY + eye)), 0.0), 90.0);
    // Black would have no shading at all, so it gets a sheen at a slant.
    let black = 1.0 - smoothstep(0.0, 0.08, dot(colour, vec3f(0.3, 0.6, 0.1)));
    let sheen = 0.25 * black * (1.0 - abs(dot(normal, eye)));
    return colour * diffuse + sheen + select(0.16 * gloss, 0.0, has(FLAT));
}

// Weighted, blended transparency (McGuire and Bavoil, 2013): sums do not depend on the order.
struct Translucent {
    // The weighted colour is added up, and one less the opacity multiplied up.
    @location(0) colour: vec4f,
    @location(1) weight: vec4f,
}

fn translucent(shaded: vec4f, opacity: f32, view: vec3f) -> Translucent {
    let alpha = shaded.a * opacity;
    let weight = alpha * exp2(3.0 * clamp(view.z - frame.centre_z, -1.5, 1.5));
    return Translucent(vec4f(shaded.rgb * weight, alpha), vec4f(weight, 0.0, 0.0, 0.0));
}
