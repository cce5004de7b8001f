// `guess_jumps`. An engine's velocity is only the difference between two frames, so a spawn, a teleport or a cut looks
// like very fast motion. But what really moves was moving a frame ago, at the place that it says it came from.
#include "blur/jumps/spots.glsl"

// A speed below this is too slow to spoil a picture.
const float LEAST_JUMP = 0.003;
// What comes from out of sight is believed up to this speed.
const float FASTEST_ENTRY = 0.15;
// In place of an earlier speed, for a spot that was out of sight.
const float UNSEEN = -1.0;

struct Guess {
    // The share of the motion to blur.
    float trust;
    // For the next frame: a speed, which is negative if it was doubted, and the brightness.
    vec2 note;
};

bool is_as_fast(Spot spot, Noted there) {
    const float MOST_CHANGE_OF_SPEED = 0.3;
    return abs(there.speed - speed_of(spot)) < MOST_CHANGE_OF_SPEED * there.speed;
}

bool looks_like(Spot spot, Noted there) {
    const float MOST_CHANGE_OF_BRIGHTNESS = 0.15;
    return abs(there.brightness - spot.brightness) < MOST_CHANGE_OF_BRIGHTNESS;
}

// The speed that the spot had, if it was at this place. It cannot have been behind something that was seen there. And
// what had neither its speed nor its brightness was something else.
float speed_if_at(Spot spot, Noted there) {
    const float MOST_APPROACH = 1.5;
    bool is_alike = is_as_fast(spot, there) || looks_like(spot, there);
    return is_alike && there.nearness * MOST_APPROACH >= spot.nearness ? there.speed : 0.0;
}

// Something that has teleported away from the camera also finds a nearer surface where it came from, namely itself.
// A real cover is still there, or where the camera's motion has taken it. Or it was moving, and looked different.
bool was_covered(Spot spot, vec2 origin, Noted there) {
    float least_nearness = 1.01 * spot.nearness;
    bool is_found = there.speed > LEAST_JUMP && !there.was_doubted && !looks_like(spot, there);
    // The same sum turns nearness back into depth.
    vec2 parallax = camera_motion_at(texel_at(picture_corner + origin), nearness_of(there.nearness));
    for (int i = 0; i < 2 && !is_found; i++) {
        Spot cover = spot_at(origin + i * parallax);
        is_found = cover.nearness > least_nearness && !move_alike(spot.motion, cover.motion, PREDICTED);
    }
    return is_found && there.nearness > least_nearness;
}

float trust_by(float speed, float earlier) {
    return 1.0 - smoothstep(0.75, 1.25, speed / (LEAST_JUMP + MOST_GROWTH * earlier));
}

// The spot's speed a frame ago, or UNSEEN.
float earlier_speed(Spot spot) {
    vec2 origin = spot.place - spot.motion;
    Noted there = noted_at(origin);
    // The note is then of the nearest pixel on the border, which the front of the spot's body may have reached.
    if (!is_in_picture(origin)) {
        return is_as_fast(spot, there) ? there.speed : UNSEEN;
    }
    float earlier = speed_if_at(spot, there);
    if (trust_by(speed_of(spot), earlier) == 1.0) {
        return earlier;
    }
    // The origin of something thin may round to the pixel beside it.
    for (uint i = 0u; i < 9u; i++) {
        vec2 offset = (vec2(i % 3u, i / 3u) - 1.0) * reduction;
        earlier = max(earlier, speed_if_at(spot, noted_at(origin + offset)));
    }
    return trust_by(speed_of(spot), earlier) < 1.0 && was_covered(spot, origin, there) ? UNSEEN : earlier;
}

