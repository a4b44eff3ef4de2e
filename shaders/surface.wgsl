// Triangles. `vector` is the centre to shrink towards, and `extra` the packed normal.

struct Varying {
    @builtin(position) clip: vec4f,
    @location(0) view: vec3f,
    @location(1) normal: vec3f,
    @location(2) value: f32,
    // For each side that shows the mesh, zero on it and one at the opposite corner. Else one.
    @location(3) sides: vec3f,
    // The position and the value again, without reaching beyond the triangle.
    @location(4) @interpolate(perspective, centroid) within: vec4f,
}

fn place(vertex: Vertex) -> Varying {
    let view = view_point(mix(vertex.position, vertex.vector, item.shrink));
    let normal = vec3f((vec3u(vertex.extra) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) - 511.0;
    let dropped = has(BY_CENTRE) && !is_kept(view_point(vertex.vector));
    let clip = select(project(view, 0.0), NOWHERE, dropped);
    return Varying(clip, view, view_vector(normal), vertex.value, vec3f(1.0), vec4f(view, vertex.value));
}

@vertex
fn indexed(vertex: Vertex) -> Varying {
    return place(vertex);
}

fn sides(bits: u32, index: u32) -> vec3f {
    let hidden = vec3f((vec3u(~bits) >> vec3u(0u, 1u, 2u)) & vec3u(1u));
    return max(hidden, vec3f(vec3u(index % 3u) == vec3u(2u, 0u, 1u)));
}

// Edges need each triangle to have its own corners, so here the shader follows the indices.
@vertex
fn pulled(@builtin(vertex_index) index: u32) -> Varying {
    var out = place(vertices[indices[index]]);
    let triangle = index / 3u;
    out.sides = sides(edge_bits[triangle / 4u] >> (8u * (triangle % 4u)), index);
    return out;
}

// A compute shader's triangles have their own corners, and their edge bits in `vector`.
@vertex
fn emitted(vertex: Vertex, @builtin(vertex_index) index: u32) -> Varying {
    var out = place(vertex);
    out.sides = sides(select(0u, u32(vertex.vector.x), has(EDGES)), index);
    return out;
}

// How much of a pixel a line covers that passes `pixels` away and is `points` wide.
fn stroke(pixels: f32, points: f32) -> f32 {
    return saturate(0.5 * points * frame.pixels_per_point + 0.5 - pixels);
}

fn facing_normal(in: Varying, front: bool) -> vec3f {
    let own = cross(dpdy(in.view), dpdx(in.view)) / unit_at(in.view) / unit_at(in.view);
    let flat_normal = own * sign(dot(own, to_eye(in.view)));
    return normalize(select(select(-in.normal, in.normal, front), flat_normal, has(FLAT)));
}

fn shade(in: Varying, normal: vec3f) -> vec4f {
    let base = albedo(in.within.w);
    var colour = lit(base, normal, in.view);
    // Lines are dark, except on what is too dark for that.
    let dark = dot(base, vec3f(0.3, 0.6, 0.1)) < 0.2;
    let ink = select(0.25 * colour, mix(colour, vec3f(1.0), 0.3), dark);

    let band = place_on_scale(in.value) * (item.isolines + 1.0);
    let nearest = clamp(round(band), 1.0, item.isolines);
    let to_isoline = abs(band - nearest) / max(length(vec2f(dpdx(band), dpdy(band))), 1e-12);
    let has_isolines = item.isolines > 0.0 && !is_invalid(in.value) && fwidth(band) > 1e-6;
    colour = mix(colour, ink, select(0.0, stroke(to_isoline, 1.3), has_isolines));

    let slopes = sqrt(dpdx(in.sides) * dpdx(in.sides) + dpdy(in.sides) * dpdy(in.sides));
    let to_sides = abs(in.sides) / max(slopes, vec3f(1e-9));
    let edge = stroke(min(to_sides.x, min(to_sides.y, to_sides.z)), select(0.9, 1.2, has(EDGES_ONLY)));
    let share = kept_share(in.within.xyz);
    if has(EDGES_ONLY) {
        return vec4f(select(item.ink.rgb, base, has(MAPPED)), edge * share);
    }
    return vec4f(mix(colour, ink, edge * item.ink.a), share);
}

@fragment
fn opaque(in: Varying, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    return shade(in, facing_normal(in, front));
}

// A film seen at a slant is thicker, which makes the shape of a clear surface visible.
@fragment
fn clear(in: Varying, @builtin(front_facing) front: bool) -> Translucent {
    let normal = facing_normal(in, front);
    let slant = inverseSqrt(max(abs(dot(normal, to_eye(in.view))), 0.1));
    return translucent(shade(in, normal), 1.0 - pow(1.0 - item.colour.a, slant), in.view);
}
