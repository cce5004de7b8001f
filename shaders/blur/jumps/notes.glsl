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

// The verdict's first channel. The second is a fading count of the camera's stops.
const float STILL = 0.0, MOVED = 1.0, JUMPED = 2.0;
// There is no previous frame.
const float BEGINS = 3.0;
// The camera jumped a frame ago, and did not go on that way.
const float FOLLOWS_CUT = 4.0;
// It has just stopped, for the second time in a few frames, as one does that moves only in physics ticks.
const float STUTTERS = 5.0;

float camera_verdict() {
    return fetch(camera_notes, ivec2(VERDICT, 0)).x;
}
