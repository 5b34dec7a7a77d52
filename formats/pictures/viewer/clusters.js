// A coarser surface for drafts, after Rossignac and Borrel, "Multi-resolution 3D approximations for
// rendering complex scenes": the vertices in one box of a lattice become one. Creases and the corners
// of loose pieces stay, and so do both sides of a thin part.

import { NONE, countOf, upTo } from "./cells.js";
/** @import { Part } from "./data.js" */

/**
 * @typedef {object} Clusters
 * @property {Uint32Array} leaders The vertex that stands for each.
 * @property {Int32Array} normals Of each vertex that leads others, in four bytes.
 */

/** A vertex of fewer faces is on a border. */
const INNER_VALENCE = 3;
const CREASED = 255;

/**
 * Which of the six directions along the axes is nearest to a normal.
 * @type {(normal: number) => number}
 */
function facing(normal) {
  const x = (normal << 24) >> 24;
  const y = (normal << 16) >> 24;
  const z = (normal << 8) >> 24;
  if (x * x >= y * y && x * x >= z * z) return x < 0 ? 0 : 1;
  if (y * y >= z * z) return y < 0 ? 2 : 3;
  return z < 0 ? 4 : 5;
}

/** @type {(part: Part) => {normals: Int32Array, valences: Uint8Array}} */
function vertexNormals(part) {
  const [vertices, ofCorners] = [part.faces[1], new Int32Array(part.normals.buffer)];
  const [normals, valences] = [new Int32Array(countOf(part, 0)), new Uint8Array(countOf(part, 0))];
  for (let corner = 0; corner < vertices.length; corner++) {
    const vertex = vertices[corner];
    if (valences[vertex] === 0) normals[vertex] = ofCorners[corner];
    if (normals[vertex] !== ofCorners[corner]) valences[vertex] = CREASED;
    else if (valences[vertex] < INNER_VALENCE) valences[vertex]++;
  }
  return { normals, valences };
}

/** @type {(part: Part, side: number) => Clusters} */
function clustered(part, side) {
  const [{ positions }, { normals, valences }] = [part, vertexNormals(part)];
  const [leaders, keys] = [upTo(normals.length), new Float64Array(normals.length)];
  const [density, across] = [1 / side, Math.ceil(2 / side) + 1];
  // A hash table of leaders, which is at most two thirds full.
  const bits = Math.ceil(Math.log2(1.5 * leaders.length + 2));
  const slots = new Int32Array(2 ** bits).fill(NONE);
  for (let vertex = 0; vertex < leaders.length; vertex++) {
    if (valences[vertex] !== INNER_VALENCE) continue;
    const x = ((positions[3 * vertex] + 1) * density) | 0;
    const y = ((positions[3 * vertex + 1] + 1) * density) | 0;
    const z = ((positions[3 * vertex + 2] + 1) * density) | 0;
    const key = (keys[vertex] = ((x * across + y) * across + z) * 6 + facing(normals[vertex]));
    let slot = Math.imul(key | 0, 0x9e3779b1) >>> (32 - bits);
    while (slots[slot] !== NONE && keys[slots[slot]] !== key)
      slot = (slot + 1) & (slots.length - 1);
    if (slots[slot] === NONE) slots[slot] = vertex;
    leaders[vertex] = slots[slot];
  }
  return { leaders, normals };
}

/** @type {WeakMap<Part, {side: number, clusters: Clusters}>} */
const knownClusters = new WeakMap();

/**
 * For boxes of a certain side, in the part's cube.
 * @type {(part: Part, side: number) => Clusters}
 */
export function clustersOf(part, side) {
  const known = knownClusters.get(part);
  if (known?.side === side) return known.clusters;
  const clusters = clustered(part, side);
  knownClusters.set(part, { side, clusters });
  return clusters;
}
