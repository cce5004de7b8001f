#version 450
// Pass 6 joins the sparse taps' copies into streaks, by averaging along the gap between two of them. Then it lays that
// over whatever is still in the pixel, which therefore stays sharp. With REDUCED, compose.frag does that part.
#include "blur/sparse.glsl"

layout(binding = BIND_SPARSE) uniform utexture2D sparse_image;
layout(constant_id = SPEC_SHOWN_PASS) const uint SHOWN_PASS = SHOWS_RESOLVE;
uint shown_pass = SHOWN_PASS;
#ifdef REDUCED
#include "blur/fast/streak.glsl"
#endif
layout(location = 0) out vec4 result;
#ifdef WITH_ALPHA
layout(location = 1) out vec2 alpha_result;
#endif

Sparse own;
vec4 colour;
float coverage, total_weight;
// The pixel whose still surface or backdrop shows through the streak.
ivec2 still_pixel;
bool knows_still, still_is_backdrop;
// Whether a streak of anything but the pixel's own surface passes here.
bool is_crossed;

void add_neighbour(ivec2 offset, float weight) {
    ivec2 wanted = ivec2(gl_FragCoord.xy) + offset, pixel = clamp(wanted, corner_px, end_px - 1);
    Sparse other = unpack_sparse(texelFetch(sparse_image, pixel, 0));
    // A streak does not spread onto a surface in front of it, nor take colour from one.
    weight *= float(pixel == wanted && other.is_shielded == own.is_shielded);
    // Nor from a pixel which a quite different streak is said to cross, as it is then on another surface.
    float both_squared = squared_length(other.gap_px) + squared_length(own.gap_px);
    weight *= float(!is_searched || other.saw_fastest || abs(dot(other.gap_px, own.gap_px)) > 0.35 * both_squared);
    // Where neither pixel saw the streak, there is only a slower surface, which must not be blurred any more.
    bool is_mixed = own.saw_fastest || other.saw_fastest;
    colour += (is_mixed ? other.colour : own.colour) * weight;
    coverage += (is_mixed ? other.coverage : own.coverage) * weight;
    total_weight += weight;
    is_crossed = is_crossed || (other.saw_others && weight > 0.0);
    // A pixel that does not know what is behind it borrows that from a neighbour which saw some of it. The
    // farthest is taken, as a nearer one may be an anti-aliased edge.
    bool lends = is_searched && own.surface_moves && !own.has_backdrop && is_mixed && weight > 0.0 &&
                 other.coverage < 1.0;
    still_pixel = lends ? pixel : still_pixel;
    still_is_backdrop = lends ? other.surface_moves : still_is_backdrop;
    knows_still = knows_still || lends;
}

// A hit or a miss is a hard choice, which can differ from one line of the streak to the next. So two pixels that both
// made such choices trade some of their light, which loses none. A surface that only slides past keeps its fine lines.
void trade_across(ivec2 offset, float share) {
    ivec2 pixel = clamp(ivec2(gl_FragCoord.xy) + offset, corner_px, end_px - 1);
    Sparse other = unpack_sparse(texelFetch(sparse_image, pixel, 0));
    share *= float(own.saw_others && other.saw_others);
    // A difference of more than about one tap is the streak's true edge.
    const float MOST_COVERAGE_TRADED = 0.1;
    float difference = max(abs(other.coverage - own.coverage), abs(max(other.colour.a, 0.0) - max(own.colour.a, 0.0)));
    share *= MOST_COVERAGE_TRADED / max(difference, MOST_COVERAGE_TRADED);
    colour += (other.colour - own.colour) * share;
    coverage += (other.coverage - own.coverage) * share;
}

void main() {
    own = unpack_sparse(texelFetch(sparse_image, ivec2(gl_FragCoord.xy), 0));
    colour = own.colour;
    coverage = own.coverage;
    total_weight = 1.0;
    is_crossed = own.saw_others;
    still_pixel = ivec2(gl_FragCoord.xy);
    still_is_backdrop = own.surface_moves;
    knows_still = !own.surface_moves || (is_searched && own.has_backdrop);

    // A box filter as long as the gap. Its taps are whole pixels apart along the gap's longer axis.
    vec2 gap_px = own.gap_px * float(shown_pass != SHOWS_GATHER);
    int taps_each_way = is_short ? 1 : is_searched && !is_reduced && widest_gap_px > LONG_GAP_PX ? 3 : 2;
    float length_px = max(max(abs(gap_px.x), abs(gap_px.y)), 1e-3);
    float stride = max(ceil(length_px / (2 * taps_each_way + 1) - 0.3), 1.0), reach = 0.5 * length_px / stride + 0.5;
    vec2 direction = gap_px * (stride / length_px);
    int nth = 1;
    do {
        // A gap has few directions, so many offsets fall half way. Rounding errors must not decide those.
        ivec2 offset = ivec2(floor(direction * nth + 0.501));
        // The last tap also stands for any of the gap that lies beyond it.
        float weight = clamp(reach - nth, 0.0, nth == taps_each_way ? 2.0 : 1.0);
        add_neighbour(offset, weight);
        add_neighbour(-offset, weight);
    } while (++nth <= taps_each_way);
    if (is_searched && !is_short) {
        ivec2 across = abs(gap_px.x) > abs(gap_px.y) ? ivec2(0, 1) : ivec2(1, 0);
        // A quarter each way cancels lines that alternate. More would bring them back inverted.
        float share = min(ACROSS_WEIGHT * total_weight * min(length_px, 1.0), 0.25);
        trade_across(across, share);
        trade_across(-across, share);
    }

    vec4 sharp = colour_at(FRONT, ivec2(CENTRE)), still = sharp;
    if (is_searched) {
        ivec2 pixel = still_pixel + margin_px;
        still = still_is_backdrop ? backdrop_colour(pixel) : colour_at(FRONT, pixel);
    }
    // Where nothing is known to lie behind a moving surface, the streak fills the pixel.
    Sum sum = Sum(colour, coverage);
    // At a reduced size, only a moving surface's pixel needs it, and only the search knows what lies behind those.
    if (is_searched || !is_reduced) {
        add_tap(sum, still, knows_still ? total_weight - coverage : 0.0);
    }
#ifdef REDUCED
    // What is still is left out, for compose.frag to add at full size. So is part of what is nearly slow.
    float own_px = min(length(ends_at(FRONT, ivec2(CENTRE)).xy), reach_px);
    float others_px = is_searched && is_crossed ? length(own.gap_px) * taps_per_side : 0.0;
    float share = reduced_share(max(own_px, others_px));
    Sum shown = own.surface_moves ? sum : Sum(colour, total_weight);
    float scale = shown.weight > 0.0 ? share / shown.weight : 0.0;
    result = pack_streak(Streak(shown.colour * scale, (own.surface_moves ? sum.weight : coverage) * scale,
                                own.surface_moves ? MOVING : own.is_shielded ? SHIELDED : OPEN));
#ifdef WITH_ALPHA
    alpha_result = vec2(shown.colour.a * scale, 0.0);
#endif
#else
    // A pixel that nothing reaches keeps its exact value.
    result = coverage > 0.0 || own.surface_moves ? mean_or_own(sum, sharp) : sharp;
#endif
}
