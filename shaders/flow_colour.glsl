// The Middlebury wheel (Baker et al. 2011), in sRGB: red to the right, yellow down, cyan-blue left, violet up; white
// at rest.
vec3 flow_colour(vec2 flow) {
    const float STOPS[7] = float[](0.0, 15.0, 21.0, 25.0, 36.0, 49.0, 55.0);
    const vec3 HUES[7] = vec3[](vec3(1, 0, 0), vec3(1, 1, 0), vec3(0, 1, 0), vec3(0, 1, 1),
                                vec3(0, 0, 1), vec3(1, 0, 1), vec3(1, 0, 0));
    float speed = length(flow);
    float place = speed > 0.0 ? fract(atan(flow.y, flow.x) / 6.2831853) * 55.0 : 0.0;
    vec3 hue = HUES[0];
    for (int i = 1; i < 7; i++) {
        hue = mix(hue, HUES[i], clamp((place - STOPS[i - 1]) / (STOPS[i] - STOPS[i - 1]), 0.0, 1.0));
    }
    return speed <= 1.0 ? mix(vec3(1.0), hue, speed) : 0.75 * hue;
}
