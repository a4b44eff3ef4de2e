// What all kinds of geometry share: trimming, colour and light.
//
// Each pipeline is compiled for its flags and its number of clips, so what a part does not use
// costs nothing. On a software adapter that is most of a frame's time.

struct Clip {
    // A plane's unit normal and distance, or a ball's centre and radius.
    shape: vec4f,
    is_ball: u32,
    sign: f32,
    // How many points past the cut a surface is kept, so that no crack opens beside its cap.
    overlap: f32,
}

struct Item {
    // Red, green, blue and opacity.
    colour: vec4f,
    // The colour of bare edges, and the strength of edges on patches.
    ink: vec4f,
    // A stored value times x plus y is its place on the scale. With LOGARITHMIC, the place is one
    // plus z times the logarithm of that instead.
    mapping: vec3f,
    shrink: f32,
    // Half the width: in points, or with IN_WORLD in the model.
    radius: f32,
    isolines: f32,
    phase: f32,
    // How many points towards the eye it is moved, to win against what lies in the same place.
    lift: f32,
    // A medium's lowest corner, and the length of a step through it.
    box_start: vec3f,
    step: f32,
    // Its extent, and the thickness of which the palette gives the opacity.
    box_size: vec3f,
    thickness: f32,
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
const LOGARITHMIC = 128u;
const ISOLINES = 256u;
// Some clip is a ball.
const BALLS = 512u;

override FLAGS: u32 = 0u;
override CLIP_COUNT: u32 = 0u;

// The colours along the scale. One more texel has the colour of invalid values.
const PALETTE_STEPS = 2047.0;

@group(1) @binding(0) var<uniform> item: Item;
@group(1) @binding(1) var palette: texture_2d<f32>;

fn has(flag: u32) -> bool {
    return (FLAGS & flag) != 0u;
}

// How far a point lies in what a clip removes, less rounding.
fn beyond(number: u32, view: vec3f) -> f32 {
    let clip = item.clips[number];
    var outside = dot(clip.shape.xyz, view) - clip.shape.w;
    if has(BALLS) {
        let away = frame.model_length * length(frame.model_from_view * (view - clip.shape.xyz));
        outside = select(outside, clip.shape.w - away, clip.is_ball != 0u);
    }
    return clip.sign * outside - 1e-6 * (1.0 - frame.centre_z);
}

fn is_kept(view: vec3f) -> bool {
    var kept = true;
    for (var number = 0u; number < CLIP_COUNT; number++) {
        kept &= beyond(number, view) <= 0.0;
    }
    return kept;
}

// One where the clips keep a point of a surface, and else zero.
fn trimmed(view: vec3f) -> f32 {
    var kept = true;
    for (var number = 0u; number < CLIP_COUNT; number++) {
        kept &= beyond(number, view) <= item.clips[number].overlap * unit_at(view);
    }
    return f32(kept);
}

// Stored values lie between -1 and 1. One that is not finite is stored as a huge number, which
// survives interpolation and, unlike NaN, means the same on every GPU.
fn is_invalid(value: f32) -> bool {
    return abs(value) > 1e6;
}

fn place_on_scale(value: f32) -> f32 {
    let place = value * item.mapping.x + item.mapping.y;
    if has(LOGARITHMIC) {
        return 1.0 + item.mapping.z * log2(max(place, 1e-37));
    }
    return place;
}

fn from_palette(value: f32) -> vec4f {
    let step = clamp(place_on_scale(value) * PALETTE_STEPS, 0.0, PALETTE_STEPS - 1.0);
    return textureLoad(palette, vec2i(i32(select(step, PALETTE_STEPS, is_invalid(value))), 0), 0);
}

fn albedo(value: f32) -> vec3f {
    if has(MAPPED) {
        return from_palette(value).rgb;
    }
    return item.colour.rgb;
}

// A light at the eye and one above its left shoulder. Seen straight on, a surface has exactly the
// colour that the colour bar shows.
//
// Light adds up in linear space. A gamma of two stands in for that of sRGB, at a fraction of the
// cost.
fn lit(colour: vec3f, normal: vec3f) -> vec3f {
    const KEY = vec3f(-0.3, 0.65, 0.7);
    const HALFWAY = normalize(KEY + vec3f(0.0, 0.0, 1.0));
    let linear = colour * colour;
    let diffuse = min(0.4 + 0.18 * abs(normal.z) + 0.6 * max(dot(normal, KEY), 0.0), 1.1);
    // Shadow on a dark colour would be black, and could be any colour of the bar. So the darker a
    // colour is, the less it is shaded, and the more it shines at a slant.
    let darkness = saturate(1.0 - 8.0 * dot(linear, vec3f(0.3, 0.6, 0.1)));
    let slant = 1.0 - abs(normal.z);
    var light = linear * mix(diffuse, 1.0, 0.6 * darkness) + 0.05 * darkness * slant * slant;
    if !has(FLAT) {
        var gloss = max(dot(normal, HALFWAY), 0.0);
        for (var squarings = 0; squarings < 7; squarings++) {
            gloss *= gloss;
        }
        light += 0.12 * gloss;
    }
    return sqrt(light);
}
