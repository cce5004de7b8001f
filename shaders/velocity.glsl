// Motion for vblur, for the fragment shader of a geometry pass. Self-contained: paste or include it.
//
// Hand each clip position from the vertex shader to the fragment shader undivided. Dividing by w per vertex goes
// wrong on large triangles, and behind the camera.

// Clear a hidden layer's path images to this: it marks the pixels with nothing hidden in them.
const float VBLUR_NO_SURFACE = 60000.0;

// How far a point lies, in uv (x right, y down), from where it is now. Finite and rightly directed even when
// `clip_then` is behind the camera.
vec2 vblur_offset_uv(vec4 clip_now, vec4 clip_then) {
    // This is (ndc_then - ndc_now) * w_then. Its direction is the way the point sets off across the screen,
    // whatever the sign of w_then.
    vec2 heading = clip_then.xy - clip_now.xy / clip_now.w * clip_then.w;
    const float LONGEST_NDC = 8.0;
    float w = max(clip_then.w, max(abs(heading.x), abs(heading.y)) / LONGEST_NDC);
    vec2 offset_uv = w > 0.0 ? 0.5 * heading / w : vec2(0.0);
    // What is left by rounding is not motion. NaN fails the comparison too.
    return dot(offset_uv, offset_uv) > 1e-12 ? offset_uv : vec2(0.0);
}

// Current minus previous position in uv, for an RG16F target.
vec2 vblur_velocity_uv(vec4 clip_now, vec4 clip_previous) {
    return vec2(0.0) - vblur_offset_uv(clip_now, clip_previous);
}

// Half of a point's path through the exposure, for an RGBA16F target: its offsets in pixels half-way to the
// shutter's opening (or closing), and at it.
vec4 vblur_path_px(vec4 clip_now, vec4 clip_half_way, vec4 clip_end, vec2 viewport_px) {
    return vec4(vblur_offset_uv(clip_now, clip_half_way), vblur_offset_uv(clip_now, clip_end)) * viewport_px.xyxy;
}