// One body gets one verdict, or it would have a sharp fringe where it comes into sight. So a spot in doubt asks
// others that move as it does. Those ahead of it came into sight first. `earlier` is the spot's own earlier speed.
float trust_in(Spot spot, inout float earlier) {
    // Along the motion and across it, in frames, but no further than FASTEST_ENTRY.
    const int WITNESSES = 12;
    const vec2 WAYS[WITNESSES] = vec2[](vec2(1.0, 0.0), vec2(0.4, 0.1), vec2(0.4, -0.1), vec2(0.12, 0.1),
                                        vec2(0.12, -0.1), vec2(-0.1, 0.3), vec2(-0.1, -0.3), vec2(-0.5, 0.0),
                                        vec2(0.05, 0.02), vec2(-0.05, -0.02), vec2(-0.02, 0.05), vec2(0.02, -0.05));
    vec2 along = spot.motion * min(FASTEST_ENTRY * side_px / length(spot.motion), 1.0);
    float trust = 0.0;
    bool was_seen = false;
    Spot witness = spot;
    for (int i = 0; i <= WITNESSES; i++) {
        if (move_alike(spot.motion, witness.motion, NEIGHBOURLY) && speed_of(witness) > 0.5 * speed_of(spot)) {
            float speed = earlier_speed(witness);
            earlier = i == 0 ? speed : earlier;
            trust = max(trust, speed == UNSEEN ? 0.0 : trust_by(speed_of(witness), speed));
            was_seen = was_seen || speed != UNSEEN;
        }
        if (trust == 1.0 || i == WITNESSES) {
            break;
        }
        witness = spot_at(spot.place + WAYS[i].x * along + WAYS[i].y * vec2(-along.y, along.x));
    }
    return was_seen ? trust : trust_by(speed_of(spot), FASTEST_ENTRY / MOST_GROWTH);
}

// Some engines repeat a velocity for one frame after its cause. The picture shows that: along the way that the spot
// claims to have come, nothing has arrived or left, and no motion explains the brightness better than this one does.
// A few samples can miss a wheel's spokes, so what spins is taken to be moving unless the game stutters.
bool is_stale(Spot spot, bool stutters) {
    const float LEAST_APPROACH = 0.1, LEAST_CHANGE = 0.02;
    float error_if_stale = 0.0, error_if_moving = 0.0;
    bool has_changed = false;
    for (int i = -2; i <= 2; i++) {
        Spot other = spot_at(spot.place + 0.5 * i * spot.motion);
        Noted if_stale = noted_at(other.place - other.camera);
        bool is_of_body = move_alike(spot.motion, other.motion, PREDICTED);
        float error = abs(other.brightness - if_stale.brightness);
        // Where the body is, was something farther? Where it is not, was something nearer?
        float approach = (other.nearness - if_stale.nearness) * (is_of_body ? 1.0 : -1.0);
        has_changed = has_changed || (approach > LEAST_APPROACH * spot.nearness && error > LEAST_CHANGE);
        bool spins = abs(determinant_of(mat2(spot.motion, other.motion))) > PREDICTED * squared_length(spot.motion);
        has_changed = has_changed || (spins && !stutters && speed_of(other) > 0.25 * speed_of(spot));
        if (is_of_body) {
            error_if_stale += error;
            error_if_moving += abs(other.brightness - noted_at(other.place - other.motion).brightness);
        }
    }
    return !has_changed && error_if_stale < 0.5 * (error_if_moving + LEAST_CHANGE);
}

// For the pixel or block being drawn, which shows this texel and would be blurred by this motion.
Guess guess_at(ivec2 texel, vec2 weighed_motion) {
    float brightness = brightness_at(is_reduced ? gl_FragCoord.xy * reduction : gl_FragCoord.xy - picture_corner);
    if (weighed_motion == vec2(0.0)) {
        return Guess(1.0, vec2(0.0, brightness));
    }
    Spot spot = spot_of(texel);
    float speed = speed_of(spot), verdict = camera_verdict();
    if (verdict == JUMPED || verdict == BEGINS) {
        return Guess(0.0, vec2(speed, brightness));
    }
    // Speeds that were measured across a cut are no evidence, so only scenery is blurred in the frame after it.
    if (speed == 0.0 || verdict == FOLLOWS_CUT) {
        return Guess(trust_by(speed, 0.0), vec2(-speed, brightness));
    }
    // While the camera moves, the two frames' pixels do not line up well enough to judge a short motion.
    const float LEAST_JUDGED_IN_MOTION = 0.02;
    bool may_be_stale = verdict == STUTTERS || noted_at(spot.place - spot.camera).was_doubted;
    if (may_be_stale && (verdict != MOVED || speed > LEAST_JUDGED_IN_MOTION) && is_stale(spot, verdict == STUTTERS)) {
        return Guess(0.0, vec2(0.0, brightness));
    }
    float earlier = 0.0, trust = trust_in(spot, earlier);
    return Guess(trust, vec2(trust < 0.5 ? -speed : max(speed, MEMORY * earlier), brightness));
}
