// Arrows, built from the vertex number alone. `vector` runs from tail to tip, about `position`.

const SIDES = 8u;

struct Varying {
    @builtin(position) clip: vec4f,
    @location(0) view: vec3f,
    @location(1) normal: vec3f,
    @location(2) value: f32,
}

@vertex
fn pulled(@builtin(vertex_index) index: u32) -> Varying {
    // For one side's four triangles: the turn, the place along the arrow, the radius, and the
    // normal's share along the arrow. Two are the shaft, one the head's base and one the head.
    var profile = array(
        vec4f(0.0, 0.0, 0.05, 0.0), vec4f(1.0, 0.0, 0.05, 0.0), vec4f(0.0, 0.6, 0.05, 0.0),
        vec4f(1.0, 0.0, 0.05, 0.0), vec4f(1.0, 0.6, 0.05, 0.0), vec4f(0.0, 0.6, 0.05, 0.0),
        vec4f(0.5, 0.6, 0.0, -9.0), vec4f(1.0, 0.6, 0.15, -9.0), vec4f(0.0, 0.6, 0.15, -9.0),
        vec4f(0.0, 0.6, 0.15, 0.3), vec4f(1.0, 0.6, 0.15, 0.3), vec4f(0.5, 1.0, 0.0, 0.3),
    );
    let vertex = vertices[indices[index / (12u * SIDES)]];
    let corner = profile[index % 12u];
    // A stretch turns an arrow as it does a streamline, and leaves it its length.
    let size = length(vertex.vector) * frame.model_length * item.radius;
    let axis = normalize(view_vector(vertex.vector));
    let u = normalize(cross(axis, select(vec3f(0.0, 0.0, 1.0), vec3f(1.0, 0.0, 0.0), abs(axis.z) > 0.9)));
    let angle = 6.2831853 * (f32(index / 12u % SIDES) + corner.x) / f32(SIDES);
    let outwards = u * cos(angle) + cross(axis, u) * sin(angle);

    let centre = view_point(vertex.position);
    let view = centre + (axis * (corner.y - 0.5) + outwards * corner.z) * size;
    let clip = select(NOWHERE, project(view, 0.15 * size), size > 0.0 && is_kept(centre));
    return Varying(clip, view, outwards + axis * corner.w, vertex.value);
}

fn shade(in: Varying, front: bool) -> Shaded {
    let normal = normalize(in.normal);
    let base = albedo(in.value);
    // A pale arrow would be lost on a pale ground, so it darkens towards its rim.
    let paleness = smoothstep(0.55, 0.9, min(base.r, min(base.g, base.b)));
    let rim = 1.0 - smoothstep(0.55, 0.95, abs(normal.z));
    return Shaded(lit(base, normal) * (1.0 - 0.75 * paleness * rim), 1.0, 1.0);
}
