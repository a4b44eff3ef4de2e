// Ambient occlusion from the depths alone, at half the picture's resolution.
//
// Samples come in opposite pairs. On a plane the one rises as far as the other falls, so only
// hollows are shaded, and a flat cut keeps the colours of the bar at any slant.

const PAIRS = 4;

@group(1) @binding(0) var depths: texture_2d<f32>;

@fragment
fn occlusion(screen: Screen) -> @location(0) vec4f {
    let texel = vec2i(screen.position.xy);
    let centre = (2 * texel + 1) * SIDE;
    let depth = depth_at(depths, centre);
    if depth == 0.0 {
        discard;
    }
    // The sixteen texels of a square look along different spirals, and are then averaged.
    let pattern = f32((texel.x & 3) + 4 * (texel.y & 3));
    let lead = fract(pattern * 7.0 / 16.0);
    let angle = pattern * (3.1415927 / 16.0);
    var direction = vec2f(cos(angle), sin(angle));
    let points_per_depth = 1.0 / depth_per_point(depth);
    var sum = 0.0;
    for (var pair = 0; pair < PAIRS; pair++) {
        let share = (f32(pair) + lead + 0.5) / (f32(PAIRS) + 0.5);
        let reach = frame.occlusion_radius * share * (0.3 + 0.7 * share);
        let offset = vec2i(round(direction * reach * frame.samples_per_point));
        let heights = (vec2f(depth_at(depths, centre + offset), depth_at(depths, centre - offset)) - depth) * points_per_depth;
        let sines = heights * inverseSqrt(heights * heights + reach * reach);
        // What floats far in front hides little of the sky.
        let gap = max(heights.x, heights.y) / (2.5 * frame.occlusion_radius);
        sum += saturate(sines.x + sines.y - 0.08) / (1.0 + gap * gap);
        // The golden angle spreads the directions evenly.
        direction = mat2x2f(-0.7373688, 0.6754903, -0.6754903, -0.7373688) * direction;
    }
    return vec4f(sum / f32(PAIRS));
}
