// `reconstruct`: there is one layer, and one velocity for each pixel. The previous frame shows how paths turn, and
// some of what moving objects hide or the border cuts off. Each use of it first checks that it shows the same surface.

layout(binding = BIND_PREVIOUS_VELOCITY) uniform texture2D previous_velocity_image;
layout(binding = BIND_PREVIOUS_COLOUR) uniform texture2D previous_colour_image;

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

// A point on a silhouette may round to the wrong side of it. So of the four pixels around a place, this takes the one
// whose speed is nearest to the given velocity's.
vec2 previous_velocity_near(vec2 place, vec2 velocity) {
    vec2 best = vec2(0.0);
    float least = squared_length(velocity);
    [[unroll]] for (int i = 0; i < 4; i++) {
        vec2 other = fetch(previous_velocity_image, pixel_at(place + vec2(i & 1, i >> 1) - 0.5)).xy * px_from_velocity;
        float difference = abs(squared_length(other) - squared_length(velocity));
        best = is_below(difference, least) ? other : best;
        least = is_below(difference, least) ? difference : least;
    }
    return best;
}

Path raw_path_of(int side, MotionTexel stored, Curve curve) {
    vec2 chord = stored * px_from_velocity - curve.drift_px, across = curve.across * chord;
    return Path(chord * curve.along.x + across + curve.drift_px * frames_of(side),
                chord * curve.along.y + across * curve.across_bend);
}

vec4 raw_ends_of(MotionTexel stored) {
    return (stored * px_from_velocity).xyxy * side_ends_frames.xxyy;
}

// Whether two colours could be one surface under one light.
bool look_alike(vec4 a, vec4 b) {
    const float MOST_CHANGE = 0.25;
    vec3 change = abs(a.rgb - b.rgb), brighter = max(abs(a.rgb), abs(b.rgb));
    return is_below(change.r + change.g + change.b, MOST_CHANGE * (brighter.r + brighter.g + brighter.b) + 0.01);
}

// Whether the surface at a position, which has this velocity, looks as it did. If not, a flash or a cut lies between.
bool looks_as_before(vec2 position, vec2 velocity) {
    vec4 now = colour_at(FRONT, pixel_at(position));
    return look_alike(fetch(previous_colour_image, pixel_at(vec2(pixel_at(position)) + 0.5 - velocity)), now);
}

// The backdrop is a surface directly behind the pixel's own that is still, or nearly so. The previous frame shows it
// if the moving object had not yet arrived. Returns FILLER if there is none.
uint backdrop_score(ivec2 pixel, MotionTexel stored) {
    const float LONGEST_STREAK_PX = 2.0;
    vec2 own = finite_or_zero(stored * px_from_velocity), behind = velocity_px_at(previous_velocity_image, pixel);
    bool is_slow = length(behind) * SHUTTER_FRAMES < LONGEST_STREAK_PX && !move_alike(own, behind, PREDICTED);
    // An object that has just started from rest would be its own backdrop, wherever it overlaps its old place.
    vec2 origin = pixel + 0.5 - own, earlier = previous_velocity_near(origin, own);
    bool was_moving = !move_alike(earlier, behind, PREDICTED) || !is_drawn(origin);
    bool is_new_here = move_alike(behind, velocity_px_at(velocity_image, pixel_at(pixel + 0.5 + own)), PREDICTED);
    // What lies just ahead of the object is in sight in both frames, so it shows whether the light has changed.
    bool looks_same = looks_as_before(pixel + 0.5 + own - behind, behind);
    looks_same = looks_as_before(pixel + 0.5 + 0.5 * (own - behind), behind) || looks_same;
    return has_history != 0 && is_slow && (was_moving || is_new_here) && looks_same ? LIKELY : FILLER;
}

vec4 backdrop_colour(ivec2 pixel) {
    return fetch(previous_colour_image, pixel_at(pixel + 0.5 - velocity_px_at(previous_velocity_image, pixel)));
}

bool trusts_beyond_border(ivec2 pixel) {
    vec2 origin = pixel + 0.5 - velocity_px_at(velocity_image, pixel);
    return look_alike(colour_between_pixels(previous_colour_image, origin), colour_at(FRONT, pixel));
}

// What has just left the picture is still in the previous frame, unless something else was in front of it there.
// `velocity` is that of the side after the frame's instant.
bool find_beyond_border(vec2 source, vec2 velocity, out vec4 colour) {
    vec2 per_frame = velocity / side_ends_frames.y, then = source - per_frame;
    vec2 earlier = velocity_px_at(previous_velocity_image, pixel_at(then));
    colour = fetch(previous_colour_image, pixel_at(then));
    return !is_drawn(source) && is_drawn(then) && move_alike(per_frame, earlier, PREDICTED);
}
