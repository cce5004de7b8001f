#version 450
// Packs all that a `reconstruct` tap needs into one texel: velocity in x; depth, and the turn in 7 bits, in y.
#include "blur/common.glsl"
#include "blur/history.glsl"

layout(location = 0) out uvec2 motion;

const float SHARPEST_TURN = 2.0;

// Radians a frame by which the path bends, from where the same point was heading a frame ago. Zero where the
// history shows another surface, or a bounce: neither keeps the speed and roughly the direction.
float turn_since(vec2 previous, vec2 current) {
    float speed_ratio_squared = length_squared(previous) / length_squared(current);
    float turn = atan(previous.x * current.y - previous.y * current.x, dot(previous, current));
    return speed_ratio_squared > 0.6 && speed_ratio_squared < 1.67 && abs(turn) < SHARPEST_TURN ? turn : 0.0;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 chord = velocity_px_at(velocity_image, pixel);
    vec2 origin = gl_FragCoord.xy - chord;
    vec2 previous = unpackHalf2x16(texelFetch(history_image, pixel_at(origin), 0).x);
    float turn = has_history != 0 && is_drawn(origin) ? turn_since(previous, chord) : 0.0;

    // The chord from the last frame lags the path by half the turn, and is shorter than the arc.
    // Its tangent now is chord * (h cot h + i h) for h = turn / 2.
    float h = 0.5 * turn;
    vec2 tangent = chord * (1.0 - h * h / 3.0) + vec2(-chord.y, chord.x) * h;
    uint depth_bits = floatBitsToUint(fetch(depth_image, pixel).r);
    // Depth is never negative, so its sign bit is free to lose.
    motion = uvec2(pack_velocity(tangent), (depth_bits << 1 & ~0x7fu) | uint(round(turn * 31.0) + 64.0));
}
