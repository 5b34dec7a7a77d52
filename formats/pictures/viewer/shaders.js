// The programs for triangles, strokes and dots. They draw colours or, for picking, numbers.
// Each is compiled with only the features that a batch needs: without a GPU, all others cost time too.

/** The switches among a batch's uniforms, which the sources know by their names in capitals. */
const FEATURES = [
  "picking",
  "unlit",
  "cut",
  "shrunk",
  "smoothed",
  "ramped",
  "sharp",
  "textured",
  "masked",
  "hatched",
  "gouraud",
];

const SHARED_UNIFORMS = `
precision highp float;
precision highp int;
uniform mat3 rotation;
uniform vec3 target;
uniform vec2 scale, shift, viewport;
uniform vec4 plane;
uniform float cubeSize, depthRange, perspective, shrink, width, opacity, lift;
uniform int idBase;
`;

const VERTEX_START = `${SHARED_UNIFORMS}
out vec3 inView;
#if CUT
out float height;
#endif
#if PICKING
flat out int id;
#endif

// A centre that is far away stands for none.
vec4 place(vec3 p, vec3 centre) {
#if CUT
  height = dot(p, plane.xyz) - plane.w;
#endif
#if SHRUNK
  p = centre.x < 1e8 ? mix(p, centre, shrink) : p;
#endif
  inView = rotation * (p * cubeSize - target);
  float w = 1.0 - perspective * inView.z;
  return vec4(inView.xy * scale + shift * w, -(inView.z + lift) / depthRange, w);
}

void number(int primitive) {
#if PICKING
  id = idBase + primitive;
#endif
}
`;

const LIGHTING = `
float square(float x) { return x * x; }
vec3 toLight(vec3 c) { return pow(c, vec3(2.2)); }
vec3 toScreen(vec3 light) { return pow(min(light, 1.0), vec3(1.0 / 2.2)); }

// The studio of the still pictures: a warm key light, a cool fill, and a sky.
vec3 lit(vec3 albedo, vec3 normal, float roughness, float metallic) {
  if (bool(UNLIT)) return albedo;
  const vec3 KEY = vec3(-0.48, 0.62, 0.621), FILL = vec3(0.80, -0.05, 0.598);
  vec3 eye = normalize(vec3(0, 0, 1) - inView * perspective);
  vec3 key = vec3(0.78, 0.75, 0.69) * max((dot(normal, KEY) + 0.12) / 1.12, 0.0);
  vec3 diffuse = key + mix(vec3(0.15), vec3(0.33, 0.34, 0.37), 0.5 + 0.5 * normal.y)
    + vec3(0.22, 0.235, 0.26) * max((dot(normal, FILL) + 0.12) / 1.12, 0.0);
  float facing = clamp(dot(normal, eye), 0.0, 1.0), spread = square(square(roughness));
  float aligned = max(dot(normal, normalize(KEY + eye)), 0.0);
  float lobe = spread / square(aligned * aligned * (spread - 1.0) + 1.0) / 4.0;
  float mirrored = 2.0 * facing * normal.y - eye.y;
  vec3 horizon = vec3(0.55 + 0.4 * mirrored / (abs(mirrored) + roughness));
  float grazing = 0.3 * (1.0 - roughness) * square(square(1.0 - facing));
  vec3 light = albedo * diffuse * (1.0 - metallic)
    + mix(vec3(0.03 * (1.2 - roughness) + grazing), albedo, metallic)
    * (mix(horizon, diffuse, roughness * roughness) + key * min(lobe * 2.0 * (1.0 - roughness), 24.0));
  float excess = max(max(light.r, max(light.g, light.b)) - 0.6, 0.0);
  return light * (1.0 - excess * excess / (excess + 0.4) / (0.6 + excess));
}
`;

const FRAGMENT_START = `${SHARED_UNIFORMS}
in vec3 inView;
#if CUT
in float height;
#endif
#if PICKING
flat in int id;
#endif
out vec4 pixel;
${LIGHTING}
void finish(vec3 color, float alpha) {
#if CUT
  if (height > 0.0) discard;
#endif
#if PICKING
  pixel = vec4(ivec4(id + 1, (id + 1) >> 8, (id + 1) >> 16, (id + 1) >> 24) & 255) / 255.0;
#else
  pixel = vec4(color, 1.0) * alpha;
#endif
}
`;

