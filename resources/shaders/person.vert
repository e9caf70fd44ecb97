// A person is one card on the screen. This shader poses the joints, and the fragment shader puts capsules on them.
// Joints are handed on in metres from the person's feet: right, down, and toward the viewer.
uniform mat4 u_matrix;
uniform vec2 u_size;
uniform float u_focal;
uniform vec3 u_back;
// Far away, figures grow so as to keep this many pixels per metre.
uniform float u_least_scale;
attribute vec3 a_position;
// Heading in radians, girth (1 is usual), swing of the legs from -1 to 1, and the posture:
// below 0 seated, 0 standing, 1 lying on the floor, 2 in bed.
attribute vec4 a_pose;
attribute vec3 a_colour;
attribute vec2 a_corner;

varying vec3 v_colour;
// Where this fragment is, pixels per metre, and the girth.
varying vec4 v_place;
// The depth of the feet in the depth buffer, and its change per metre toward the viewer.
varying vec2 v_depth;
varying vec3 v_head;
varying vec3 v_hips;
varying vec3 v_chest;
#ifndef PLAIN
varying vec3 v_side;
varying vec3 v_ahead;
// Of the legs, and how far both ankles are ahead of the hips.
varying vec2 v_swing;
#endif

vec4 feet;
float growth;

vec3 seen(vec3 offset) {
    vec4 clip = feet + u_matrix * vec4(offset * growth, 0.0);
    vec2 pixels = (clip.xy / clip.w - feet.xy / feet.w) * u_size / 2.0;
    return vec3(pixels * feet.w / (u_focal * growth), dot(offset, u_back));
}

void enclose(vec2 centre, vec2 reach, inout vec2 low, inout vec2 high) {
    low = min(low, centre - reach);
    high = max(high, centre + reach);
}

void main() {
    float seated = step(a_pose.w, -0.5);
    float lying = step(0.5, a_pose.w);
    float in_bed = step(1.5, a_pose.w);
    vec3 facing = vec3(cos(a_pose.x), sin(a_pose.x), 0.0);
    feet = u_matrix * vec4(a_position + 0.8 * in_bed * facing + vec3(0.0, 0.0, 0.02 + 0.14 * lying + 0.46 * in_bed), 1.0);
    growth = max(1.0, u_least_scale * feet.w / u_focal);
    float scale = growth * u_focal / feet.w;
    // Nobody is thinner than about two pixels. The shadow has the body's true size; a figure that wide would lose its head.
    float girth = max(sqrt(a_pose.y), 2.0 * u_least_scale / scale);
    // In bed people lie on their backs, feet first.
    float prone = 1.0 - 2.0 * in_bed;
    vec3 up = mix(vec3(0.0, 0.0, 1.0), prone * facing, lying);
    vec3 ahead = mix(facing, vec3(0.0, 0.0, -prone), lying);
    float sunk = 0.34 * seated;
    v_hips = seen((0.88 - sunk) * up);
    v_chest = seen((1.30 - sunk) * up + 0.015 * ahead);
    v_head = seen((1.62 - sunk) * up + 0.05 * ahead);
    // The card is kept tight, as its area is what a crowd costs on software OpenGL.
    vec2 low = v_head.xy - 0.12;
    vec2 high = v_head.xy + 0.12;
#ifdef PLAIN
    enclose(0.15 * v_hips.xy, vec2(0.19 * girth), low, high);
    enclose(v_chest.xy, vec2(0.19 * girth), low, high);
#else
    v_side = seen(0.1 * vec3(-facing.y, facing.x, 0.0)) * 10.0 * girth;
    v_ahead = seen(0.1 * ahead) * 10.0;
    v_swing = vec2(a_pose.z, 0.42 * seated);
    vec2 stride = a_pose.z * v_ahead.xy;
    enclose(0.09 * v_hips.xy + v_swing.y * v_ahead.xy, abs(0.085 * v_side.xy + 0.3 * stride) + 0.08 * girth, low, high);
    enclose(v_hips.xy, abs(0.215 * v_side.xy - 0.22 * stride) + 0.062 * girth, low, high);
    enclose(v_chest.xy, max(0.155 * abs(v_side.xy) + 0.07 * girth, 0.16 * girth), low, high);
#endif
    vec2 place = mix(low - 0.4 / scale, high + 0.4 / scale, a_corner);
    vec4 nearer = feet + u_matrix * vec4(0.5 * growth * u_back, 0.0);
    float depth = feet.z / feet.w;
    v_depth = vec2(0.5 + 0.5 * depth, nearer.z / nearer.w - depth);
    v_place = vec4(place, scale, girth);
    v_colour = a_colour;
    gl_Position = vec4(feet.xy / feet.w + place * scale * 2.0 / u_size, depth, 1.0);
}
