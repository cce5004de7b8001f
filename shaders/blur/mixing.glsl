// Whether the colour of a pixel on an anti-aliased edge holds some of the nearer surface's.

// `change` sets the pixel's colour apart from the farther surface's, and `span` sets the nearer surface's apart.
bool is_mixed_with(vec3 change, vec3 span, bool nearer_is_slower) {
    // A slower surface needs a larger share, as the rest of the pixel would stay as sharp as it does.
    const float LEAST_SHARE = 0.08, LEAST_SHARE_IF_SLOWER = 0.2;
    // A faster one's rim may be unlike what lies within it, so a change of any hue counts.
    return nearer_is_slower ? dot(change, span) > LEAST_SHARE_IF_SLOWER * (dot(span, span) + 1e-6)
                            : dot(change, change) > LEAST_SHARE * LEAST_SHARE * dot(span, span);
}
