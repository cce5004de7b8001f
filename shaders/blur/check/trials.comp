#version 450
// Gathers the evidence for a verdict, on a grid of pixels. A trial changes the velocity as one mistake would have to
// be undone, and sums the mismatch that is left. Each invocation does one row of one trial; verdict.rs adds them up.
#include "blur/check/common.glsl"

layout(local_size_x = CHECK_GRID) in;
layout(binding = BIND_TILES, std430) buffer Evidence {
    vec4 rows[];
};

// Jitter moves a picture by less than this from one frame to the next.
const float JITTER_PX = 1.5;

// The rows are staggered, so that the grid cannot fall between the stripes of a pattern.
ivec2 pixel_of(uint column, uint row) {
    vec2 place = vec2(column + fract(row * 0.618), row + fract(column * 0.618)) / CHECK_GRID;
    return pixel_at(corner_px + margin_px + place * SIZE_PX);
}

// Each scale comes with the four ways to flip the axes. The last four scales are those between the units.
vec2 factor_of(uint nth) {
    const int POWERS = CHECK_SCALES - 4;
    int scale = int(nth >> 2);
    vec2 unit_px = vec2(SIZE_PX) * ((scale - POWERS & 1) == 0 ? 1.0 : 0.5);
    vec2 size = scale < POWERS ? vec2(exp2(0.5 * (scale - POWERS / 2))) : scale < POWERS + 2 ? unit_px : 1.0 / unit_px;
    return size * (1.0 - 2.0 * vec2(nth & 1u, nth >> 1 & 1u));
}

vec2 shift_px_of(uint nth) {
    return 0.25 * (vec2(nth % CHECK_SHIFTS_A_SIDE, nth / CHECK_SHIFTS_A_SIDE) - CHECK_SHIFTS_A_SIDE / 2);
}

// Where two surfaces both lead back to one place, the one that the previous frame showed there is in front. Returns a
// vote that depth agrees, in x, or that it does not, in y.
vec2 depth_vote(ivec2 pixel, vec2 velocity_px) {
    vec2 origin = pixel + 0.5 - velocity_px, shown_px = velocity_px_at(previous_velocity_image, pixel_at(origin));
    ivec2 coverer = pixel_at(origin + shown_px);
    bool was_covered = is_drawn(origin) && !move_alike(velocity_px, shown_px, NEIGHBOURLY) &&
                       move_alike(shown_px, velocity_px_at(velocity_image, coverer), MEASURED);
    uint own = nearness_at(FRONT, pixel), other = nearness_at(FRONT, coverer);
    return was_covered ? vec2(other > own, other < own) : vec2(0.0);
}

void main() {
    uint row = gl_LocalInvocationID.x, trial = gl_WorkGroupID.x;
    bool is_shift = trial >= CHECK_FIRST_SHIFT;
    vec2 factor = is_shift ? vec2(1.0) : factor_of(max(trial, CHECK_FIRST_FACTOR) - CHECK_FIRST_FACTOR);
    vec2 shift_px = is_shift ? shift_px_of(trial - CHECK_FIRST_SHIFT) : vec2(0.0);
    vec4 sums = vec4(0.0);
    for (uint column = 0u; column < CHECK_GRID; column++) {
        ivec2 pixel = pixel_of(column, row);
        vec2 velocity_px = velocity_px_at(velocity_image, pixel);
        float moving = float(velocity_px != vec2(0.0));
        if (trial == CHECK_CHANGE) {
            float change = mismatch(pixel, vec2(0.0));
            sums += vec4(moving * change, moving * change * change, moving, (1.0 - moving) * change);
        } else if (trial == CHECK_DRIFT) {
            sums += length(velocity_px) < JITTER_PX ? vec4(moving, velocity_px, 0.0) : vec4(0.0);
        } else if (trial == CHECK_DEPTH) {
            sums.xy += depth_vote(pixel, velocity_px);
        } else {
            float left = moving * mismatch(pixel, velocity_px * factor + shift_px);
            sums.xy += vec2(left, left * left);
            sums.zw = is_shift ? shift_px : factor;
        }
    }
    rows[trial * CHECK_GRID + row] = sums;
}