/** @type {(way: "in" | "out") => string} */
const triangleVaryings = (way) => `
#if SMOOTHED
${way} vec3 smoothNormal;
#endif
#if SHARP
${way} vec3 weights;
${way} vec4 first, second, third;
#else
${way} vec4 tint;
#endif
#if TEXTURED
${way} vec2 onMap;
#endif
#if RAMPED
${way} float onRamp;
#endif
`;

const TRIANGLE_SHADERS = [
  `${VERTEX_START}${triangleVaryings("out")}
in vec3 position, centre, normal;
in vec4 color;
in vec2 uv;
in float level;
void main() {
  gl_Position = place(position, centre);
  number(gl_VertexID / 3);
#if SMOOTHED
  smoothNormal = rotation * normal;
#endif
#if SHARP
  weights = vec3(equal(ivec3(gl_VertexID % 3), ivec3(0, 1, 2)));
  first = color * weights.x, second = color * weights.y, third = color * weights.z;
#else
  tint = color;
#endif
#if TEXTURED
  onMap = uv;
#endif
#if RAMPED
  onRamp = level;
#endif
}`,
  `${FRAGMENT_START}${triangleVaryings("in")}
uniform bool blends;
uniform vec3 mapped, emissive;
uniform vec4 baseColor;
uniform float roughness, metallic, cutoff;
uniform mat3 transform0, transform1, transform2;
uniform sampler2D map0, map1, map2, ramp;

#if TEXTURED
vec4 read(sampler2D map, mat3 transform) {
  vec2 at = (transform * vec3(onMap, 1)).xy;
  return texture(map, vec2(at.x, 1.0 - at.y));
}
#endif

void main() {
#if SHARP
  float most = max(weights.x, max(weights.y, weights.z));
  vec4 paint = (most == weights.x ? first : most == weights.y ? second : third) / most;
#else
  vec4 paint = tint;
#endif
#if RAMPED
  if (!isnan(onRamp)) paint = textureLod(ramp, vec2(onRamp, 0.5), 0.0);
#endif
  vec3 glow = emissive;
  vec2 factors = vec2(1);
#if TEXTURED
  if (mapped.x > 0.0) paint *= read(map0, transform0);
  if (mapped.y > 0.0) glow *= toLight(read(map1, transform1).rgb);
  if (mapped.z > 0.0) factors = read(map2, transform2).gb;
#endif
  vec3 normal = cross(dFdx(inView) * 1e4, dFdy(inView) * 1e4);
#if SMOOTHED
  float side = dot(smoothNormal, normal) < 0.0 ? -1.0 : 1.0;
  normal = dot(smoothNormal, smoothNormal) > 0.01 ? smoothNormal * side : normal;
#endif
  float alpha = paint.a * baseColor.a;
#if MASKED
  if (alpha < cutoff) discard;
#endif
  vec3 albedo = toLight(paint.rgb) * baseColor.rgb;
  float rough = clamp(roughness * factors.x, 0.2, 1.0);
  vec3 light = lit(albedo, normalize(normal), rough, metallic * factors.y);
  alpha = opacity * (blends ? alpha : 1.0);
#if HATCHED
  // Hatching tells a selection from any colour that cells may have.
  alpha *= 1.0 + 0.8 * step(0.6, fract((gl_FragCoord.x - gl_FragCoord.y) / (5.0 * width)));
#endif
  finish(toScreen(light + glow), alpha);
}`,
];

