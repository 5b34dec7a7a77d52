// What is drawn of a large model while it changes, if there is no GPU.

/** @import { Batch } from "./batches.js" */

/** In triangles: the least load that gets a draft, a coarser surface in it, and then half the width. */
const [DRAFTED, COARSENED, HALVED] = [2_000, 30_000, 80_000];
/** The least side of a cluster of vertices, in CSS pixels. */
const CLUSTER_SIDE = 7;

/** @type {(batches: Batch[]) => number} */
const loadOf = (batches) =>
  batches.reduce((sum, { kind, count }) => sum + (kind === "triangles" ? count : 2 * count), 0);

/** @type {WeakMap<Batch, {side: number, coarse: Batch}>} */
const knownDrafts = new WeakMap();

/** @type {(batch: Batch, side: number) => Batch} */
function coarsened(batch, side) {
  const known = knownDrafts.get(batch);
  if (known?.side === side || !batch.coarser) return known?.coarse ?? batch;
  const coarse = Object.assign(batch.coarser(side), { isUncut: batch.isUncut });
  knownDrafts.set(batch, { side, coarse });
  return coarse;
}

/**
 * The batches of a draft, and its pixels in a CSS pixel. A small model needs none.
 * @param {Batch[][]} layers
 * @param {number} unit CSS pixels in a unit of the batches' positions.
 * @returns {{layers: Batch[][], density: number} | null}
 */
export function draftOf(layers, unit) {
  const load = loadOf(layers.flat());
  if (load < DRAFTED) return null;
  // The side goes in steps, so that a zoom seldom makes new clusters.
  const side = 2 ** (Math.ceil(2 * Math.log2(CLUSTER_SIDE / unit)) / 2);
  const drawn = layers.map((layer) =>
    load < COARSENED ? layer : layer.map((batch) => coarsened(batch, side)),
  );
  return { layers: drawn, density: loadOf(drawn.flat()) < HALVED ? 1 : 0.5 };
}
