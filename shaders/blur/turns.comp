#version 450
// Between passes 1 and 2, `reconstruct` finds how each mover's path curves. There is one invocation for each tile.
//
// Over one rigid surface, the step back to the last frame is nearly affine, and its matrix is the identity less the
// slope of velocity. On a wheel that matrix is a rotation, squashed if the wheel is seen from an angle. If the same
// step repeats in each frame, every point goes round an ellipse. So one frame's velocity holds the whole curve.
#define TILE_ACCESS
#include "blur/motion.glsl"
#include "blur/tiles.glsl"
#include "blur/turn.glsl"
#include "blur/slope.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
// The shader runs twice: first to measure, and then to borrow.
layout(constant_id = SPEC_OWN) const uint BORROWS = 0u;
uint borrows = BORROWS;

// A wheel that travels has left its pattern of velocity one drift back in the previous frame. Without that frame, the
// wheel is taken to turn about whichever point has no velocity.
vec2 drift_of(Slope slope) {
    // A shorter drift may be rounding.
    const float LEAST_PX = 1.0;
    // Carried across a wheel in perspective, the slope errs by about this share of the velocity.
    const float CARRYING_ERROR = 0.2;
    vec2 here = slope.velocity, origin = slope.place - here, before, at_origin_before, at_origin;
    // The same place in both frames gives the exact change, but between spokes one of them may not show the wheel.
    bool was_here = find_velocity(previous_velocity_image, slope.place, slope.by_position, before);
    bool was_at_origin = find_velocity(previous_velocity_image, origin, slope.by_position, at_origin_before);
    bool is_at_origin = find_velocity(velocity_image, origin, slope.by_position, at_origin);
    at_origin = is_at_origin ? at_origin : here - slope.by_position * here;
    vec2 drift_px = inverse_of(slope.by_position) * (was_here ? before - here : at_origin_before - at_origin);
    float least_px = was_here || is_at_origin ? LEAST_PX : max(LEAST_PX, CARRYING_ERROR * length(here));
    return has_history != 0 && (was_here || was_at_origin) && length(drift_px) > least_px ? drift_px : vec2(0.0);
}

// The share of a spin that is blurred. Near half a turn in a frame, the slope hardly shows which way the points went,
// and perspective and a narrow ellipse make that worse. A slower spin still keeps the wheel's outline.
float share_trusted(float angle, float scale, mat2 quarter_turn) {
    // In radians. A parabola fits no longer arc.
    const float LONGEST_ARC = 1.4;
    float narrowness = length(vec4(quarter_turn[0], quarter_turn[1])) - sqrt(2.0);
    // The sine of the angle must exceed this, which was fitted to wheels of many shapes and speeds.
    float least_sine = 0.25 + 4.0 * abs(log(scale)) + 0.4 * narrowness;
    float arc = angle * object_amount * SIDE_FRAMES;
    return min(cos(angle) < 0.0 ? sin(angle) / least_sine : 1.0, LONGEST_ARC / max(arc, LONGEST_ARC));
}

// Returns whether the slope is that of a spin.
bool find_spin(Slope slope, out Turn turn) {
    // In radians a frame. A slower spin is left to `change_of_course`.
    const float LEAST_ANGLE = 0.2;
    // What loses or gains more of its area than this in a frame is tumbling, and its step does not repeat.
    const float MOST_AREA_RATIO = 2.0;
    // The velocity has been weighed, which must be undone to find the true step.
    mat2 whole_slope = slope.by_position * (1.0 / max(object_amount, 1e-3)), step_back = mat2(1.0) - whole_slope;
    float area = determinant_of(step_back), scale = sqrt(max(area, 1e-6));
    float cosine = 0.5 * (step_back[0].x + step_back[1].y) / scale, sine = sqrt(max(1.0 - cosine * cosine, 1e-6));
    float angle = atan(sine, cosine);
    if (max(area, 1.0 / (scale * scale)) > MOST_AREA_RATIO || angle < LEAST_ANGLE) {
        return false;
    }
    // The step back is scale * (cosine - sine * quarter_turn), where the quarter turn follows the ellipse.
    mat2 quarter_turn = (mat2(cosine) - step_back * (1.0 / scale)) * (1.0 / sine);
    // The slope's inverse takes a chord to its point's place from the hub. The step's logarithm gives its tangent.
    mat2 tangent_from_chord = (quarter_turn * angle - mat2(log(scale))) * inverse_of(whole_slope);
    turn = Turn(tangent_from_chord * share_trusted(angle, scale, quarter_turn), drift_of(slope),
                slope.is_clean ? CLEAN_SPIN : SPIN);
    return true;
}

