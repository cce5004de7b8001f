// Fits an affine function to the velocity around a pixel.

const mat2 QUARTER_TURN = mat2(0.0, 1.0, -1.0, 0.0);

struct Slope {
    // The change of velocity for each pixel in x and in y.
    mat2 by_position;
    // A place further inside the surface than the pixel, and the velocity there.
    vec2 place;
    vec2 velocity;
    // The usual change for each pixel, whether or not it is affine.
    float steepness;
    // It explains nearly all of the change; or all of it, in many pixels.
    bool fits;
    bool is_clean;
};

// A least-squares fit to those pixels of a square that may lie on the same surface.
Slope slope_around(ivec2 pixel, vec2 own, bool has_edge) {
    // A facing wheel's slope is at most 2, and one that is seen from 60 degrees has up to twice that.
    const float STEEPEST = 4.0;
    // These are shares of the sum of squared changes.
    const float FITS = 0.98, CLEAN = 0.999;
    // Half floats show a slope only over some distance, and velocities grow with the picture as tiles do. Where there
    // is no edge, every third pixel is enough.
    int reach = has_edge ? 3 : 1, step_px = max(tile_px / 12, 1) * (has_edge ? 1 : 3);
    mat2 changes = mat2(0.0), spread = mat2(0.0);
    vec2 sum = vec2(0.0), total_change = vec2(0.0);
    // The pixel itself counts, and adds nothing to the sums.
    float count = 1.0, squares = 0.0;
    ivec2 at = ivec2(-reach);
    do {
        vec2 way = at * step_px, there = velocity_px_at(velocity_image, pixel_at(pixel + way + 0.5));
        float allowed = min(STEEPEST * STEEPEST * squared_length(way), NEIGHBOURLY * NEIGHBOURLY * squared_length(own));
        bool counts = is_drawn(pixel + way + 0.5) && squared_length(there - own) < allowed;
        vec2 change = counts ? there - own : vec2(0.0);
        way = counts ? way : vec2(0.0);
        changes += mat2(change * way.x, change * way.y);
        spread += mat2(way * way.x, way * way.y);
        squares += squared_length(change);
        sum += way;
        total_change += change;
        count += float(counts);
        at = at.x < reach ? at + ivec2(1, 0) : ivec2(-reach, at.y + 1);
    } while (at.y <= reach);

    // The fit goes through the middle of those pixels. The first is often on a rim, where a reduced velocity errs most.
    vec2 inwards = sum / count, mean_change = total_change / count;
    changes -= mat2(total_change * inwards.x, total_change * inwards.y);
    spread -= mat2(sum * inwards.x, sum * inwards.y);
    squares = max(squares - dot(total_change, mean_change), 0.0);

    // A thin spoke shows its slope only along itself. Across it, a faint prior takes the wheel to face the camera.
    const float PRIOR = 0.002;
    mat2 slope = (changes - QUARTER_TURN * changes * QUARTER_TURN * PRIOR) *
                 inverse_of(spread - QUARTER_TURN * spread * QUARTER_TURN * PRIOR + mat2(1e-6));
    float explained = dot(slope[0], changes[0]) + dot(slope[1], changes[1]);
    return Slope(slope, pixel + 0.5 + inwards, own + mean_change,
                 sqrt(2.0 * squares / max(spread[0].x + spread[1].y, 1.0)), count >= 3.0 && explained >= FITS * squares,
                 count > reach * (reach + 1) + 1 && explained >= CLEAN * squares);
}

// Finds an image's velocity at a place between pixels, if two of the four around it have this slope between them.
bool find_velocity(texture2D image, vec2 place, mat2 slope, out vec2 velocity) {
    // The square grows with the picture, as the rounding of half floats does.
    int side_px = tile_px / 8;
    vec2 carried[4];
    [[unroll]] for (int i = 0; i < 4; i++) {
        // In order round the square.
        ivec2 pixel = pixel_at(place + (vec2(i == 1 || i == 2, i >= 2) - 0.5) * side_px);
        carried[i] = velocity_px_at(image, pixel) + slope * (place - pixel - 0.5);
    }
    // The second term allows for the rounding of half floats.
    float allowed = 0.25 * side_px * min(length(slope[0]), length(slope[1])) + 0.002 * length(carried[0]);
    bool is_found = false;
    velocity = vec2(0.0);
    [[unroll]] for (int i = 0; i < 4; i++) {
        bool agrees = distance(carried[i], carried[i + 1 & 3]) < allowed;
        velocity = agrees ? carried[i] : velocity;
        is_found = is_found || agrees;
    }
    return is_found && is_drawn(place - 0.5 * side_px) && is_drawn(place + 0.5 * side_px);
}
