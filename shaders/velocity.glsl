// Motion for vblur, for the fragment shader of a geometry pass. Self-contained: paste or include it.
//
// Hand each clip position from the vertex shader to the fragment shader undivided. Dividing by w per vertex goes
// wrong on large triangles, and behind the camera.

// How far a point lies, in uv (x right, y down), from where it is now. Finite and rightly directed even when
// `clip_then` is behind the camera.
vec2 vblur_offset_uv(vec4 clip_now, vec4 clip_then) {
    // 1 where clip space's y points down the picture, as in Vulkan. -1 where it points up, as in Direct3D and WebGPU.
    const float Y_DOWN = 1.0;
    const float LONGEST_NDC = 8.0;
    // This is (ndc_then - ndc_now) * w_then. Its direction is the way the point sets off across the screen,
    // whatever the sign of w_then.
    vec2 heading = clip_then.xy - clip_now.xy / clip_now.w * clip_then.w;
    float w = max(clip_then.w, max(abs(heading.x), abs(heading.y)) / LONGEST_NDC);
    vec2 offset_uv = vec2(0.5, 0.5 * Y_DOWN) * heading / max(w, 1e-30);
    // Neither what is left by rounding nor NaN is motion. By its bits, as fast math assumes that there is no NaN.
    uint size = floatBitsToUint(dot(offset_uv, offset_uv));
    bool moves = size > floatBitsToUint(1e-12) && size < floatBitsToUint(1e30);
    return moves ? offset_uv : vec2(0.0, 0.0);
}

// Current minus previous position in uv, for an RG16F target.
vec2 vblur_velocity_uv(vec4 clip_now, vec4 clip_previous) {
    return vec2(0.0, 0.0) - vblur_offset_uv(clip_now, clip_previous);
}

// An offset in pixels, as two half floats.
uint vblur_packed_offset(vec4 clip_now, vec4 clip_then, vec2 viewport_px) {
    const vec2 LONGEST_PX = vec2(60000.0, 60000.0);
    return packHalf2x16(clamp(vblur_offset_uv(clip_now, clip_then) * viewport_px, -LONGEST_PX, LONGEST_PX));
}

// A point's path through the exposure, for an RGBA32UI target: its offsets at the four instants named. It is never
// zero, which so can mark the pixels of a hidden layer that hold nothing.
uvec4 vblur_path(vec4 clip_now, vec4 clip_open, vec4 clip_half_open, vec4 clip_half_closed, vec4 clip_closed,
                 vec2 viewport_px) {
    return uvec4(vblur_packed_offset(clip_now, clip_half_open, viewport_px) | 1u,
                 vblur_packed_offset(clip_now, clip_open, viewport_px),
                 vblur_packed_offset(clip_now, clip_half_closed, viewport_px) | 1u,
                 vblur_packed_offset(clip_now, clip_closed, viewport_px));
}