// A spin that repeats foretells the point's previous velocity. A limb that swings as it travels has the slope of a spin
// too, but kept nearer to its course.
bool is_refuted(Turn spin, Slope slope, vec2 velocity, vec2 previous) {
    vec2 foretold = velocity - slope.by_position * (velocity - spin.drift_px);
    return move_alike(velocity, previous, NEIGHBOURLY) && distance(velocity, previous) < distance(foretold, previous);
}

// What does not spin may still go round, as a ball on a string does. The previous frame shows that, if the point kept
// its speed and did not bounce.
mat2 change_of_course(vec2 previous, vec2 current) {
    // In radians a frame.
    const float SHARPEST_TURN = 2.0;
    float angle = atan(previous.x * current.y - previous.y * current.x, dot(previous, current) + 1e-9);
    bool keeps_speed = move_alike(vec2(length(current), 0.0), vec2(length(previous), 0.0), MEASURED);
    bool turns = keeps_speed && abs(angle) < SHARPEST_TURN && abs(angle) > 1e-3;
    return turns ? mat2(0.5 * angle / tan(0.5 * angle)) + QUARTER_TURN * (0.5 * angle) : mat2(1.0);
}

Turn measured_turn(ivec2 pixel, bool has_edge) {
    // Slopes between these begin to, and wholly, make a chord a poor guess at the path.
    const float STEEP = 0.6, TOO_STEEP = 1.2;
    // Such a surface is blurred this much less. With no blur at all, its seed would seem to fit everything.
    const float MOST_FADE = 0.7;
    vec2 own = velocity_px_at(velocity_image, pixel), origin = pixel + 0.5 - own;
    Slope slope = slope_around(pixel, own, has_edge);
    vec2 previous = has_history != 0 && is_drawn(origin) ? previous_velocity_near(origin, own) : vec2(0.0);
    Turn turn = NO_TURN;
    if (slope.fits && find_spin(slope, turn) && !is_refuted(turn, slope, own, previous)) {
        return turn;
    }
    bool keeps_course = has_history != 0 && (!is_drawn(origin) || move_alike(own, previous, NEIGHBOURLY));
    float doubt = keeps_course ? 0.0 : smoothstep(STEEP, TOO_STEEP, slope.steepness);
    // Where no slope fits, two surfaces may just have met.
    float fade = slope.fits ? MOST_FADE * doubt : 0.0;
    return Turn(change_of_course(previous, own) * (1.0 - fade), vec2(0.0), doubt > 0.0 ? DOUBTFUL : COURSE);
}

// All of a wheel turns alike, so a tread or a thin spoke takes the nearest clean spin, if there is one. Clean spins are
// only read here and the others only written, so the order of invocations does not matter.
Turn borrowed_turn(ivec2 tile, Turn own) {
    const int REACH_TILES = 2;
    bool needs_one = own.kind == DOUBTFUL || own.kind == SPIN;
    int least = 1000, lender = -1;
    for (ivec3 at = ivec3(-REACH_TILES, -REACH_TILES, 0); needs_one && at.y <= REACH_TILES;) {
        int index = tile_index(clamp(tile + at.xy, ivec2(0), tile_count - 1)), apart = at.x * at.x + at.y * at.y;
        bool is_better = TILE(index, MOVER_TURNS + 4 * at.z + 3) == CLEAN_SPIN && apart < least;
        least = is_better ? apart : least;
        lender = is_better ? index * MOVERS_PER_TILE + at.z : lender;
        at = at.z + 1 < MOVERS_PER_TILE ? at + ivec3(0, 0, 1)
             : at.x < REACH_TILES       ? ivec3(at.x + 1, at.y, 0)
                                        : ivec3(-REACH_TILES, at.y + 1, 0);
    }
    if (lender < 0) {
        return own;
    }
    Turn lent = turn_of_mover(lender / MOVERS_PER_TILE, lender & MOVERS_PER_TILE - 1);
    return Turn(lent.tangent_from_chord, lent.drift_px, SPIN);
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(tile, tile_count))) {
        return;
    }
    int index = tile_index(tile);
    for (int mover = 0; mover < MOVERS_PER_TILE && TILE(index, MOVERS + mover) != 0u; mover++) {
        if (borrows == 0u) {
            Turn turn = measured_turn(unpack_place(TILE(index, MOVERS + mover)), TILE(index, EDGE_BOX) != 0u);
            STORE_FOUR_WORDS(index, MOVER_TURNS + 4 * mover, pack_turn(turn));
        } else if (TILE(index, MOVER_TURNS + 4 * mover + 3) != CLEAN_SPIN) {
            Turn turn = borrowed_turn(tile, turn_of_mover(index, mover));
            STORE_FOUR_WORDS(index, MOVER_TURNS + 4 * mover, pack_turn(turn));
        }
    }
}
