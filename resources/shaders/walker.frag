// The last part that covers this fragment, or else the closest. It costs half of what person.frag does.
varying vec3 v_colour;
varying vec4 v_parts[5];
varying vec2 v_head;
varying vec3 v_ahead;
varying float v_scale;

const float LEG = 0.08;
const float ARM = 0.062;
const float BODY = 0.16;
const float HEAD = 0.115;

// The square of the distance from the part's axis, the light from the side, and the part's radius.
vec3 hit = vec3(99.0, 0.0, BODY);
// About twice the metres by which this fragment is inside the outline.
float inside = -1.0;

void consider(float away, float light, float radius) {
    float depth_in = radius - radius * away;
    inside = depth_in > inside ? depth_in : inside;
    hit = away < hit.x || away < 1.0 ? vec3(away, light, radius) : hit;
}

void capsule(vec4 part, float radius) {
    float past = abs(part.x) - part.z;
    past = past > 0.0 ? past : 0.0;
    consider(past * past + part.y * part.y, part.y * part.w, radius);
}

void main() {
    capsule(v_parts[0], LEG);
    capsule(v_parts[1], LEG);
    capsule(v_parts[2], ARM);
    capsule(v_parts[3], BODY);
    capsule(v_parts[4], ARM);
    consider(dot(v_head, v_head), dot(v_head, vec2(0.35, -0.55)), HEAD);
    float cover = min(0.5 + 0.5 * inside * v_scale, 1.0);
    float bulge = sqrt(max(1.0 - hit.x, 0.0));
    float face = clamp(3.0 * dot(vec3(v_head, bulge), v_ahead) - 0.15, 0.0, 0.75);
    vec3 colour = v_colour * (hit.z == LEG ? 0.62 : 1.0);
    colour = hit.z == HEAD ? mix(0.8 * v_colour, vec3(1.0, 0.95, 0.88), face) : colour;
    gl_FragColor = vec4(colour * (0.66 + 0.46 * max(hit.y + 0.76 * bulge, 0.0)), 1.0) * cover;
    if (cover < 0.1) discard;
}
