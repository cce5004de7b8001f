// Whether the colour of a pixel on an anti-aliased edge holds some of the nearer surface's.

// `change` sets the pixel's colour apart from the farther surface's, and `span` sets the nearer surface's apart.
bool is_mixed_with(vec3 change, vec3 span, bool nearer_is_slower) {
    const float LEAST_SHARE = 0.08, LEAST_SHARE_IF_SLOWER = 0.2, LEAST_COSINE = 0.8;
    float along = dot(change, span), changed = dot(change, change), spanned = dot(span, span);
    // The rest of the pixel would stay as sharp as a slower surface does, so that needs a larger share, of its own hue.
    bool holds_slower = along > LEAST_SHARE_IF_SLOWER * (spanned + 1e-6) &&
                        along * along > LEAST_COSINE * LEAST_COSINE * changed * spanned;
    // A faster one's rim may be unlike what lies within it, so a change of any hue counts.
    return nearer_is_slower ? holds_slower : changed > LEAST_SHARE * LEAST_SHARE * spanned;
}
