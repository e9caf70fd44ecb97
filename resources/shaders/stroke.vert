// A straight piece of line with a width in pixels. With both ends at one place, it is a round mark.
uniform mat4 u_matrix;
uniform vec2 u_size;
uniform float u_focal;
// Metres from one dash to the next.
uniform float u_period;
attribute vec3 a_start;
attribute vec3 a_end;
attribute vec4 a_colour;
// Half the width and the width of the rim, in pixels. Then the metres of dashed line before this piece, or -1.
attribute vec3 a_style;
attribute vec2 a_corner;
varying vec4 v_colour;
varying vec3 v_style;
// Dashes before this piece, and pixels for each or 0. They run on from piece to piece, however short these are.
varying vec2 v_dashes;
// Pixels along and across the piece, and its length.
varying vec3 v_place;

// Raised by its own width, a line is not cut by the floor that it lies on.
vec4 lifted(vec3 point) {
    vec4 clip = u_matrix * vec4(point, 1.0);
    return clip + u_matrix[2] * (0.03 + (a_style.x + a_style.y + 1.0) * abs(clip.w) / u_focal);
}

// The point where a piece that starts behind the camera comes into view.
vec4 in_view(vec4 point, vec4 other) {
    float here = point.z + point.w;
    return here < 0.0 ? mix(point, other, here / (here - other.z - other.w) + 1e-4) : point;
}

void main() {
    vec4 given_start = lifted(a_start);
    vec4 given_end = lifted(a_end);
    vec4 start = in_view(given_start, given_end);
    vec4 end = in_view(given_end, given_start);
    vec2 run = (end.xy / end.w - start.xy / start.w) * u_size / 2.0;
    float pixels = length(run);
    vec2 along = pixels > 1e-3 ? run / pixels : vec2(1.0, 0.0);
    vec2 beyond = (2.0 * a_corner - 1.0) * (a_style.x + a_style.y + 0.5);
    vec4 anchor = a_corner.x < 0.5 ? start : end;
    vec2 shift = (beyond.x * along + beyond.y * vec2(-along.y, along.x)) * 2.0 / u_size;
    bool behind = max(given_start.z + given_start.w, given_end.z + given_end.w) < 0.0;
    gl_Position = behind ? vec4(2.0, 2.0, 2.0, 1.0) : vec4(anchor.xyz / anchor.w + vec3(shift, 0.0), 1.0);
    v_colour = a_colour;
    v_style = a_style;
    float dashes = max(distance(a_start, a_end), 1e-6) / u_period;
    v_dashes = a_style.z < 0.0 ? vec2(0.0) : vec2(fract(a_style.z / u_period), max(pixels, 1e-6) / dashes);
    v_place = vec3(a_corner.x * pixels + beyond.x, beyond.y, pixels);
}
