// Lines and tubes, as ribbons that face the eye and are lit as if they were round.
// On a trace, `vector` is the tangent or zero; FLAT segments stand alone. `extra` is a clock that
// ticks once between particles, by which their trails fade.

struct Varying {
    @builtin(position) clip: vec4f,
    @location(0) view: vec3f,
    @location(1) across: vec3f,
    @location(2) value: f32,
    // From -1 on one border to 1 on the other.
    @location(3) side: f32,
    @location(4) clock: f32,
}

@vertex
fn pulled(@builtin(vertex_index) index: u32) -> Varying {
    let first = 2u * (index / 6u);
    let corner = square_corner(index);
    let end = corner.x;
    let side = 2.0 * f32(corner.y) - 1.0;
    let vertex = vertices[indices[first + end]];
    let chord = vertices[indices[first + 1u]].position - vertices[indices[first]].position;
    let tangent = view_vector(normalize(select(vertex.vector, chord, has(FLAT) || all(vertex.vector == vec3f(0.0)))));

    let view = view_point(vertex.position);
    let across = normalize(cross(tangent, normalize(towards_eye(view))) + vec3f(1e-9, 0.0, 0.0));
    let radius = radius_at(view);
    let clip = select(project(view + across * side * radius, radius), NOWHERE, all(chord == vec3f(0.0)));
    return Varying(clip, view, across, vertex.value, side, bitcast<f32>(vertex.extra) - item.phase);
}

fn shade(in: Varying, front: bool) -> Shaded {
    var colour = albedo(in.value);
    if !has(FLAT) {
        let side = clamp(in.side, -1.0, 1.0) * select(0.8, 1.0, has(IN_WORLD));
        colour = lit(colour, normalize(in.across * side + vec3f(0.0, 0.0, sqrt(1.0 - side * side))));
    }
    return Shaded(colour, trimmed(in.view) * select(1.0, fract(in.clock), has(FADING)), 1.0);
}
