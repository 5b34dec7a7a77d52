// The batches of one frame, each made again only when what it depends on has changed.

import { countOf, dimensionOf } from "./cells.js";
import { manifest } from "./data.js";
import { cutBatches, highlightBatches, modelBatches, showsInnerFaces } from "./layers.js";
import { tintsOf } from "./paint.js";
import { objectPaths } from "./selection.js";
/** @import { Batch } from "./batches.js" */
/** @import { Frame } from "./data.js" */
/** @import { Settings } from "./layers.js" */
/** @import { Coloring } from "./paint.js" */
/** @import { Chosen } from "./selection.js" */

export class Drawing {
  /** Those of each part, and none for one that is hidden. @type {Batch[][]} */
  batches = [];
  /** @type {Batch[]} */
  highlights = [];
  /** @type {boolean[]} */
  #isHidden = [];
  /** @type {Map<string, {inputs: unknown[], value: any}>} */
  #kept = new Map();

  /**
   * @param {Frame} frame
   * @param {Settings} settings
   */
  constructor(frame, settings) {
    this.frame = frame;
    this.settings = settings;
  }

  /**
   * What `make` gave last time, unless its inputs have changed.
   * @template T
   * @param {string} name
   * @param {unknown[]} inputs
   * @param {() => T} make
   * @returns {T}
   */
  #keep(name, inputs, make) {
    const isKept = this.#kept.get(name)?.inputs.every((input, i) => input === inputs[i]);
    if (!isKept) this.#kept.set(name, { inputs, value: make() });
    return this.#kept.get(name)?.value;
  }

  /** @type {(coloring: Coloring | null, chosen: Chosen, isHidden: (path: string[]) => boolean) => void} */
  update(coloring, chosen, isHidden) {
    const { frame, settings } = this;
    const { faces, edges, wholeCells } = settings;
    const tints = this.#keep("tints", [coloring], () => {
      let cells = 0;
      return frame.parts.map((part) => {
        const before = cells;
        cells += countOf(part, dimensionOf(part));
        return tintsOf(part, coloring, before);
      });
    });
    const [look, isApart] = [
      [tints, faces, edges, wholeCells, manifest.flat],
      settings.explode > 0,
    ];
    const plane = JSON.stringify(settings.plane);
    const hasVolumes = frame.parts.some((part) => countOf(part, 3) > 0);
    const opening = hasVolumes ? [showsInnerFaces(settings), isApart, wholeCells && plane] : [];
    const model = this.#keep("model", [...look, ...opening], () =>
      frame.parts.map((part, i) => modelBatches(frame, part, tints[i], settings)),
    );
    const cuts = this.#keep("cuts", [...look, plane], () =>
      frame.parts.map((part, i) => cutBatches(part, tints[i], settings)),
    );
    const highlights = this.#keep("highlights", [chosen, isApart], () =>
      chosen.map((cells, i) => highlightBatches(frame.parts[i], cells, settings)),
    );
    this.#isHidden = this.#keep("paths", [], () => objectPaths(frame)).map(isHidden);
    this.batches = this.#visible(model.map((batches, i) => [...batches, ...cuts[i]]));
    this.highlights = this.#visible(highlights).flat();
  }

  /** @type {(parts: Batch[][]) => Batch[][]} */
  #visible(parts) {
    return parts.map((batches, i) =>
      batches.filter(({ count }) => count > 0 && !this.#isHidden[i]),
    );
  }

  /** The faces that a wire frame leaves out. */
  unseenFaces() {
    const [{ frame }, settings] = [this, { ...this.settings, faces: true, edges: false }];
    const parts = frame.parts.map((part) =>
      [...modelBatches(frame, part, [], settings), ...cutBatches(part, [], settings)].filter(
        ({ kind }) => kind === "triangles",
      ),
    );
    return this.#visible(parts);
  }
}
