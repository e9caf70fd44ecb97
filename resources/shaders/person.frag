// The nearest of a few capsules, lit, with a smooth edge. PLAIN has a body and a head only.
varying vec3 v_colour;
varying vec4 v_place;
varying vec2 v_depth;
varying vec3 v_head;
varying vec3 v_hips;
varying vec3 v_chest;
#ifndef PLAIN
varying vec3 v_side;
varying vec3 v_ahead;
varying vec2 v_swing;
#endif

const vec3 LIGHT = vec3(0.35, -0.55, 0.76);
const float TROUSERS = 0.0;
const float SHIRT = 1.0;
const float HEAD = 2.0;

// How far inside the outline this fragment is, in metres.
float inside = -1.0;
// The nearest capsule so far: the normal across the screen, its nearness, and its material.
vec4 hit = vec4(0.0, 0.0, -99.0, SHIRT);

void capsule(vec3 start, vec3 end, float radius, float material) {
    vec3 run = end - start;
    vec2 from_start = v_place.xy - start.xy;
    // The small terms pick the near end of a capsule that points at the viewer.
    float share = clamp((dot(from_start, run.xy) + 0.004 * run.z) / (dot(run.xy, run.xy) + 1e-4), 0.0, 1.0);
    vec2 offset = from_start - share * run.xy;
    float depth_in = radius - length(offset);
    // Outside a capsule, nearness falls steeply, so that the closest outline colours the soft edge.
    float nearness = start.z + share * run.z + min(depth_in, 40.0 * depth_in);
    inside = max(inside, depth_in);
    hit = nearness > hit.z ? vec4(offset / radius, nearness, material) : hit;
}

void main() {
    float girth = v_place.w;
#ifdef PLAIN
    capsule(0.15 * v_hips, v_chest, 0.19 * girth, SHIRT);
    capsule(v_head, v_head, 0.12, HEAD);
#else
    vec3 stride = v_swing.x * v_ahead;
    vec3 ankle = 0.09 * v_hips + v_swing.y * v_ahead;
    capsule(v_hips + 0.075 * v_side, ankle + 0.085 * v_side + 0.3 * stride, 0.08 * girth, TROUSERS);
    capsule(v_hips - 0.075 * v_side, ankle - 0.085 * v_side - 0.3 * stride, 0.08 * girth, TROUSERS);
    capsule(1.08 * v_hips, v_chest, 0.16 * girth, SHIRT);
    capsule(1.03 * v_chest + 0.155 * v_side, v_hips + 0.215 * v_side - 0.22 * stride, 0.062 * girth, SHIRT);
    capsule(1.03 * v_chest - 0.155 * v_side, v_hips - 0.215 * v_side + 0.22 * stride, 0.062 * girth, SHIRT);
    capsule(v_head, v_head, 0.115, HEAD);
#endif
    float cover = clamp(inside * v_place.z + 0.5, 0.0, 1.0);
    if (cover < 0.1) discard;
    vec3 normal = vec3(hit.xy, sqrt(max(1.0 - dot(hit.xy, hit.xy), 0.0)));
    vec3 colour = hit.w == TROUSERS ? 0.62 * v_colour : v_colour;
#ifdef PLAIN
    float face = 0.4;
#else
    float face = 0.75 * smoothstep(0.05, 0.3, dot(normal, v_ahead));
#endif
    colour = hit.w == HEAD ? mix(0.8 * v_colour, vec3(1.0, 0.95, 0.88), face) : colour;
    gl_FragColor = vec4(min(colour * (0.66 + 0.46 * max(dot(normal, LIGHT), 0.0)), 1.0), 1.0) * cover;
    gl_FragDepth = v_depth.x + v_depth.y * (hit.z - 40.0 * min(inside, 0.0) + 0.06);
}
