// What `guess_jumps` carries from one frame to the next. Speeds are in shares of the picture's longer side a frame.

// A motion is believed if it is at most this many times an earlier one.
const float MOST_GROWTH = 4.0;
// What is left of a believed speed after each frame, so that a pause or a reversal is no new start.
const float MEMORY = 0.75;

bool has_notes = noted_area.y != 0u;
float side_px = float(max(picture_size.x, picture_size.y));

// One row of texels: the verdict, and two motions of the camera of three texels each.
layout(binding = BIND_CAMERA_NOTES) uniform texture2D camera_notes;
const int VERDICT = 0, BELIEVED = 1, DOUBTED = 4;

// The verdict's first channel. The camera has STOPPED in its first still frame.
const float STILL = 0.0, MOVED = 1.0, STOPPED = 2.0, JUMPED = 3.0;

float camera_verdict() {
    return fetch(camera_notes, ivec2(VERDICT, 0)).x;
}
