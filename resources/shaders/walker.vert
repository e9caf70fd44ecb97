// A small upright figure in a crowd: the one of person.vert, with the order of its parts settled here, once.
uniform mat4 u_matrix;
uniform vec2 u_size;
uniform float u_focal;
uniform vec3 u_back;
attribute vec3 a_position;
attribute vec4 a_pose;
attribute vec3 a_colour;
attribute vec2 a_corner;

varying vec3 v_colour;
// From back to front: legs, the far arm, the body, the near arm. Each holds this fragment's place along and across
// the part and half the part's length, in radii of the part, and then how far across it the light comes from.
varying vec4 v_parts[5];
// This fragment's place on the head, in its radii, and the way that the face looks.
varying vec2 v_head;
varying vec3 v_ahead;
varying float v_scale;

const vec2 LIGHT = vec2(0.35, -0.55);

vec4 feet;
vec2 place;

vec3 seen(vec3 offset) {
    vec4 clip = feet + u_matrix * vec4(offset, 0.0);
    vec2 pixels = (clip.xy / clip.w - feet.xy / feet.w) * u_size / 2.0;
    return vec3(pixels * feet.w / u_focal, dot(offset, u_back));
}

vec4 part(vec2 start, vec2 end, float radius) {
    vec2 run = end - start + vec2(0.0, 1e-4);
    vec2 along = normalize(run);
    vec2 across = vec2(-along.y, along.x);
    vec2 offset = place - 0.5 * (start + end);
    return vec4(vec3(dot(offset, along), dot(offset, across), 0.5 * length(run)) / radius, dot(LIGHT, across));
}

void main() {
    vec3 facing = vec3(cos(a_pose.x), sin(a_pose.x), 0.0);
    feet = u_matrix * vec4(a_position + vec3(0.0, 0.0, 0.02), 1.0);
    float scale = u_focal / feet.w;
    float girth = sqrt(a_pose.y);
    vec3 hips = seen(vec3(0.0, 0.0, 0.88));
    vec2 chest = seen(vec3(0.015 * facing.xy, 1.30)).xy;
    vec3 head = seen(vec3(0.05 * facing.xy, 1.62));
    v_ahead = seen(0.1 * facing) * 10.0;
    vec3 left = seen(0.1 * vec3(-facing.y, facing.x, 0.0)) * 10.0 * girth;
    float near = left.z < 0.0 ? -1.0 : 1.0;
    vec2 side = near * left.xy;
    vec2 stride = near * a_pose.z * v_ahead.xy;
    vec2 ankle = 0.085 * side + 0.3 * stride;
    vec2 hand = 0.215 * side - 0.22 * stride;

    vec2 reach = max(0.155 * abs(side) + 0.07 * girth, 0.16 * girth);
    vec2 low = min(min(head.xy - 0.12, chest - reach), hips.xy - abs(hand) - 0.062 * girth);
    vec2 high = max(max(head.xy + 0.12, chest + reach), hips.xy + abs(hand) + 0.062 * girth);
    low = min(low, 0.09 * hips.xy - abs(ankle) - 0.08 * girth);
    high = max(high, 0.09 * hips.xy + abs(ankle) + 0.08 * girth);
    place = mix(low - 0.4 / scale, high + 0.4 / scale, a_corner);

    v_parts[0] = part(0.09 * hips.xy - ankle, hips.xy - 0.075 * side, 0.08 * girth);
    v_parts[1] = part(0.09 * hips.xy + ankle, hips.xy + 0.075 * side, 0.08 * girth);
    v_parts[2] = part(hips.xy - hand, 1.03 * chest - 0.155 * side, 0.062 * girth);
    v_parts[3] = part(1.08 * hips.xy, chest, 0.16 * girth);
    v_parts[4] = part(hips.xy + hand, 1.03 * chest + 0.155 * side, 0.062 * girth);
    v_head = (place - head.xy) / 0.115;
    v_colour = a_colour;
    v_scale = scale;
    // The card leans as the body does. From above it is lifted to the hips, clear of any step.
    float nearness = mix(head.z + 0.12, mix(0.22, hips.z, pow(u_back.z, 4.0)), a_corner.y);
    vec4 nearer = feet + u_matrix * vec4(nearness * u_back, 0.0);
    gl_Position = vec4(feet.xy / feet.w + place * scale * 2.0 / u_size, nearer.z / nearer.w, 1.0);
}
