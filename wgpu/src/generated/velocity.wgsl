// Generated from velocity.glsl by scripts/generate.
// Motion for vblur, for the fragment shader of a geometry pass. Self-contained: paste or include it.
//
// Hand each clip position from the vertex shader to the fragment shader undivided. Dividing by w per vertex goes
// wrong on large triangles, and behind the camera.

// How far a point lies, in uv (x right, y down), from where it is now. Finite and rightly directed even when
// `clip_then` is behind the camera.
fn vblur_offset_uv(clip_now: vec4f, clip_then: vec4f) -> vec2f {
    // 1 where clip space's y points down the picture, as in Vulkan. -1 where it points up, as in Direct3D and WebGPU.
    let Y_DOWN = -1.0;
    let LONGEST_NDC = 8.0;
    // This is (ndc_then - ndc_now) * w_then. Its direction is the way the point sets off across the screen,
    // whatever the sign of w_then.
    let heading = clip_then.xy - clip_now.xy / clip_now.w * clip_then.w;
    let w = max(clip_then.w, max(abs(heading.x), abs(heading.y)) / LONGEST_NDC);
    let offset_uv = vec2f(0.5, 0.5 * Y_DOWN) * heading / max(w, 1e-30);
    // Neither what is left by rounding nor NaN is motion. By its bits, as fast math assumes that there is no NaN.
    let size = bitcast<u32>(dot(offset_uv, offset_uv));
    let moves = size > bitcast<u32>(1e-12f) && size < bitcast<u32>(1e30f);
    return select(vec2f(0.0, 0.0), offset_uv, moves);
}

// Current minus previous position in uv, for an RG16F target.
fn vblur_velocity_uv(clip_now: vec4f, clip_previous: vec4f) -> vec2f {
    return vec2f(0.0, 0.0) - vblur_offset_uv(clip_now, clip_previous);
}

// An offset in pixels, as two half floats.
fn vblur_packed_offset(clip_now: vec4f, clip_then: vec4f, viewport_px: vec2f) -> u32 {
    let LONGEST_PX = vec2f(60000.0, 60000.0);
    return pack2x16float(clamp(vblur_offset_uv(clip_now, clip_then) * viewport_px, -LONGEST_PX, LONGEST_PX));
}

// A point's path through the exposure, for an RGBA32UI target: its offsets at the four instants named. It is never
// zero, which so can mark the pixels of a hidden layer that hold nothing.
fn vblur_path(clip_now: vec4f, clip_open: vec4f, clip_half_open: vec4f, clip_half_closed: vec4f, clip_closed: vec4f,
                 viewport_px: vec2f) -> vec4u {
    return vec4u(vblur_packed_offset(clip_now, clip_half_open, viewport_px) | 1u,
                 vblur_packed_offset(clip_now, clip_open, viewport_px),
                 vblur_packed_offset(clip_now, clip_half_closed, viewport_px) | 1u,
                 vblur_packed_offset(clip_now, clip_closed, viewport_px));
}
