// Dots, and particles that run along traces, as squares shaded like balls.
//
// `extra` is a clock that ticks once between particles. A segment draws the particle that is on
// it at the moment, so animation changes one uniform. A dot is a segment from a point to itself.

struct Varying {
    @builtin(position) clip: vec4f,
    @location(0) view: vec3f,
    @location(1) offset: vec2f,
    @location(2) value: f32,
}

@vertex
fn pulled(@builtin(vertex_index) index: u32) -> Varying {
    let ends = vec2u(indices[2u * (index / 6u)], indices[2u * (index / 6u) + 1u]);
    let start = vertices[ends.x];
    let end = vertices[ends.y];
    let clock = vec2f(bitcast<f32>(start.extra), bitcast<f32>(end.extra)) - item.phase;
    let tick = ceil(min(clock.x, clock.y));
    let along = select((tick - clock.x) / (clock.y - clock.x), 0.0, clock.x == clock.y);

    let view = view_point(mix(start.position, end.position, along));
    let offset = 2.0 * vec2f(square_corner(index)) - 1.0;
    let radius = radius_at(view);
    let shown = (ends.x == ends.y || tick < max(clock.x, clock.y)) && is_kept(view);
    let clip = select(NOWHERE, project(view + vec3f(offset * radius, 0.0), radius), shown);
    return Varying(clip, view, offset, mix(start.value, end.value, along));
}

fn shade(in: Varying, front: bool) -> Shaded {
    let square = dot(in.offset, in.offset);
    let normal = normalize(vec3f(in.offset, sqrt(max(1.0 - square, 1e-4))));
    return Shaded(lit(albedo(in.value), normal), f32(square <= 1.0), 1.0);
}
