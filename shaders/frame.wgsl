// The camera, and what a depth says about distance.
//
// Positions arrive in a space in which the mesh fits the unit ball. Everything after the vertex
// stage happens in view space, where the stretched drawing does, and the eye looks along -z.
// Depth runs from one at the near plane to zero at the far one.

struct Frame {
    clip_from_view: mat4x4f,
    view_from_model: mat4x4f,
    // The inverse for directions. It is no mere turn, since the scene may stretch the axes.
    model_from_view: mat3x3f,
    // A place on the screen times xy plus zw is the place in view space: in perspective, at
    // distance one.
    lens: vec4f,
    background: vec4f,
    // The length of a point of the picture: in perspective, at distance one.
    unit: f32,
    // One in perspective, and zero if the camera is orthographic.
    perspective: f32,
    samples_per_point: f32,
    // The z of the mesh's centre.
    centre_z: f32,
    near: f32,
    far: f32,
    // The least length that single precision tells apart in depth.
    least_lift: f32,
    // How far away a thing still shades another, in points.
    occlusion_radius: f32,
    // A depth times x plus y is the change in depth over the length of a point.
    depth_per_point: vec2f,
    // The length in view space of a unit of the model, along the axis that is stretched least.
    model_length: f32,
}

// The samples along each side of a pixel.
override SIDE: i32 = 1;

@group(0) @binding(0) var<uniform> frame: Frame;

fn unit_at(view: vec3f) -> f32 {
    return frame.unit * mix(1.0, -view.z, frame.perspective);
}

// The direction to the eye, which is not of unit length.
fn towards_eye(view: vec3f) -> vec3f {
    return mix(vec3f(0.0, 0.0, 1.0), -view, frame.perspective);
}

fn distance_at(depth: f32) -> f32 {
    let shift = depth * (frame.far - frame.near);
    return select(frame.far - shift, frame.near * frame.far / (frame.near + shift), frame.perspective > 0.0);
}

fn depth_per_point(depth: f32) -> f32 {
    return depth * frame.depth_per_point.x + frame.depth_per_point.y;
}

// Beyond the picture there is only background.
fn depth_at(depths: texture_2d<f32>, place: vec2i) -> f32 {
    let within = clamp(place, vec2i(0), vec2i(textureDimensions(depths)) - 1);
    return select(0.0, textureLoad(depths, within, 0).x, all(place == within));
}

struct Screen {
    @builtin(position) position: vec4f,
    // From -1 to 1, rightwards and upwards.
    @location(0) place: vec2f,
}

// One triangle that covers the picture.
@vertex
fn whole_picture(@builtin(vertex_index) index: u32) -> Screen {
    let place = vec2f(f32(index & 1u) * 4.0 - 1.0, f32(index & 2u) * 2.0 - 1.0);
    return Screen(vec4f(place, 0.0, 1.0), place);
}
