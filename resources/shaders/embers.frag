// Burning floor: bright at the front, then charred with glowing cracks. Values are times of ignition.
uniform sampler2D u_values;
uniform sampler2D u_noise;
uniform vec2 u_grain;
uniform float u_time;
uniform float u_cooling;
varying vec2 v_texel;

void main() {
    vec2 texel = texture2D(u_values, v_texel).rg;
    float age = u_time - texel.r / max(texel.g, 1e-4);
    float grain = texture2D(u_noise, v_texel * u_grain + 0.004 * u_time).r;
    // From far away the grain would only flicker.
    grain = mix(grain, 0.55, 0.7 * smoothstep(0.003, 0.014, length(fwidth(v_texel * u_grain))));
    float heat = 0.18 + 0.55 * exp(-age / u_cooling) + 0.7 * (grain - 0.5) + 0.6 * (1.0 - texel.g);
    vec3 colour = mix(vec3(0.13, 0.04, 0.04), vec3(0.80, 0.16, 0.04), smoothstep(0.05, 0.55, heat));
    colour = mix(colour, vec3(1.0, 0.62, 0.10), smoothstep(0.55, 1.0, heat));
    gl_FragColor = vec4(colour, 1.0) * smoothstep(0.15, 0.6, texel.g) * 0.96;
}
