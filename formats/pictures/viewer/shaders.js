// The three programs. Each draws either colours or, for picking, the numbers of its primitives.

const SHARED_UNIFORMS = `#version 300 es
precision highp float;
precision highp int;
uniform mat3 rotation;
uniform vec3 target;
uniform vec2 scale, shift, viewport;
uniform vec4 plane;
uniform float cubeSize, depthRange, perspective, shrink, width, opacity, lift;
uniform int idBase;
uniform bool picking, unlit;
`;

const VERTEX_START = `${SHARED_UNIFORMS}
in vec3 position, centre;
in vec4 color;
out vec3 inView;
out float height;
flat out int id;

// A centre that is far away stands for none.
vec4 place(vec3 p) {
  height = dot(p, plane.xyz) - plane.w;
  inView = rotation * ((centre.x < 1e8 ? mix(p, centre, shrink) : p) * cubeSize - target);
  float w = 1.0 - perspective * inView.z;
  return vec4(inView.xy * scale + shift * w, -(inView.z + lift) / depthRange, w);
}
`;

const FRAGMENT_START = `${SHARED_UNIFORMS}
in vec3 inView;
in float height;
flat in int id;
out vec4 pixel;

vec3 toLight(vec3 c) { return pow(c, vec3(2.2)); }

// The studio of the still pictures: a warm key light, a cool fill, and a sky.
vec3 lit(vec3 albedo, vec3 normal, float roughness, float metallic) {
  if (unlit) return albedo;
  const vec3 KEY = vec3(-0.48, 0.62, 0.621), FILL = vec3(0.80, -0.05, 0.598);
  vec3 eye = normalize(vec3(0, 0, 1) - inView * perspective);
  vec3 key = vec3(0.78, 0.75, 0.69) * max((dot(normal, KEY) + 0.12) / 1.12, 0.0);
  vec3 diffuse = key + mix(vec3(0.15), vec3(0.33, 0.34, 0.37), 0.5 + 0.5 * normal.y)
    + vec3(0.22, 0.235, 0.26) * max((dot(normal, FILL) + 0.12) / 1.12, 0.0);
  float facing = clamp(dot(normal, eye), 0.0, 1.0), spread = pow(roughness, 4.0);
  float aligned = max(dot(normal, normalize(KEY + eye)), 0.0);
  float lobe = spread / pow(aligned * aligned * (spread - 1.0) + 1.0, 2.0) / 4.0;
  float mirrored = 2.0 * facing * normal.y - eye.y;
  vec3 horizon = vec3(0.55 + 0.4 * mirrored / (abs(mirrored) + roughness));
  float grazing = 0.3 * (1.0 - roughness) * pow(1.0 - facing, 4.0);
  vec3 light = albedo * diffuse * (1.0 - metallic)
    + mix(vec3(0.03 * (1.2 - roughness) + grazing), albedo, metallic)
    * (mix(horizon, diffuse, roughness * roughness) + key * min(lobe * 2.0 * (1.0 - roughness), 24.0));
  float excess = max(max(light.r, max(light.g, light.b)) - 0.6, 0.0);
  return light * (1.0 - excess * excess / (excess + 0.4) / (0.6 + excess));
}

void finish(vec3 light, float alpha) {
  if (height > 0.0) discard;
  ivec4 bytes = ivec4(id + 1, (id + 1) >> 8, (id + 1) >> 16, (id + 1) >> 24) & 255;
  pixel = picking ? vec4(bytes) / 255.0 : vec4(pow(min(light, 1.0), vec3(1.0 / 2.2)), 1.0) * alpha;
}
`;

