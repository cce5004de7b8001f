// The colour of a kind of tile: uniform is green, complex is red, and complex with hidden moving surfaces is blue.
vec4 tint_of(uint kind) {
    const vec3 GREEN = vec3(0.02, 0.3, 0.04), RED = vec3(0.5, 0.02, 0.02), BLUE = vec3(0.03, 0.06, 0.55);
    return vec4(kind == TILE_LAYERED ? BLUE : kind == TILE_COMPLEX ? RED : GREEN, 0.6);
}
