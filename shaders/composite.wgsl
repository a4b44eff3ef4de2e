// Lays the weighted mean of all translucent fragments over the opaque picture.

@group(0) @binding(0) var colours: texture_2d<f32>;
@group(0) @binding(1) var weights: texture_2d<f32>;

@vertex
fn whole_picture(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index & 2u) * 2.0 - 1.0, 0.0, 1.0);
}

@fragment
fn composite(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let sum = textureLoad(colours, vec2u(position.xy), 0);
    let weight = textureLoad(weights, vec2u(position.xy), 0).r;
    return vec4f(sum.rgb / max(weight, 1e-5), 1.0 - sum.a);
}
