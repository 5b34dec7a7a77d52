// Which batches stand for a part, under the viewer's settings.

import { dotBatch, lineBatch, outlineBatch, triangleBatch } from "./batches.js";
import { NONE, centresOf, columnOf, countOf, listAt, ownersOf, skinOf, upTo } from "./cells.js";
import { manifest } from "./data.js";
import { tintOn } from "./paint.js";
import { sectionBatches } from "./section.js";
import { dot, vectorAt } from "./vector.js";
/** @import { Batch, Paint } from "./batches.js" */
/** @import { Skin } from "./cells.js" */
/** @import { Frame, Material, Part } from "./data.js" */
/** @import { Tint } from "./paint.js" */
/** @import { Plane } from "./section.js" */

/**
 * @typedef {object} Settings
 * @property {string} colorBy Empty for the model's own colours.
 * @property {number} ramp
 * @property {boolean} smooth
 * @property {boolean} unlit Colours are exactly those of the legend.
 * @property {boolean} box
 * @property {boolean} faces
 * @property {boolean} edges
 * @property {number} opacity
 * @property {number} markSize A factor on the width of lines and points.
 * @property {number} explode
 * @property {Plane | null} plane
 * @property {boolean} wholeCells The plane takes away whole volumes, and cuts none.
 */

const WHITE = 0xffffffff;
const HIGHLIGHT = 0xff8c14ff;

/** @type {(settings: Settings) => boolean} */
export const showsInnerFaces = ({ explode, opacity, faces }) =>
  explode > 0 || opacity < 1 || !faces;

/** @type {(part: Part, settings: Settings) => Skin} */
function visibleSkin(part, settings) {
  if (countOf(part, 3) === 0) return { faces: upTo(countOf(part, 2)), volumes: null };
  const { plane, wholeCells } = settings;
  const all = upTo(countOf(part, 3));
  const kept =
    plane && wholeCells
      ? all.filter((volume) => dot(vectorAt(centresOf(part), volume), plane.normal) <= plane.offset)
      : all;
  // Beyond three dimensions, a face between two volumes is not hidden by them.
  const skin = skinOf(part, kept, showsInnerFaces(settings) || part.space > 3);
  const owners = ownersOf(part, 3);
  for (let face = owners.indexOf(NONE); face >= 0; face = owners.indexOf(NONE, face + 1)) {
    skin.faces.push(face);
    skin.volumes.push(NONE);
  }
  return settings.explode > 0 ? skin : withoutRepeats(part, skin);
}

/** @type {(part: Part, skin: {faces: number[], volumes: number[]}) => Skin} */
function withoutRepeats(part, { faces, volumes }) {
  const seen = new Uint32Array(countOf(part, 2));
  const kept = upTo(faces.length).filter((i) => seen[faces[i]]++ === 0);
  return { faces: kept.map((i) => faces[i]), volumes: Array.from(kept, (i) => volumes[i]) };
}

/** @type {(part: Part, skin: Skin, materials: Material[]) => [Skin, Material | undefined][]} */
function byMaterial(part, skin, materials) {
  const column = columnOf(part, 2, "material");
  if (!column?.texts || materials.length === 0) return [[skin, undefined]];
  /** @type {number[][]} */
  const groups = column.texts.map(() => []);
  for (let i = 0; i < skin.faces.length; i++) groups[column.values[skin.faces[i]]].push(i);
  const { faces, volumes } = skin;
  return groups.map((group, label) => [
    { faces: group.map((i) => faces[i]), volumes: volumes && group.map((i) => volumes[i]) },
    materials.find(({ name }) => name === column.texts?.[label]),
  ]);
}

/**
 * Lines and points take the base colours of their materials.
 * @type {(part: Part, materials: Material[]) => Tint[]}
 */
