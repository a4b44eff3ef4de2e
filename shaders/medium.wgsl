// Volume rendering: each pixel's ray is marched through the voxels, which emit and absorb.

// For each voxel, its value times its share within the mesh, and that share.
@group(2) @binding(0) var voxels: texture_3d<f32>;
@group(2) @binding(1) var trilinear: sampler;
@group(3) @binding(0) var opaque_depth: texture_2d<f32>;

// Once less light than this gets through, the rest of the ray cannot change the pixel.
const OPAQUE = 0.002;

fn most_beyond(view: vec3f) -> f32 {
    var most = -1e3;
    for (var number = 0u; number < CLIP_COUNT; number++) {
        most = max(most, beyond(number, view));
    }
    return most;
}

// How far the rays through the corner samples of a pixel go before something opaque stops them.
fn stops(pixel: vec2i) -> vec4f {
    let first = pixel * SIDE;
    let last = first + SIDE - 1;
    return vec4f(
        distance_at(textureLoad(opaque_depth, first, 0).x),
        distance_at(textureLoad(opaque_depth, vec2i(last.x, first.y), 0).x),
        distance_at(textureLoad(opaque_depth, vec2i(first.x, last.y), 0).x),
        distance_at(textureLoad(opaque_depth, last, 0).x),
    );
}

@fragment
fn march(screen: Screen) -> @location(0) vec4f {
    // The ray's parameter is the distance along -z.
    let across = screen.place * frame.lens.xy + frame.lens.zw;
    let eye = vec3f(across * (1.0 - frame.perspective), 0.0);
    let direction = vec3f(across * frame.perspective, -1.0);

    // In the box's own coordinates, it spans the unit cube.
    let eye_in_model = frame.model_from_view * (eye - frame.view_from_model[3].xyz);
    let origin = (eye_in_model - item.box_start) / item.box_size;
    let slope = frame.model_from_view * direction / item.box_size;
    let safe_slope = select(slope, vec3f(1e-12), abs(slope) < vec3f(1e-12));
    let enters = min(-origin / safe_slope, (1.0 - origin) / safe_slope);
    let leaves = max(-origin / safe_slope, (1.0 - origin) / safe_slope);
    let ends = min(stops(vec2i(screen.position.xy)), vec4f(min(leaves.x, min(leaves.y, leaves.z))));
    let start = max(max(enters.x, enters.y), max(enters.z, frame.near));
    let span = max(max(ends.x, ends.y), max(ends.z, ends.w)) - start;
    if span <= 0.0 {
        discard;
    }

    // Equal steps fill the span exactly, so a uniform medium has its exact absorption.
    let count = ceil(span * length(direction) / item.step);
    let step = span / count;
    let thicknesses = step * length(direction) / item.thickness;
    var sum = vec4f(0.0);
    var transmitted = 1.0;
    var before = most_beyond(eye + start * direction);
    for (var number = 0.0; number < count && transmitted > OPAQUE; number += 1.0) {
        let middle = start + (number + 0.5) * step;
        let voxel = textureSampleLevel(voxels, trilinear, origin + middle * slope, 0.0).xy;
        var filled = voxel.y;
        if CLIP_COUNT > 0u {
            let after = most_beyond(eye + (middle + 0.5 * step) * direction);
            filled *= saturate(-min(before, after) / max(abs(after - before), 1e-12));
            before = after;
        }
        let entry = from_palette(voxel.x / max(voxel.y, 1e-4));
        // The palette holds the root of the opacity, which leaves more steps for thin media.
        let passing = pow(max(1.0 - entry.a * entry.a, 1e-4), filled * thicknesses);
        let colour = select(item.colour.rgb, entry.rgb, has(MAPPED));
        let open_rays = dot(select(vec4f(0.0), vec4f(0.25), ends > vec4f(middle)), vec4f(1.0));
        sum += vec4f(colour, 1.0) * transmitted * (1.0 - passing) * open_rays;
        transmitted *= passing;
    }
    return sum;
}
