// How the paths of one surface turn, which only `reconstruct` has to find out. turns.comp stores a turn for each mover,
// and seeds.comp a curve for each seed. Both take four words.
struct Turn {
    // Velocity is a chord from the last frame. This turns and stretches it into the tangent of the path.
    mat2 tangent_from_chord;
    // As in `Curve`.
    vec2 drift_px;
    uint kind;
};

// The kinds of turn. The whole surface goes straight, or changes course without spinning.
const uint COURSE = 0u;
// Velocity changes steeply across it, but not as on a flat wheel. It may be a tyre's tread.
const uint DOUBTFUL = 1u;
// It spins. A clean spin was measured well enough to be lent to the tiles around.
const uint SPIN = 2u;
const uint CLEAN_SPIN = 3u;

const Turn NO_TURN = Turn(mat2(1.0), vec2(0.0), COURSE);

// Gives a tangent's rate of change. A chord lags its tangent by half of a frame's turn, so this is twice the part of
// `tangent_from_chord` that turns. Its determinant is the square of the angle.
mat2 turning_of(Turn turn) {
    return turn.tangent_from_chord - adjugate_of(turn.tangent_from_chord);
}

// The parabola that meets an ellipse's arc half way and at its end. Turning twice gives minus the squared angle, so all
// products come down to a part along the chord and a part across it.
Curve curve_of(Turn turn, int side) {
    float frames = frames_of(side), turned = frames * object_amount;
    float along = 0.5 * (turn.tangent_from_chord[0].x + turn.tangent_from_chord[1].y);
    float squared_angle = determinant_of(turning_of(turn)), squared_arc = squared_angle * turned * turned;
    // The arc's series in s, with its square and cube folded into the lower terms.
    float start = 1.0 + squared_arc / 12.0, inwards = turned * (0.5 - squared_arc / 30.0), back = squared_arc / 4.0;
    return Curve(frames * vec2(start * along, -0.5 * inwards * squared_angle - back * along),
                 turning_of(turn) * (0.5 * frames * start), (2.0 * inwards * along - back) / start, turn.drift_px);
}

uvec4 pack_curve(Curve curve) {
    // The diagonal of `across` adds up to zero.
    return uvec4(packHalf2x16(curve.along), packHalf2x16(curve.across[0]),
                 packHalf2x16(vec2(curve.across[1].x, curve.across_bend)), packHalf2x16(curve.drift_px));
}

Curve unpack_curve(uvec4 bits) {
    vec2 by_x = unpackHalf2x16(bits.y), rest = unpackHalf2x16(bits.z);
    return Curve(unpackHalf2x16(bits.x), mat2(by_x, rest.x, -by_x.x), rest.y, unpackHalf2x16(bits.w));
}

uvec4 pack_turn(Turn turn) {
    return uvec4(packHalf2x16(turn.tangent_from_chord[0]), packHalf2x16(turn.tangent_from_chord[1]),
                 packHalf2x16(turn.drift_px), turn.kind);
}

#ifndef READS_ONLY_SEEDS
Turn turn_of_mover(int index, int mover) {
    if (!HAS_TURNS) {
        return NO_TURN;
    }
    uvec4 bits = four_words(index, MOVER_TURNS + 4 * mover);
    return Turn(mat2(unpackHalf2x16(bits.x), unpackHalf2x16(bits.y)), unpackHalf2x16(bits.z), bits.w);
}
#endif
