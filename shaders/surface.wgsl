// Triangles. `extra` is the packed normal. With BY_CENTRE, `vector` is the centre to shrink towards.
// Without, it is the normal in full, as the gentle slopes of a stretched domain need it.

struct Varying {
    @builtin(position) clip: vec4f,
    @location(0) view: vec3f,
    @location(1) normal_and_value: vec4f,
    // For each side that shows the mesh, zero on it and one at the opposite corner. Else one.
    @location(2) sides: vec3f,
}

fn place(vertex: Vertex, is_packed: bool) -> Varying {
    var position = vertex.position;
    var is_dropped = false;
    if has(BY_CENTRE) {
        position = mix(position, vertex.vector, item.shrink);
        is_dropped = !is_kept(view_point(vertex.vector));
    }
    let view = view_point(position);
    let packed = vec3f((vec3u(vertex.extra) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) - 511.0;
    let normal = select(vertex.vector, packed, is_packed) * frame.model_from_view;
    let clip = select(project(view, 0.0), NOWHERE, is_dropped);
    return Varying(clip, view, vec4f(normal, vertex.value), vec3f(1.0));
}

@vertex
fn indexed(vertex: Vertex) -> Varying {
    return place(vertex, has(BY_CENTRE));
}

fn sides(bits: u32, index: u32) -> vec3f {
    let hidden = vec3f((vec3u(~bits) >> vec3u(0u, 1u, 2u)) & vec3u(1u));
    return max(hidden, vec3f(vec3u(index % 3u) == vec3u(2u, 0u, 1u)));
}

// Edges need each triangle to have its own corners, so here the shader follows the indices.
@vertex
fn pulled(@builtin(vertex_index) index: u32) -> Varying {
    var out = place(vertices[indices[index]], has(BY_CENTRE));
    let triangle = index / 3u;
    out.sides = sides(edge_bits[triangle / 4u] >> (8u * (triangle % 4u)), index);
    return out;
}

// A compute shader's triangles have their own corners, and their edge bits in `vector`.
@vertex
fn emitted(vertex: Vertex, @builtin(vertex_index) index: u32) -> Varying {
    var out = place(vertex, true);
    out.sides = sides(u32(vertex.vector.x), index);
    return out;
}

// How much of a sample a line covers that passes `samples` away and is `points` wide.
fn stroke(samples: f32, points: f32) -> f32 {
    return saturate(0.5 * points * frame.samples_per_point + 0.5 - samples);
}

fn facing_normal(in: Varying, front: bool) -> vec3f {
    if has(FLAT) {
        // Measured in points, the derivatives cannot underflow however close the camera is.
        let scale = 1.0 / unit_at(in.view);
        let own = cross(dpdy(in.view) * scale, dpdx(in.view) * scale);
        return normalize(select(-own, own, dot(own, towards_eye(in.view)) > 0.0));
    }
    return normalize(in.normal_and_value.xyz) * select(-1.0, 1.0, front);
}

fn isoline_coverage(value: f32) -> f32 {
    let band = place_on_scale(value) * (item.isolines + 1.0);
    let slope = length(vec2f(dpdx(band), dpdy(band)));
    let away = abs(band - clamp(round(band), 1.0, item.isolines)) / max(slope, 1e-12);
    return select(0.0, stroke(away, 1.3), !is_invalid(value) && slope > 5e-7);
}

fn edge_coverage(sides: vec3f, points: f32) -> f32 {
    let slopes = sqrt(dpdx(sides) * dpdx(sides) + dpdy(sides) * dpdy(sides));
    let away = abs(sides) / max(slopes, vec3f(1e-9));
    return stroke(min(away.x, min(away.y, away.z)), points);
}

fn shade(in: Varying, front: bool) -> Shaded {
    let value = in.normal_and_value.w;
    let base = albedo(value);
    let coverage = select(trimmed(in.view), 1.0, has(BY_CENTRE));
    if has(EDGES_ONLY) {
        let colour = select(item.ink.rgb, base, has(MAPPED));
        return Shaded(colour, coverage * edge_coverage(in.sides, 1.2), 1.0);
    }
    let normal = facing_normal(in, front);
    var colour = lit(base, normal);
    // Lines are darker than their ground, except on black, so they do not flip within a part.
    let ink = 0.2 * colour + 0.05 + saturate(0.25 - dot(base, vec3f(1.0)));
    if has(ISOLINES) {
        colour = mix(colour, ink, isoline_coverage(value));
    }
    if has(EDGES) {
        colour = mix(colour, ink, item.ink.a * edge_coverage(in.sides, 0.9));
    }
    // A film seen at a slant is thicker, which makes the shape of a clear surface visible.
    return Shaded(colour, coverage, inverseSqrt(max(abs(normal.z), 0.1)));
}
