// `guess_jumps`. An engine's velocity is only the difference between two frames, so a spawn, a teleport or a cut looks
// like very fast motion. But what really moves was moving a frame ago, at the place that it says it came from.
#include "blur/jumps/points.glsl"

// A speed below this is too slow to spoil a picture.
const float LEAST_JUMP = 0.003;
// What comes from out of sight is believed up to this speed.
const float FASTEST_ENTRY = 0.15;
// In place of an earlier speed, for a point that was out of sight.
const float UNSEEN = -1.0;

struct Guess {
    // The share of the motion to blur.
    float trust;
    // For the next frame: a speed, which is negative if it was doubted, and the brightness.
    vec2 note;
};

// The speed that the point had, if it was at this place. It cannot have been behind something that was seen there.
float speed_if_at(Point point, Noted there) {
    const float MOST_APPROACH = 1.5;
    return there.nearness * MOST_APPROACH < point.nearness ? 0.0 : there.speed;
}

// Something that has teleported away from the camera also finds a nearer surface where it came from, namely itself.
// A real cover is still there.
bool was_covered(Point point, vec2 origin, Noted there) {
    Point cover = point_at(origin + point_at(origin).camera);
    bool is_nearer = min(there.nearness, cover.nearness) > 1.01 * point.nearness;
    return is_nearer && !move_alike(point.motion, cover.motion, PREDICTED);
}

float trust_by(float speed, float earlier) {
    return 1.0 - smoothstep(0.75, 1.25, speed / (LEAST_JUMP + MOST_GROWTH * earlier));
}

// The point's speed a frame ago, or UNSEEN.
float earlier_speed(Point point) {
    vec2 origin = point.place - point.motion;
    if (!is_in_picture(origin)) {
        return UNSEEN;
    }
    Noted there = noted_at(origin);
    float earlier = speed_if_at(point, there);
    if (trust_by(speed_of(point), earlier) == 1.0) {
        return earlier;
    }
    // The origin of something thin may round to the pixel beside it.
    for (uint i = 0u; i < 9u; i++) {
        vec2 offset = (vec2(i % 3u, i / 3u) - 1.0) * reduction;
        earlier = max(earlier, speed_if_at(point, noted_at(origin + offset)));
    }
    return trust_by(speed_of(point), earlier) < 1.0 && was_covered(point, origin, there) ? UNSEEN : earlier;
}

// One body gets one verdict, or it would have a sharp fringe where it comes into sight. So a point in doubt asks
// others that move as it does. Those ahead of it came into sight first.
float trust_by_neighbours(Point point, float earlier) {
    // Along the motion and across it, in frames, but no further than FASTEST_ENTRY.
    const vec2 WAYS[8] = vec2[](vec2(1.0, 0.0), vec2(0.4, 0.1), vec2(0.4, -0.1), vec2(0.12, 0.1), vec2(0.12, -0.1),
                                vec2(-0.1, 0.3), vec2(-0.1, -0.3), vec2(-0.5, 0.0));
    vec2 along = point.motion * min(FASTEST_ENTRY * side_px / length(point.motion), 1.0);
    bool is_seen = earlier != UNSEEN;
    float trust = is_seen ? trust_by(speed_of(point), earlier) : 0.0;
    for (int i = 0; i < 8 && trust < 1.0; i++) {
        Point other = point_at(point.place + WAYS[i].x * along + WAYS[i].y * vec2(-along.y, along.x));
        vec2 origin = other.place - other.motion;
        bool is_of_body = move_alike(point.motion, other.motion, NEIGHBOURLY) && speed_of(other) > 0.5 * speed_of(point);
        if (is_of_body && is_in_picture(origin)) {
            Noted there = noted_at(origin);
            trust = max(trust, trust_by(speed_of(other), speed_if_at(other, there)));
            is_seen = is_seen || !was_covered(other, origin, there);
        }
    }
    return is_seen ? trust : max(trust, trust_by(speed_of(point), FASTEST_ENTRY / MOST_GROWTH));
}

// Some engines repeat a velocity for one frame after its cause. The picture shows that: along the way that the point
// claims to have come, nothing has arrived or left, and no motion explains the brightness better than this one does.
bool is_stale(Point point) {
    float error_if_stale = 0.0, error_if_moving = 0.0;
    bool has_changed = false;
    for (int i = -2; i <= 2; i++) {
        Point other = point_at(point.place + 0.5 * i * point.motion);
        Noted if_stale = noted_at(other.place - other.camera);
        bool is_of_body = move_alike(point.motion, other.motion, PREDICTED);
        // Where the body is, was something farther? Where it is not, was something nearer?
        float approach = (other.nearness - if_stale.nearness) / max(point.nearness, 1e-9);
        has_changed = has_changed || (is_of_body ? approach : -approach) > 0.1;
        if (is_of_body) {
            float brightness = brightness_at(other.place);
            error_if_stale += abs(brightness - if_stale.brightness);
            error_if_moving += abs(brightness - noted_at(other.place - other.motion).brightness);
        }
    }
    return !has_changed && error_if_stale < 0.5 * error_if_moving + 0.01;
}

// For the pixel or block being drawn, which shows this texel and would be blurred by this motion.
Guess guess_at(ivec2 texel, vec2 weighed_motion) {
    float brightness = brightness_at(is_reduced ? gl_FragCoord.xy * reduction : gl_FragCoord.xy - picture_corner);
    if (weighed_motion == vec2(0.0)) {
        return Guess(1.0, vec2(0.0, brightness));
    }
    Point point = point_of(texel);
    float speed = speed_of(point), verdict = camera_verdict();
    if (verdict == JUMPED || speed == 0.0) {
        return Guess(float(verdict != JUMPED), vec2(-speed, brightness));
    }
    if ((verdict == STOPPED || noted_at(point.place - point.camera).was_doubted) && is_stale(point)) {
        return Guess(0.0, vec2(0.0, brightness));
    }
    float earlier = earlier_speed(point), trust = trust_by_neighbours(point, earlier);
    return Guess(trust, vec2(trust < 0.5 ? -speed : max(speed, MEMORY * earlier), brightness));
}
