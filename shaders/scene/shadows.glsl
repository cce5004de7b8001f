// How much of a light reaches a point. Each texel of a map is compared with the receiver's own plane at that texel, so
// a flat surface never shadows itself, and little bias is needed.

layout(set = 0, binding = BIND_SHADOWS) uniform sampler2D shadow_atlas;
// While shadows move, a still surface reads these two instead. The first has the casters that do not move. In the
// second, x is how much of the time the others cover a texel, and w the depth of the nearest of them. y is the
// coverage by what the camera follows.
layout(set = 0, binding = BIND_HELD_SHADOWS) uniform sampler2D held_atlas;
layout(set = 0, binding = BIND_SWEPT_SHADOWS) uniform sampler2D swept_atlas;
const bool IS_SWEPT = (FEATURES & DRAW_SWEPT_SHADOWS) != 0;

// The normal offset in texels: how far a point is moved off its surface, to avoid shadow acne in creases.
const float LIFT = 0.8;
// A surface that is nearly edge-on to the light counts as having this cosine.
const float LEAST_COSINE = 0.12;
// The fraction of a cascade's half-width over which it fades into the next.
const float CASCADE_FADE = 0.12;

// PCF with a 4 by 4 tent filter. `place` runs from -1 to 1 across the tile, and `slope` is the gradient of depth with
// respect to `place`.
float filtered_share(vec2 tile, vec2 place, float depth, vec2 slope) {
    vec2 texel = clamp((0.5 + 0.5 * place) * tile_px - 0.5, 1.0, tile_px - 2.01), part = fract(texel);
    vec2 uv_per_texel = 1.0 / (atlas_tiles * tile_px);
    vec2 uv = (tile * tile_px + floor(texel)) * uv_per_texel;
    slope *= 2.0 / tile_px;
    // This bias covers vertex snapping, which may be as coarse as a sixteenth of a texel.
    depth += 0.25 * (abs(slope.x) + abs(slope.y));

    float sum = 0.0;
    for (int block = 0; block < 4; block++) {
        vec2 corner = vec2(block & 1, block >> 1) * 2.0;
        vec2 block_uv = uv + corner * uv_per_texel;
        vec4 stored = IS_SWEPT ? textureGather(held_atlas, block_uv) : textureGather(shadow_atlas, block_uv);
        vec4 x = vec4(-1.0, 0.0, 0.0, -1.0) + corner.x - part.x, y = vec4(0.0, 0.0, -1.0, -1.0) + corner.y - part.y;
        sum += dot((2.0 - abs(x)) * (2.0 - abs(y)), step(stored, max(depth + slope.x * x + slope.y * y, 0.0)));
    }
    return sum / 16.0;
}

// Bilinear, over the texels whose casters are in front of the receiver's plane.
float swept_coverage(vec2 tile, vec2 place, float depth, vec2 slope) {
    float side_px = floor(tile_px / SWEPT_TEXEL);
    vec2 texel = clamp((0.5 + 0.5 * place) * side_px - 0.5, 0.0, side_px - 1.01), part = fract(texel);
    vec2 uv = (tile * side_px + floor(texel) + 1.0) / (atlas_tiles * side_px);
    vec4 x = vec4(0.0, 1.0, 1.0, 0.0) - part.x, y = vec4(1.0, 1.0, 0.0, 0.0) - part.y;
    vec4 weights = (1.0 - abs(x)) * (1.0 - abs(y));
#ifdef FOLLOWED_SHADOWS
    return dot(weights, textureGather(swept_atlas, uv, 1));
#else
    // The receiver is not in this map, so the bias can favour shadow. It covers the jitter and 16-bit rounding.
    slope *= 2.0 / side_px;
    vec4 plane = depth * 0.999 - abs(slope.x) - abs(slope.y) + slope.x * x + slope.y * y;
    return dot(weights, textureGather(swept_atlas, uv, 0) * step(plane, textureGather(swept_atlas, uv, 3)));
#endif
}

