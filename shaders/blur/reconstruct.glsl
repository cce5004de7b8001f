// `reconstruct`: there is one layer, and one velocity. The previous frame shows how paths bend, and some of what
// movers hide or the border cuts off; each use of it first checks that it shows the same surface.

layout(binding = BIND_PREVIOUS_VELOCITY) uniform sampler2D previous_velocity_image;
layout(binding = BIND_PREVIOUS_COLOUR) uniform sampler2D previous_colour_image;

// The share of its pace by which a guess may miss, and within which two guesses need only one search.
const float HIT_SHARE = 0.3;
const float ALIKE_SHARE = 0.15;
// The gap between taps that need a search, against that between plain ones.
const float SEARCH_SPACING = 0.72;
const uint LEAST_STARK_TAPS = 8u;

// Two colours that differ by more than this share are not one surface under one light.
const float MOST_CHANGE = 0.25;
// A jolt is this many times the last frame's speed, or this many times a share of the picture if that is more.
const float JOLT_RATIO = 2.3;
const float JOLT_FLOOR = 0.0275;
const float JOLT_FADE = 0.25;

#define MotionTexel vec2

MotionTexel motion_texel(int layer, ivec2 pixel) {
    return fetch(velocity_image, pixel).xy;
}

bool has_surface(int layer, MotionTexel velocity) {
    return true;
}

float depth_at(int layer, ivec2 pixel) {
    return fetch(depth_image, pixel).r;
}

vec4 colour_at(int layer, ivec2 pixel) {
    return fetch(colour_image, pixel);
}

vec2 quarter_turned(vec2 v) {
    return vec2(-v.y, v.x);
}

// The product of two complex numbers.
vec2 turned(vec2 v, vec2 by) {
    return v * by.x + quarter_turned(v) * by.y;
}

// Whether two velocities a frame apart may be one point's: it keeps its speed, and does not bounce.
bool is_steady(vec2 previous, vec2 current) {
    float now = squared_length(current), before = squared_length(previous);
    return before > 0.6 * now && now > 0.6 * before && dot(previous, current) > cos(SHARPEST_TURN) * sqrt(now * before);
}

bool look_alike(vec4 a, vec4 b) {
    vec3 change = abs(a.rgb - b.rgb), brighter = max(abs(a.rgb), abs(b.rgb));
    return is_below(change.r + change.g + change.b, MOST_CHANGE * (brighter.r + brighter.g + brighter.b) + 0.01);
}

// Of the four pixels round a place, the one nearest to this speed: a point on a rim may round to the wrong side.
vec2 previous_velocity_near(vec2 place, float speed_squared) {
    vec2 uv = within_drawn(place) * uv_from_px;
    vec4 x = textureGather(previous_velocity_image, uv, 0) * px_from_velocity.x;
    vec4 y = textureGather(previous_velocity_image, uv, 1) * px_from_velocity.y;
    vec2 best = vec2(0.0);
    float least = speed_squared;
    for (int i = 0; i < 4; i++) {
        float gap = abs(x[i] * x[i] + y[i] * y[i] - speed_squared);
        best = is_below(gap, least) ? vec2(x[i], y[i]) : best;
        least = is_below(gap, least) ? gap : least;
    }
    return best;
}

// From how the same point was moving a frame ago.
Trend trend_at(ivec2 pixel) {
    vec2 current = velocity_px_at(velocity_image, pixel), origin = pixel + 0.5 - current;
    vec2 previous = previous_velocity_near(origin, squared_length(current));
    float now = length(current), before = length(previous);
    bool is_known = has_history != 0 && is_drawn(origin) && before > STILL_PX;
    // Twice the tangent of half the angle, then most of the way back to the angle: far cheaper than atan().
    float turn = 2.0 * determinant(mat2(previous, current)) / max(now * before + dot(previous, current), 1e-6);
    turn *= inversesqrt(1.0 + turn * turn / 6.6);
    // After a great leap in speed, things stop short about as often as they speed up further, and too long a streak
    // is the worse error.
    float jolt = clamp((now / max(before, JOLT_FLOOR * LONGER_SIDE_PX) - JOLT_RATIO) * 2.0, 0.0, 1.0);
    return is_known ? Trend(is_steady(previous, current) ? turn : 0.0, JOLT_FADE * jolt) : NO_TREND;
}