/** For a draft: each corner is lit, in place of each pixel. */
const GOURAUD_SHADERS = [
  `${VERTEX_START}${LIGHTING}
in vec3 position, centre, normal;
in vec4 color;
uniform vec3 emissive;
uniform vec4 baseColor;
uniform float roughness, metallic;
out vec3 shade;
void main() {
  gl_Position = place(position, centre);
  vec3 turned = normalize(rotation * normal + vec3(0, 0, 1e-6));
  // A corner just beyond the silhouette still belongs to the side that is seen.
  turned *= dot(turned, vec3(0, 0, 1) - inView * perspective) < -0.25 ? -1.0 : 1.0;
  vec3 albedo = toLight(color.rgb) * baseColor.rgb;
  shade = toScreen(lit(albedo, turned, clamp(roughness, 0.2, 1.0), metallic) + emissive);
}`,
  `${FRAGMENT_START}
in vec3 shade;
void main() { finish(shade, opacity); }`,
];

/** Strokes are two triangles each, read from textures: software draws instances one at a time. */
export const STROKES_A_ROW = 2048;

const STROKE_SHADERS = [
  `${VERTEX_START}
uniform highp sampler2D positions, ends, centres, colors;
out vec4 tint;
void main() {
  int stroke = gl_VertexID / 6, corner = gl_VertexID - 6 * stroke;
  ivec2 at = ivec2(stroke & ${STROKES_A_ROW - 1}, stroke / ${STROKES_A_ROW});
  vec3 position = texelFetch(positions, at, 0).xyz, end = texelFetch(ends, at, 0).xyz;
  vec3 centre = bool(SHRUNK) ? texelFetch(centres, at, 0).xyz : vec3(0);
  vec4 from = place(position, centre), to = place(end, centre);
  vec2 run = (to.xy / to.w - from.xy / from.w) * viewport;
  run = length(run) > 0.0 ? normalize(run) : vec2(1, 0);
  vec2 side = vec2((0x2c >> corner) & 1, (0x32 >> corner) & 1) * 2.0 - 1.0;
  gl_Position = place(side.x < 0.0 ? position : end, centre);
  vec2 offset = 0.5 * run * side.x + vec2(-run.y, run.x) * side.y;
  gl_Position.xy += offset * width / viewport * gl_Position.w;
  number(stroke);
  tint = texelFetch(colors, at, 0);
}`,
  `${FRAGMENT_START}
in vec4 tint;
void main() { finish(tint.rgb, tint.a * opacity); }`,
];

const DOT_SHADERS = [
  `${VERTEX_START}
in vec3 position;
in vec4 color;
out vec4 tint;
void main() {
  gl_Position = place(position, position);
  gl_PointSize = width;
  number(gl_VertexID);
  tint = color;
}`,
  `${FRAGMENT_START}
in vec4 tint;
void main() {
  vec2 across = (gl_PointCoord * 2.0 - 1.0) * vec2(1, -1) * step(2.5, width);
  if (dot(across, across) > 1.0) discard;
  vec3 normal = vec3(across, sqrt(1.0 - dot(across, across)));
  // Far points are darker, which gives a cloud its form.
  float nearness = bool(UNLIT) ? 1.0 : clamp(0.5 * exp(1.3 * inView.z), 0.08, 1.4);
  finish(toScreen(lit(toLight(tint.rgb) * nearness, normal, 0.5, 0.0)), opacity);
}`,
];

const SHADERS = { triangles: TRIANGLE_SHADERS, strokes: STROKE_SHADERS, dots: DOT_SHADERS };

/** @type {(kind: keyof typeof SHADERS, uniforms: Record<string, unknown>) => string[]} */
export function featuresOf(kind, uniforms) {
  const { draft, smoothed, unlit, sharp, textured, masked, hatched } = uniforms;
  const isPlain = kind === "triangles" && !(sharp || textured || masked || hatched);
  /** @type {typeof uniforms} */
  const all = { ...uniforms, gouraud: draft && isPlain && (smoothed || unlit) };
  return FEATURES.filter((name) => all[name]);
}

/**
 * The vertex shader and the fragment shader.
 * @type {(kind: keyof typeof SHADERS, features: string[]) => string[]}
 */
export function shaderSources(kind, features) {
  const switches = FEATURES.map(
    (name) => `#define ${name.toUpperCase()} ${Number(features.includes(name))}`,
  );
  const sources = features.includes("gouraud") ? GOURAUD_SHADERS : SHADERS[kind];
  return sources.map((source) => ["#version 300 es", ...switches, source].join("\n"));
}
