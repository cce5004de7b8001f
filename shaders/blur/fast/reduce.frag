#version 450
// The one pass of `Quality::Fast` that reads the caller's depth and motion. A small pixel takes the mean colour of a
// block of the picture, and the depth and motion of the nearest surface in it. So a thin mover grows wider, but also
// fainter, and its streak has the right light. The block's pixels that show that surface are its members.
#include "alike.glsl"
#include "blur/adapt/common.glsl"
#include "blur/adapt/whole_motion.glsl"
#include "blur/adapt/surface.glsl"
#include "blur/jumps/guess.glsl"
#include "blur/mixing.glsl"

layout(location = 0) out vec2 motion_target;
layout(location = 1) out float depth_target;
layout(location = 2) out vec4 colour_target;
// A bit for each pixel. A half float holds eight exactly. The other two channels are for `guess_jumps`.
layout(location = 3) out vec4 members_target;

// Loops would index arrays in memory: wgpu adds a counter to every loop, which keeps drivers from unrolling it.
#define FOR_FOUR(call, first) call(first); call(first + 1); call(first + 2); call(first + 3)
#define FOR_SIDES(call) FOR_FOUR(call, 0)
#define FOR_BLOCK(call) FOR_FOUR(call, 0); if (reduction > 2) { FOR_FOUR(call, 4); FOR_FOUR(call, 8); FOR_FOUR(call, 12); }

struct Pixel {
    vec2 motion;
    float depth;
    // In the colour image.
    ivec2 place;
};

// The offset is from the block's first pixel. Motion at another resolution is taken from the nearest texel.
Pixel pixel_at(ivec2 offset) {
    ivec2 pixel = clamp(ivec2(gl_FragCoord.xy) * reduction + offset, ivec2(0), picture_size - 1);
    ivec2 place = picture_corner + pixel;
    Surface surface = surface_at(is_resampled ? texel_at(place + 0.5) : pixel);
    return Pixel(surface.motion, surface.depth, place);
}

Pixel either(bool takes_a, Pixel a, Pixel b) {
    return Pixel(takes_a ? a.motion : b.motion, takes_a ? a.depth : b.depth, takes_a ? a.place : b.place);
}

bool is_nearer(Pixel a, Pixel b) {
    return reversed_depth ? a.depth > b.depth : a.depth < b.depth;
}

// At equal depths, as in a 2D scene, what moves is in front of what is still.
bool is_in_front(Pixel a, Pixel b) {
    return is_nearer(a, b) || (a.depth == b.depth && squared_length(a.motion) > squared_length(b.motion));
}

bool share_motion(Pixel a, Pixel b) {
    return move_as_one(a.motion, b.motion, PREDICTED);
}

// Whether there is a step between the two pixels. On a slope, most of the way to the farthest lies outside the block.
bool is_step_behind(Pixel pixel, Pixel front, Pixel farthest) {
    return abs(pixel.depth - front.depth) > 0.9 * abs(farthest.depth - front.depth);
}

// Sets of the block's pixels are bits, row by row.
uint first_row = (1u << block_side) - 1u, first_column = ((1u << block_side * block_side) - 1u) / first_row;
uint last_row = first_row << block_side * (block_side - 1u), last_column = first_column << block_side - 1u;

uint pixels_next_to(uint pixels) {
    return (pixels & ~last_column) << 1 | (pixels & ~first_column) >> 1 | pixels << block_side | pixels >> block_side;
}

uint side_next_to(Pixel beyond) {
    ivec2 offset = beyond.place - picture_corner - ivec2(gl_FragCoord.xy) * reduction;
    return offset.x < 0 ? first_column : offset.y < 0 ? first_row : offset.x >= reduction ? last_column : last_row;
}

Pixel block[16], around[4];
// `front` is the nearest in the block. The other two may lie around it.
Pixel front = Pixel(vec2(0.0), 0.0, ivec2(0)), nearest = front, farthest = front;

void read_block(int i) {
    block[i] = pixel_at(ivec2(uint(i) % block_side, uint(i) / block_side));
    front = either(i == 0 || is_in_front(block[i], front), block[i], front);
    farthest = either(i == 0 || is_nearer(farthest, block[i]), block[i], farthest);
}

// One pixel beyond each side, set as the sails of a windmill are. An edge or a wire along the block meets one.
ivec2 sail = ivec2(-1, 0);

void read_around(int i) {
    around[i] = pixel_at(sail);
    sail = ivec2(reduction - 1 - sail.y, sail.x);
    nearest = either(is_in_front(around[i], nearest), around[i], nearest);
    bool is_farther = is_antialiased ? is_in_front(farthest, around[i]) : is_nearer(farthest, around[i]);
    farthest = either(is_farther, around[i], farthest);
}

// At an anti-aliased edge, a pixel that holds some of the nearest surface's colour goes with that surface.
bool has_mixed_edge, is_slower;
// `span` leads from the colour behind the nearest surface to its own.
vec3 near_colour, span = vec3(0.0);

// Beside a wire, some of the pixels around are mixed too. The one that is least like the wire is not.
void widen_span(int i) {
    vec3 colour = fetch(colour_image, around[i].place).rgb;
    bool is_less_like = dot(colour - near_colour, colour - near_colour) > dot(span, span);
    span = is_less_like && !share_motion(nearest, around[i]) ? near_colour - colour : span;
}

vec4 colour_sum = vec4(0.0);
vec2 motion_sum = vec2(0.0);
float colours = 0.0, motions = 0.0;
uint members = 0u, mixed = 0u;

void add_pixel(int i) {
    vec4 colour = fetch(colour_image, block[i].place);
    bool is_sound = is_finite(colour.r + colour.g + colour.b), is_alike = share_motion(front, block[i]);
    colour_sum += is_sound ? colour : vec4(0.0);
    colours += float(is_sound);
    motion_sum += is_alike ? block[i].motion : vec2(0.0);
    motions += float(is_alike);
    members |= uint(is_alike && !is_step_behind(block[i], front, farthest)) << i;
    mixed |= uint(has_mixed_edge && is_mixed_with(colour.rgb - (near_colour - span), span, is_slower)) << i;
}

void main() {
    FOR_BLOCK(read_block);
    nearest = front;
    FOR_SIDES(read_around);
    has_mixed_edge = is_antialiased && !share_motion(nearest, farthest);
    is_slower = is_much_slower(squared_length(nearest.motion), squared_length(farthest.motion));
    near_colour = fetch(colour_image, nearest.place).rgb;
    FOR_SIDES(widen_span);
    FOR_BLOCK(add_pixel);

    bool is_outside = !share_motion(front, nearest);
    // A pixel that stays sharp by mistake shows, so it must touch the surface. One that is blurred by mistake does not.
    mixed &= !is_slower ? ~0u : is_outside ? side_next_to(nearest) : pixels_next_to(members);
    bool joins_nearest = is_outside && mixed != 0u;
    members = joins_nearest ? mixed : members | mixed;
    motion_target = texel_of(joins_nearest ? nearest.motion : motion_sum / max(motions, 1.0), 1.0).xy;
    depth_target = joins_nearest ? nearest.depth : front.depth;
    colour_target = clamp(colour_sum / max(colours, 1.0), -LARGEST_HALF, LARGEST_HALF);
    members_target = vec4(members & 0xffu, members >> 8, 0.0, 0.0);
    if (guesses_jumps) {
        Guess guess = guess_at(texel_at((joins_nearest ? nearest.place : front.place) + 0.5), motion_target);
        motion_target *= guess.trust;
        members_target.zw = guess.note;
    }
}
