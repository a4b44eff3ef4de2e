// Puts a pixel together from its samples: the opaque colour with its shadows and silhouettes, then
// any medium, then the translucent layers from back to front. Colours are premultiplied.

override HAS_DEPTH_CUES: bool = false;
override HAS_MEDIUM: bool = false;
// How many translucent layers were peeled. With none, nothing is translucent.
override PEELS: i32 = 0;

// The deepest hollow keeps this share of its light, and a silhouette this.
const LEAST_LIGHT = 0.35;
const SILHOUETTE_LIGHT = 0.3;

@group(1) @binding(0) var colours: texture_2d<f32>;
@group(1) @binding(1) var depths: texture_2d<f32>;
@group(1) @binding(2) var medium: texture_2d<f32>;
@group(1) @binding(3) var first_peel: texture_2d<f32>;
@group(1) @binding(4) var second_peel: texture_2d<f32>;
@group(1) @binding(5) var third_peel: texture_2d<f32>;
@group(1) @binding(6) var tail_colours: texture_2d<f32>;
@group(1) @binding(7) var tail_weights: texture_2d<f32>;
@group(1) @binding(8) var occlusion: texture_2d<f32>;
@group(1) @binding(9) var bilinear: sampler;

fn over(front: vec4f, back: vec4f) -> vec4f {
    return front + (1.0 - front.a) * back;
}

// The occlusion at a place that is given in its own texels.
fn occlusion_at(place: vec2f) -> f32 {
    return textureSampleLevel(occlusion, bilinear, place / vec2f(textureDimensions(occlusion)), 0.0).x;
}

// A pass of its own: the mean of the sixteen texels around this one's first corner.
@fragment
fn blur(screen: Screen) -> @location(0) vec4f {
    let corner = floor(screen.position.xy);
    let above = occlusion_at(corner + vec2f(-1.0, -1.0)) + occlusion_at(corner + vec2f(1.0, -1.0));
    let below = occlusion_at(corner + vec2f(-1.0, 1.0)) + occlusion_at(corner + vec2f(1.0, 1.0));
    return vec4f(0.25 * (above + below));
}

// The light of an opaque sample, which is less right behind the rim of something nearer.
fn light_at(place: vec2i, ambient: f32) -> f32 {
    let depth = textureLoad(depths, place, 0).x;
    // Neighbouring samples look along different diagonals.
    let reach = max(i32(0.6 * frame.samples_per_point), 1);
    let offset = vec2i(reach, reach * (1 - 2 * ((place.x + place.y) & 1)));
    let ahead = depth_at(depths, place + offset);
    let behind = depth_at(depths, place - offset);
    let jump = (ahead + behind - 2.0 * depth) / depth_per_point(depth);
    let light = ambient * mix(1.0, SILHOUETTE_LIGHT, saturate((jump - 4.0) / 12.0));
    return select(light, 1.0, depth == 0.0);
}

fn translucent_at(place: vec2i) -> vec4f {
    let sum = textureLoad(tail_colours, place, 0);
    let mean = sum.rgb / max(textureLoad(tail_weights, place, 0).x, 1e-5);
    var colour = vec4f(mean, 1.0) * (1.0 - sum.a);
    if PEELS > 2 {
        colour = over(textureLoad(third_peel, place, 0), colour);
    }
    if PEELS > 1 {
        colour = over(textureLoad(second_peel, place, 0), colour);
    }
    return over(textureLoad(first_peel, place, 0), colour);
}

@fragment
fn resolve(screen: Screen) -> @location(0) vec4f {
    let pixel = vec2i(screen.position.xy);
    if !HAS_MEDIUM && PEELS == 0 {
        // The picture starts as the background, and a software adapter saves much by leaving it so.
        let first = textureLoad(colours, pixel * SIDE, 0);
        let last = textureLoad(colours, pixel * SIDE + SIDE - 1, 0);
        let across = textureLoad(colours, pixel * SIDE + vec2i(SIDE - 1, 0), 0);
        let down = textureLoad(colours, pixel * SIDE + vec2i(0, SIDE - 1), 0);
        let background = frame.background;
        let change = abs(first - background) + abs(last - background) + abs(across - background) + abs(down - background);
        if dot(change, vec4f(1.0)) < 1e-3 {
            discard;
        }
    }
    var ambient = 1.0;
    if HAS_DEPTH_CUES {
        ambient = max(1.0 - 1.5 * occlusion_at(0.5 * screen.position.xy + 0.5), LEAST_LIGHT);
    }
    var sum = vec4f(0.0);
    for (var number = 0; number < SIDE * SIDE; number++) {
        let place = pixel * SIDE + vec2i(number % SIDE, number / SIDE);
        var colour = textureLoad(colours, place, 0);
        if HAS_DEPTH_CUES {
            // The root takes the light from linear space into that of the colours.
            colour = vec4f(colour.rgb * sqrt(light_at(place, ambient)), colour.a);
        }
        if HAS_MEDIUM {
            colour = over(textureLoad(medium, pixel, 0), colour);
        }
        if PEELS > 0 {
            colour = over(translucent_at(place), colour);
        }
        sum += colour;
    }
    return sum / f32(SIDE * SIDE);
}
