// What the guess knows of a place in the picture, in this frame and in the previous one. Places are in pixels from the
// picture's corner.
#include "blur/jumps/notes.glsl"

// The last two channels hold what `guess_at` noted.
layout(binding = BIND_NOTES) uniform texture2D notes_image;
layout(binding = BIND_PREVIOUS_DEPTH) uniform texture2D previous_depth_image;

struct Spot {
    vec2 place;
    vec2 motion;
    // How it would move if it were scenery.
    vec2 camera;
    // Under a usual projection, this is inversely proportional to distance.
    float nearness;
    float brightness;
};

struct Noted {
    float speed;
    bool was_doubted;
    float brightness;
    float nearness;
};

float nearness_of(float depth) {
    return reversed_depth ? depth : 1.0 - depth;
}

// From 0 to 1, of the first pixel of the place's block.
float brightness_at(vec2 place) {
    ivec2 pixel = clamp(ivec2(place), ivec2(0), picture_size - 1) / reduction * reduction;
    float light = dot(abs(fetch(colour_image, picture_corner + pixel).rgb), vec3(0.3, 0.5, 0.2));
    return is_finite(light) ? sqrt(light / (1.0 + light)) : 1.0;
}

Spot spot_of(ivec2 texel) {
    int nearest_sample = 0;
    float depth = has_depth ? depth_at(texel, nearest_sample) : 0.0;
    vec2 motion = whole_motion_at(texel, nearest_sample, depth), camera = camera_motion_at(texel, depth);
    depth = has_depth ? depth : guessed_depth(motion - camera);
    vec2 place = uv_of(texel) * picture_size;
    return Spot(place, motion, camera, nearness_of(depth), brightness_at(place));
}

Spot spot_at(vec2 place) {
    return spot_of(texel_at(picture_corner + place));
}

// The speed that calls for evidence. Neither scenery nor what travels with the camera has any.
float speed_of(Spot spot) {
    const float ROUNDING = 0.02;
    float own_px = max(distance(spot.motion, spot.camera) - ROUNDING * length(spot.camera), 0.0);
    return min(min(length(spot.motion), own_px) / side_px, 1.0);
}

bool is_in_picture(vec2 place) {
    return all(greaterThanEqual(place, vec2(0.0))) && all(lessThan(place, vec2(picture_size)));
}

// A reduced picture starts in the corner of its images, and has one note for each block.
Noted noted_at(vec2 place) {
    ivec2 size = halves_of(noted_area.y), pixel = clamp(ivec2(place * size / picture_size), ivec2(0), size - 1);
    ivec2 texel = is_reduced ? pixel / reduction : halves_of(noted_area.x) + pixel;
    vec2 note = fetch(notes_image, texel).zw;
    return Noted(abs(note.x) * time_ratio, note.x < 0.0, note.y, nearness_of(fetch(previous_depth_image, texel).r));
}