// A rigid body turns all of a piece, so a search can hand in one trend rather than look up each pixel's.
Path path_from(int side, vec2 velocity_px, Trend trend) {
    float frames = side == BEFORE ? side_ends_frames.x : side_ends_frames.y, turn = trend.turn;
    // The chord from the last frame lags the path by half the turn, and is shorter than the arc.
    vec2 to_tangent = vec2(1.0 - turn * turn / 12.0, 0.5 * turn) * (frames * (1.0 - trend.fade));
    vec2 to_bend = quarter_turned(to_tangent) * (0.5 * turn * frames);
    return Path(turned(velocity_px, to_tangent), turned(velocity_px, to_bend));
}

Path raw_path_of(int layer, int side, MotionTexel velocity, Trend trend) {
    return path_from(side, velocity * px_from_velocity, trend);
}

// The same at one s, with all that does not depend on the texel done first, as a search shares that.
vec2 raw_pace_of(int layer, int side, MotionTexel velocity, Trend trend, float s) {
    vec2 to_pace = pace(path_from(side, vec2(1.0, 0.0), trend), s);
    return turned(velocity * px_from_velocity, to_pace);
}

vec4 raw_ends_at(int layer, ivec2 pixel) {
    return (motion_texel(layer, pixel) * px_from_velocity).xyxy * side_ends_frames.xxyy;
}

// Whether a surface with this velocity is in the pixel and looks as it did: no flash or cut lies between.
bool looks_as_before(vec2 position, vec2 velocity) {
    vec4 now = colour_at(FRONT, pixel_at(position));
    return look_alike(fetch(previous_colour_image, pixel_at(vec2(pixel_at(position)) + 0.5 - velocity)), now);
}

// The backdrop is what lies still behind a pixel's own surface. The previous frame shows it if the mover had not
// yet arrived.
uint backdrop_score(ivec2 pixel) {
    vec2 own = velocity_px_at(velocity_image, pixel), behind = velocity_px_at(previous_velocity_image, pixel);
    bool is_slow = squared_length(behind * SHUTTER_FRAMES) < 4.0 && squared_length(own - behind) > 2.0;
    // A mover that starts from rest would be its own backdrop.
    vec2 origin = pixel + 0.5 - own, earlier = previous_velocity_near(origin, squared_length(own));
    bool was_moving = squared_length(earlier - behind) > 2.0 || !is_drawn(origin);
    // What the mover will reach within a frame was in sight then and is now, so it can vouch for the light.
    bool looks_same = looks_as_before(pixel + 0.5 + own - behind, behind);
    looks_same = looks_as_before(pixel + 0.5 + 0.5 * (own - behind), behind) || looks_same;
    bool is_known = has_history != 0 && is_slow && was_moving && looks_same;
    return is_known ? LIKELY : STAND_IN;
}

vec4 backdrop_colour(ivec2 pixel) {
    return fetch(previous_colour_image, pixel_at(pixel + 0.5 - velocity_px_at(previous_velocity_image, pixel)));
}

bool trusts_beyond_border(ivec2 pixel) {
    vec2 origin = pixel + 0.5 - velocity_px_at(velocity_image, pixel);
    return look_alike(colour_between_pixels(previous_colour_image, origin), colour_at(FRONT, pixel));
}

// What has just left the picture is still in the previous frame, unless something else was in front of it there.
bool find_beyond_border(vec2 source, vec2 pace, out vec4 colour) {
    vec2 velocity = pace / side_ends_frames.y, then = source - velocity;
    vec2 earlier = velocity_px_at(previous_velocity_image, pixel_at(then));
    colour = fetch(previous_colour_image, pixel_at(then));
    return !is_drawn(source) && is_drawn(then) && squared_length(earlier - velocity) < 0.1 * squared_length(velocity);
}