float unshadowed_share(float tile_index, vec2 place, float depth, vec2 slope) {
    float row = floor((tile_index + 0.5) / atlas_tiles.x);
    vec2 tile = vec2(tile_index - row * atlas_tiles.x, row);
    float uncovered = IS_SWEPT ? max(1.0 - swept_coverage(tile, place, depth, slope), 0.0) : 1.0;
#ifdef FOLLOWED_SHADOWS
    return uncovered;
#else
    return uncovered * filtered_share(tile, place, depth, slope);
#endif
}

// For each component, the product of (1 - taken) over all the components before it.
vec4 left_over(vec4 taken) {
    vec3 rest = 1.0 - taken.xyz;
    return vec4(1.0, rest.x, rest.x * rest.y, rest.x * rest.y * rest.z);
}

// Samples the finest cascade that contains the point, and blends with the next one near its border.
float directional_share(Light light, vec3 from_light, vec3 facet) {
    vec4 x = from_light.x * light.cascade_scale + light.cascade_offset_x;
    vec4 y = from_light.y * light.cascade_scale + light.cascade_offset_y;
    vec4 within = clamp((1.0 - 2.0 * SHADOW_BORDER / tile_px - max(abs(x), abs(y))) / CASCADE_FADE, 0.0, 1.0);
    vec4 weights = within * left_over(within);
    float shadow = 0.0;
    do {
        vec4 has_weight = step(1e-4, weights), chosen = has_weight * left_over(has_weight);
        float half_width = 1.0 / max(dot(chosen, light.cascade_scale), 1e-20);
        vec3 lift = (facet - vec3(0.0, 0.0, 1.0)) * LIFT * 2.0 / tile_px;
        vec2 place = vec2(dot(chosen, x), dot(chosen, y)) + lift.xy;
        float depth = (from_light.z + lift.z * half_width) * light.depth_terms.x + light.depth_terms.y;
        vec2 slope = facet.xy / max(-facet.z, LEAST_COSINE) * half_width * light.depth_terms.x;
        float tile = light.first_tile + dot(chosen, vec4(0.0, 1.0, 2.0, 3.0));
        shadow += dot(chosen, weights) * (1.0 - unshadowed_share(tile, place, depth, slope));
        weights *= has_weight - chosen;
    } while (weights != vec4(0.0));
    return 1.0 - shadow;
}

// Turns the axes so that a face of the cube looks along +z, as `cube_face` does on the host.
vec3 on_face(vec3 v, int axis, float side) {
    return (axis == 0 ? v.yzx : axis == 1 ? v.zxy : v) * vec3(1.0, 1.0, side);
}

float lamp_share(Light light, vec3 from_light, vec3 facet) {
    float tile = light.first_tile;
    if (light.tile_count > 1.0) {
        vec3 size = abs(from_light);
        int axis = size.x >= max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
        float side = on_face(from_light, axis, 1.0).z < 0.0 ? -1.0 : 1.0;
        tile += 2 * axis + 0.5 - 0.5 * side;
        from_light = on_face(from_light, axis, side);
        facet = on_face(facet, axis, side);
    }
    float range = max(length(from_light), 1e-20);
    from_light += (facet - from_light / range) * LIFT * 2.0 / tile_px * light.spread * from_light.z;
    float nearness = 1.0 / max(from_light.z, 1e-20);
    vec2 place = from_light.xy * nearness / light.spread;
    vec2 slope = facet.xy * light.spread * light.depth_terms.x / min(dot(facet, from_light), -LEAST_COSINE * range);
    float share = unshadowed_share(tile, place, light.depth_terms.x * nearness, slope);
    return max(abs(place.x), abs(place.y)) < 1.0 ? share : 1.0;
}

// `facet` is the normal of the triangle itself.
float unshadowed(Light light, vec3 position, vec3 facet) {
    if ((LIGHTS & LIGHTS_SHADOWED) == 0) {
        return 1.0;
    }
    vec3 from_light = vec4(position, 1.0) * light.light_from_world, turned = vec4(facet, 0.0) * light.light_from_world;
    return is_directional(light) ? directional_share(light, from_light, turned) : lamp_share(light, from_light, turned);
}
