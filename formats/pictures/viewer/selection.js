// What is selected, and how it is found again in another frame.

import { NONE, columnOf, countOf, dimensionOf, isNaming, listAt, ownersOf, upTo } from "./cells.js";
import { addScaled, clamp, dot, minus, vectorAt } from "./vector.js";
/** @import { Cell } from "./batches.js" */
/** @import { Frame, Part } from "./data.js" */
/** @import { Kin } from "./trail.js" */
/** @import { Vector } from "./vector.js" */

/**
 * A click gives a `chain` of incident cells, of which one is `shown`. A name or an object is a path
 * in its tree, and stands for all below it. In other frames, a clicked cell has its `kin`.
 * @typedef {{kind: "cell", part: number, chain: Cell[], shown: Cell}} Clicked
 * @typedef {Kin & {kind: "kin", part: number, dim: number, title: string, note?: string}} Followed
 * @typedef {(number[] | Uint32Array)[][]} Chosen For each part, some cells of each dimension.
 * @typedef {Clicked | Followed | {kind: "name" | "object", path: string[]}} Selected
 */

/** @type {(path: string[], start: string[]) => boolean} */
export const startsWith = (path, start) => start.every((step, i) => step === path[i]);

/**
 * Each part's path in the tree of objects. Parts of one name are numbered.
 * @type {(frame: Frame) => string[][]}
 */
export function objectPaths(frame) {
  const uses = new Map();
  return frame.parts.map(({ parents, name }) => {
    const key = JSON.stringify([parents, name]);
    uses.set(key, (uses.get(key) ?? 0) + 1);
    return [...parents, (name || "unnamed") + (uses.get(key) > 1 ? ` (${uses.get(key)})` : "")];
  });
}

/** @type {(frame: Frame, selected: Selected) => Chosen} */
export function selectedCells(frame, selected) {
  const paths = objectPaths(frame);
  return frame.parts.map((part, index) => {
    const top = dimensionOf(part);
    /** @type {(number[] | Uint32Array)[]} */
    const cells = Array.from({ length: top + 1 }, () => []);
    if (selected.kind === "cell") {
      if (selected.part === index) cells[selected.shown.dim] = [selected.shown.cell];
    } else if (selected.kind === "kin") {
      if (selected.part === index && selected.dim <= top) cells[selected.dim] = selected.cells;
    } else if (selected.kind === "object") {
      if (startsWith(paths[index], selected.path)) cells[top] = upTo(countOf(part, top));
    } else {
      for (const { domain, texts, values } of part.columns.filter(isNaming)) {
        if (!texts || domain === "corners") continue;
        const matches = texts.map((text) => text && startsWith(text.split("/"), selected.path));
        const found = upTo(values.length).filter((cell) => matches[values[cell]]);
        cells[domain] = cells[domain].length ? [...new Set([...cells[domain], ...found])] : found;
      }
    }
    return cells;
  });
}

/**
 * Where cells are drawn as spheres, puts the faces of each in place of the vertex that stands for it.
 * @type {(frame: Frame, chosen: Chosen) => Chosen}
 */
export const asSpheres = (frame, chosen) =>
  chosen.map((cells, index) => {
    const part = frame.parts[index];
    const ids = columnOf(part, 0, "cell_id")?.values;
    if (!ids || cells[0].length === 0) return cells;
    const [wanted, [starts, vertices]] = [new Set(Array.from(cells[0], (v) => ids[v])), part.faces];
    const faces = upTo(countOf(part, 2)).filter((face) => {
      const id = ids[vertices[starts[face]]];
      return wanted.has(id) && listAt(part.faces, face).every((vertex) => ids[vertex] === id);
    });
    return faces.length > 0 ? [[], [], faces] : cells;
  });

/**
 * Extends picked cells up to the highest dimension, and down to the edge and the vertex nearest to
 * the click. The highest is shown, unless the click was right on a listed edge of a large face.
 * @type {(part: Part, picked: Cell[], at: number[], project: (p: Vector) => Vector) => {chain: Cell[], shown: Cell}}
 */
export function chainAt(part, picked, [x, y], project) {
  const [chain, click] = [picked.filter(({ cell }) => cell !== NONE), [x, y, 0]];
  while (chain[0].dim >= 3 && chain[0].dim < dimensionOf(part)) {
    const cell = ownersOf(part, chain[0].dim + 1)[chain[0].cell];
    if (cell === NONE) break;
    chain.unshift({ dim: chain[0].dim + 1, cell });
  }
  const { dim, cell } = chain[chain.length - 1];
  if (dim !== 1 && dim !== 2) return { chain, shown: chain[0] };
  const loop = dim === 2 ? listAt(part.faces, cell) : part.edges.subarray(2 * cell, 2 * cell + 2);
  const places = Array.from(loop, (vertex) => project(vectorAt(part.positions, vertex)));
  const toCorners = places.map((place) => Math.hypot(...minus(place, click)));
  const toSides = places.map((place, i) => {
    const run = minus(places[(i + 1) % places.length], place);
    const along = clamp(dot(minus(click, place), run) / dot(run, run) || 0, 0, 1);
    return Math.hypot(...minus(addScaled(place, run, along), click));
  });
  /** @type {(distances: number[]) => number} */
  const nearest = (distances) =>
    distances.reduce((best, d, i) => (d < distances[best] ? i : best), 0);
  let shown = chain[0];
  if (dim === 2 && part.faceEdges.length > 0) {
    const side = nearest(toSides);
    const edge = { dim: 1, cell: part.faceEdges[part.faces[0][cell] + side] };
    chain.push(edge);
    if (toSides[side] < 3 && toSides.some((distance) => distance > 30)) shown = edge;
  }
  return { chain: [...chain, { dim: 0, cell: loop[nearest(toCorners)] }], shown };
}
