struct Matrices {
    clip_from_model: mat4x4f,
    previous_clip_from_model: mat4x4f,
}

@group(0) @binding(0) var<uniform> matrices: Matrices;

struct Vertex {
    @builtin(position) position: vec4f,
    @location(0) clip: vec4f,
    @location(1) previous_clip: vec4f,
}

struct Targets {
    @location(0) colour: vec4f,
    @location(1) velocity: vec2f,
}

@vertex
fn vertex(@location(0) position: vec4f) -> Vertex {
    let clip = matrices.clip_from_model * position;
    return Vertex(clip, clip, matrices.previous_clip_from_model * position);
}

@fragment
fn fragment(in: Vertex) -> Targets {
    return Targets(vec4f(1.0), in.clip.xy / in.clip.w - in.previous_clip.xy / in.previous_clip.w);
}
