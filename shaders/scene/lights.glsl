// The scene's lights. Positions are measured from the camera, along the world's axes.

struct Light {
    // Multiplied by the exposure and divided by pi.
    vec3 colour;
    float inverse_range_squared;
    // The light's position if w = 1, or the direction towards it if w = 0.
    vec4 place;
    vec3 axis;
    // Its shadow maps are tiles of the atlas: cascades for a directional light, otherwise one map or six cube faces.
    float first_tile;
    vec2 cone_terms;
    float tile_count;
    // The tangent of half the shadow map's field of view.
    float spread;
    // A rigid transform into light space, where the light shines along +z. Multiply as `vec4(position, 1.0) * matrix`.
    mat3x4 light_from_world;
    // Cascade i spans -1 to 1 in position * scale[i] + offset[i].
    vec4 cascade_scale;
    vec4 cascade_offset_x;
    vec4 cascade_offset_y;
    // For light-space depth z, the map stores x * z + y for a directional light and x / z for others. Depth is
    // reversed, like the camera's.
    vec4 depth_terms;
};

layout(set = 0, binding = BIND_LIGHTS) uniform LightUniforms {
    Light lights[MAX_LIGHTS];
    int light_count;
    float tile_px;
    vec2 atlas_tiles;
    // A ground point p has the uv p.xz * z + xy in the contact shadow map. If w is 0, there is no such map.
    vec4 contact_terms;
    // Takes (x, y, 1, 0) to the point of the floor there. Only for `floor_shadows.frag`.
    mat4 floor_from_ndc;
    // The size of the sharp environment, and of its atlas.
    vec4 environment_px;
    vec3 panoramas_sun_tint;
    // The light that has that sun's shadow maps. Its own colour is not used.
    int panoramas_sun_index;
};

bool is_directional(Light light) {
    return (LIGHTS & LIGHTS_LAMPS) == 0 || ((LIGHTS & LIGHTS_DIRECTIONAL) != 0 && light.place.w == 0.0);
}

// The light arriving at a point, ignoring shadows. Range and cone fall-off are as KHR_lights_punctual recommends.
vec3 light_arriving(Light light, vec3 position, out vec3 to_light) {
    to_light = light.place.xyz;
    if (is_directional(light)) {
        return light.colour;
    }
    float squared_distance = max(dot(to_light - position, to_light - position), 1e-12);
    to_light = (to_light - position) * inversesqrt(squared_distance);
    float reach = squared_distance * light.inverse_range_squared;
    float in_cone = clamp(dot(-to_light, light.axis) * light.cone_terms.x + light.cone_terms.y, 0.0, 1.0);
    return light.colour * (in_cone * in_cone * max(1.0 - reach * reach, 0.0) / squared_distance);
}