function materialTints(part, materials) {
  return [0, 1].flatMap((domain) => {
    const column = columnOf(part, domain, "material");
    if (!column?.texts || materials.length === 0) return [];
    const colors = column.texts.map((label) => {
      const light = materials.find(({ name }) => name === label)?.color;
      // White would be lost on the page.
      if (!light || light.every((x) => x > 0.95)) return manifest.palette.accent;
      const bytes = Uint8ClampedArray.from(light, (x, i) => (i < 3 ? 255 * x ** (1 / 2.2) : 255));
      return new Uint32Array(bytes.buffer)[0];
    });
    return { domain, colors: Uint32Array.from(column.values, (label) => colors[label]) };
  });
}

/** @type {(tints: Tint[], settings: Settings) => Paint} */
function facePaint(tints, { colorBy }) {
  const { missing, wash, clay } = manifest.palette;
  return { tints, plain: colorBy ? missing : manifest.flat ? wash : clay };
}

/** @type {(frame: Frame, part: Part, tints: Tint[], settings: Settings) => Batch[]} */
export function modelBatches(frame, part, tints, settings) {
  const [skin, paint] = [visibleSkin(part, settings), facePaint(tints, settings)];
  const materials = settings.colorBy ? [] : frame.materials;
  const groups = settings.faces ? byMaterial(part, skin, materials) : [];
  const batches = groups.map(([faces, material]) =>
    triangleBatch(part, faces, material ? { tints, plain: WHITE } : paint, material),
  );
  if (settings.edges) batches.push(outlineBatch(part, skin, manifest.palette.ink));
  for (const batch of batches) batch.isUncut = settings.wholeCells && countOf(part, 3) > 0;

  const hasFaces = frame.parts.some((other) => countOf(other, 2) > 0);
  const marks = {
    tints: tints.length > 0 ? tints : materialTints(part, materials),
    plain: manifest.palette[hasFaces ? "accent" : "pen"],
  };
  const sides = tintOn(tints, 1) ? [...new Set(part.faceEdges)] : [];
  // Lines would vanish on a surface that shows the same field of its vertices.
  const staysPlain = settings.colorBy && countOf(part, 2) > 0 && !tintOn(tints, 1);
  const dots = hasFaces || manifest.flat ? marks : { ...marks, plain: manifest.palette.clay };
  return [
    ...batches,
    lineBatch(part, part.lines, staysPlain ? { ...marks, tints: [] } : marks),
    { ...lineBatch(part, sides, marks), hasSides: true },
    dotBatch(part, part.points, dots),
  ];
}

/** @type {(part: Part, tints: Tint[], settings: Settings) => Batch[]} */
export function cutBatches(part, tints, settings) {
  if (!settings.plane || settings.wholeCells || countOf(part, 3) === 0) return [];
  const batches = sectionBatches(part, settings.plane, facePaint(tints, settings));
  return batches.filter(({ isOutline }) => (isOutline ? settings.edges : settings.faces));
}

/**
 * @param {Part} part
 * @param {(number[] | Uint32Array)[]} chosen The cells of each dimension.
 * @param {Settings} settings
 * @returns {Batch[]}
 */
export function highlightBatches(part, chosen, settings) {
  const paint = { tints: [], plain: HIGHLIGHT };
  /** @type {number[]} */
  let volumes = [];
  for (let dim = chosen.length - 1; dim >= 3; dim--) {
    const facets = volumes.flatMap((cell) => [...listAt(part.solids[dim - 2], cell)]);
    volumes = [...new Set([...chosen[dim], ...facets])];
  }
  const faces = chosen[2] ?? [];
  const owners = countOf(part, 3) > 0 ? ownersOf(part, 3) : null;
  const skins = [
    settings.explode > 0
      ? skinOf(part, volumes, true)
      : withoutRepeats(part, skinOf(part, volumes, part.space > 3)),
    { faces, volumes: owners && Array.from(faces, (face) => owners[face]) },
  ];
  const outlined = skins.filter((skin) => skin.faces.length <= 2000);
  return [
    ...skins.map((skin) => triangleBatch(part, skin, paint)),
    ...outlined.map((skin) => outlineBatch(part, skin, HIGHLIGHT)),
    lineBatch(part, chosen[1] ?? [], paint),
    dotBatch(part, chosen[0] ?? [], paint),
  ];
}
