// Questions about the cells of a part.

import { addScaled, cross, minus, unit, vectorAt } from "./vector.js";
/** @import { Column, Domain, Lists, Part } from "./data.js" */
/** @import { Vector } from "./vector.js" */

/** Marks the lack of a cell in an array of cells. */
export const NONE = -1;

/** @type {(lists: Lists, index: number) => Uint32Array} */
export const listAt = ([starts, items], index) => items.subarray(starts[index], starts[index + 1]);

/** @type {(part: Part) => number} */
export const dimensionOf = (part) => part.measures.length;

/** @type {(part: Part, dim: number) => number} */
export const countOf = (part, dim) =>
  dim === 0 ? part.positions.length / 3 : (part.measures[dim - 1]?.length ?? 0);

/** @type {(count: number) => Uint32Array} */
export function upTo(count) {
  const numbers = new Uint32Array(count);
  for (let i = 0; i < count; i++) numbers[i] = i;
  return numbers;
}

/** @type {(part: {columns: Column[]}, domain: Domain, name: string) => Column | undefined} */
export const columnOf = (part, domain, name) =>
  part.columns.find((column) => column.domain === domain && column.name === name);

/**
 * Whether a column's labels belong in the tree of named cells.
 * @type {(column: Column) => boolean}
 */
export const isNaming = ({ name }) => name === "name" || name === "group";

/** @type {(column: Column | undefined, row: number) => string} */
export const labelOf = (column, row) => column?.texts?.[column.values[row]] ?? "";

/** @type {(part: Part, dim: number, cell: number) => string} */
export const nameOf = (part, dim, cell) => labelOf(columnOf(part, dim, "name"), cell);

/** @type {(part: Part, vertex: number, axis: number) => number} */
export const coordinateOf = (part, vertex, axis) =>
  part.coordinates.length > 0
    ? part.coordinates[3 * vertex + axis]
    : part.cube.middle[axis] + part.positions[3 * vertex + axis] * part.cube.reach;

/**
 * For each cell of dimension `dim - 1`, a `dim`-cell that it bounds.
 * @type {(part: Part, dim: number) => Int32Array}
 */
export function ownersOf(part, dim) {
  const owners = new Int32Array(countOf(part, dim - 1)).fill(NONE);
  const [starts, facets] = part.solids[dim - 3] ?? [[], []];
  for (let cell = 0; cell + 1 < starts.length; cell++) {
    for (let i = starts[cell]; i < starts[cell + 1]; i++) owners[facets[i]] = cell;
  }
  return owners;
}

/** @type {(part: Part, face: number) => Vector} */
export function normalOf(part, face) {
  const loop = Array.from(listAt(part.faces, face), (vertex) => vectorAt(part.positions, vertex));
  let sum = [0, 0, 0];
  for (let i = 2; i < loop.length; i++) {
    sum = addScaled(sum, cross(minus(loop[i - 1], loop[0]), minus(loop[i], loop[0])), 1);
  }
  return unit(sum);
}

/** @type {WeakMap<Part, Float32Array>} */
const knownCentres = new WeakMap();

/**
 * The mean of the corners of each volume.
 * @type {(part: Part) => Float32Array}
 */
export function centresOf(part) {
  const known = knownCentres.get(part);
  if (known) return known;
  const [starts, vertices] = part.faces;
  const centres = new Float32Array(3 * countOf(part, 3));
  const [{ positions }, [firsts, facets]] = [part, part.solids[0] ?? [[], []]];
  for (let volume = 0; volume < centres.length / 3; volume++) {
    let [x, y, z, count] = [0, 0, 0, 0];
    for (let facet = firsts[volume]; facet < firsts[volume + 1]; facet++) {
      const end = starts[facets[facet] + 1];
      for (let corner = starts[facets[facet]]; corner < end; corner++, count++) {
        x += positions[3 * vertices[corner]];
        y += positions[3 * vertices[corner] + 1];
        z += positions[3 * vertices[corner] + 2];
      }
    }
    centres[3 * volume] = x / count;
    centres[3 * volume + 1] = y / count;
    centres[3 * volume + 2] = z / count;
  }
  knownCentres.set(part, centres);
  return centres;
}

/**
 * Faces to draw. In a part with volumes, each comes with the volume that it is drawn for.
 * @typedef {{faces: ArrayLike<number>, volumes: ArrayLike<number> | null}} Skin
 */

/**
 * The faces of some volumes. Those between two of them are left out unless `inner` is set.
 * @type {(part: Part, chosen: Uint32Array | number[], inner: boolean) => {faces: number[], volumes: number[]}}
 */
export function skinOf(part, chosen, inner) {
  /** @type {number[][]} */
  const [faces, volumes] = [[], []];
  if (chosen.length === 0) return { faces, volumes };
  const [starts, facets] = part.solids[0];
  const uses = new Uint8Array(countOf(part, 2));
  for (const volume of inner ? [] : chosen) {
    for (let i = starts[volume]; i < starts[volume + 1]; i++) uses[facets[i]]++;
  }
  for (const volume of chosen) {
    for (let i = starts[volume]; i < starts[volume + 1]; i++) {
      if (uses[facets[i]] === 2) continue;
      faces.push(facets[i]);
      volumes.push(volume);
    }
  }
  return { faces, volumes };
}