const TRIANGLE_SHADERS = [
  `${VERTEX_START}
in vec3 normal;
in vec2 uv;
in float level;
out vec3 smoothNormal, weights;
out vec4 tint, first, second, third;
out vec2 onMap;
out float onRamp;
void main() {
  gl_Position = place(position);
  id = idBase + gl_VertexID / 3;
  smoothNormal = rotation * normal;
  weights = vec3(equal(ivec3(gl_VertexID % 3), ivec3(0, 1, 2)));
  tint = color;
  first = color * weights.x, second = color * weights.y, third = color * weights.z;
  onMap = uv;
  onRamp = level;
}`,
  `${FRAGMENT_START}
in vec3 smoothNormal, weights;
in vec4 tint, first, second, third;
in vec2 onMap;
in float onRamp;
uniform bool smoothed, ramped, sharp, blends, hatched;
uniform vec3 mapped, emissive;
uniform vec4 baseColor;
uniform float roughness, metallic, cutoff;
uniform mat3 transform0, transform1, transform2;
uniform sampler2D map0, map1, map2, ramp;

vec4 read(sampler2D map, mat3 transform) {
  vec2 at = (transform * vec3(onMap, 1)).xy;
  return texture(map, vec2(at.x, 1.0 - at.y));
}

void main() {
  vec4 paint = tint;
  if (sharp) {
    float most = max(weights.x, max(weights.y, weights.z));
    paint = (most == weights.x ? first : most == weights.y ? second : third) / most;
  }
  if (ramped && !isnan(onRamp)) paint = textureLod(ramp, vec2(onRamp, 0.5), 0.0);
  if (mapped.x > 0.0) paint *= read(map0, transform0);
  vec3 glow = emissive * (mapped.y > 0.0 ? toLight(read(map1, transform1).rgb) : vec3(1));
  vec2 factors = mapped.z > 0.0 ? read(map2, transform2).gb : vec2(1);
  vec3 normal = normalize(cross(dFdx(inView) * 1e4, dFdy(inView) * 1e4));
  if (smoothed && length(smoothNormal) > 0.1) {
    normal = normalize(smoothNormal) * (dot(smoothNormal, normal) < 0.0 ? -1.0 : 1.0);
  }
  float alpha = paint.a * baseColor.a;
  if (alpha < cutoff) discard;
  vec3 albedo = toLight(paint.rgb) * baseColor.rgb;
  vec3 light = lit(albedo, normal, clamp(roughness * factors.x, 0.2, 1.0), metallic * factors.y);
  // Hatching tells a selection from any colour that cells may have.
  float stripe = hatched ? step(0.6, fract((gl_FragCoord.x - gl_FragCoord.y) / (5.0 * width))) : 0.0;
  finish(light + glow, opacity * (blends ? alpha : 1.0) * (1.0 + 0.8 * stripe));
}`,
];

const STROKE_SHADERS = [
  `${VERTEX_START}
in vec3 end;
out vec4 tint;
void main() {
  vec4 from = place(position), to = place(end);
  vec2 run = (to.xy / to.w - from.xy / from.w) * viewport;
  run = length(run) > 0.0 ? normalize(run) : vec2(1, 0);
  vec2 side = vec2(gl_VertexID >> 1, gl_VertexID & 1) * 2.0 - 1.0;
  gl_Position = place(side.x < 0.0 ? position : end);
  vec2 offset = 0.5 * run * side.x + vec2(-run.y, run.x) * side.y;
  gl_Position.xy += offset * width / viewport * gl_Position.w;
  id = idBase + gl_InstanceID;
  tint = color;
}`,
  `${FRAGMENT_START}
in vec4 tint;
void main() { finish(toLight(tint.rgb), tint.a * opacity); }`,
];

const DOT_SHADERS = [
  `${VERTEX_START}
out vec4 tint;
void main() {
  gl_Position = place(position);
  gl_PointSize = width;
  id = idBase + gl_VertexID;
  tint = color;
}`,
  `${FRAGMENT_START}
in vec4 tint;
void main() {
  vec2 across = (gl_PointCoord * 2.0 - 1.0) * vec2(1, -1) * step(2.5, width);
  if (dot(across, across) > 1.0) discard;
  vec3 normal = vec3(across, sqrt(1.0 - dot(across, across)));
  // Far points are darker, which gives a cloud its form.
  float nearness = unlit ? 1.0 : clamp(0.5 * exp(1.3 * inView.z), 0.08, 1.4);
  finish(lit(toLight(tint.rgb) * nearness, normal, 0.5, 0.0), opacity);
}`,
];

export const SHADERS = { triangles: TRIANGLE_SHADERS, strokes: STROKE_SHADERS, dots: DOT_SHADERS };
