#version 450
// Adds one picture to a running sum. Each pixel of the sum receives a block of `supersample` squared pixels.

layout(push_constant) uniform AccumulateConstants {
    int margin_px;
    int supersample;
    int has_earlier;
    // The rest is for a rolling shutter. Times are in frames from the top edge's opening.
    int curve;
    vec2 part_times;
    float row_delay;
    float row_exposure;
};
layout(binding = BIND_COLOUR) uniform sampler2D colour_image;
layout(binding = BIND_SECOND_COLOUR) uniform sampler2D earlier_sum_image;
layout(location = 0) out vec4 sum;

// The share of this row's light that has come in by a time, for each `ShutterCurve` in order.
float light_by(float time) {
    const float TURN = 6.2831853;
    float t = clamp((time - gl_FragCoord.y * row_delay) / max(row_exposure, 1e-9), 0.0, 1.0);
    float ramped = t < 0.5 ? 2.0 * t * t : 1.0 - 2.0 * (1.0 - t) * (1.0 - t);
    return curve == 0 ? t : curve == 1 ? ramped : t - sin(TURN * t) / TURN;
}

void main() {
    float weight = row_delay > 0.0 ? light_by(part_times.y) - light_by(part_times.x) : 1.0;
    ivec2 first = ivec2(gl_FragCoord.xy) * supersample + margin_px;
    sum = has_earlier != 0 ? texelFetch(earlier_sum_image, ivec2(gl_FragCoord.xy), 0) : vec4(0.0);
    for (int i = 0; i < supersample * supersample; i++) {
        vec4 colour = texelFetch(colour_image, first + ivec2(i % supersample, i / supersample), 0);
        // Rows that take no light were not drawn, and may hold anything.
        sum += weight > 0.0 ? colour * weight : vec4(0.0);
    }
}
