uniform vec3 u_rim;
varying vec4 v_colour;
varying vec3 v_style;
varying vec2 v_dashes;
varying vec3 v_place;

void main() {
    float past = max(max(-v_place.x, v_place.x - v_place.z), 0.0);
    if (v_dashes.y > 0.0) {
        float along = clamp(v_place.x, 0.0, v_place.z) / v_dashes.y + v_dashes.x;
        float from_middle = abs(fract(along + 0.25) - 0.5) * v_dashes.y;
        past += max(from_middle - max(0.3 * v_dashes.y - v_style.x, 0.0), 0.0);
    }
    float inside = v_style.x + 0.5 - length(vec2(past, v_place.y));
    vec3 colour = v_style.y > 0.0 ? mix(u_rim, v_colour.rgb, clamp(inside, 0.0, 1.0)) : v_colour.rgb;
    gl_FragColor = vec4(colour, 1.0) * v_colour.a * clamp(inside + v_style.y, 0.0, 1.0);
}
