// The full picture, if there is no GPU. It is drawn away from the canvas, where a draft may stand meanwhile.

import { whileBusy } from "./dom.js";
import { Target } from "./targets.js";

/** The milliseconds for which a draft stands before it is refined. */
const STILLNESS = 150;
/** The primitives that are sent at a time, and that a change may have to wait for. */
const SLICE = 8_000;

/**
 * @typedef {object} Picture
 * @property {unknown[]} state All that decides it.
 * @property {number[]} size In pixels.
 * @property {(target: Target, slice?: number) => Generator<void>} paint Yields after each slice.
 */

/** @type {(milliseconds: number) => Promise<void>} */
const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/**
 * Waits until all commands so far have been carried out.
 * @param {WebGL2RenderingContext} gl
 */
async function drained(gl) {
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  gl.flush();
  while (fence && gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED) await pause(1);
  gl.deleteSync(fence);
}

export class Refinement {
  /** @type {Target | null} */
  #target = null;
  /** What the target holds. @type {Picture | null} */
  #done = null;
  /** @type {Picture | null} */
  #wanted = null;

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
  }

  /**
   * Shows the last picture again, if that is the same.
   * @param {Picture} picture
   */
  repeats({ state }) {
    const known = this.#done?.state;
    const isSame = known?.length === state.length && state.every((x, i) => x === known[i]);
    if (isSame) this.#show(this.#done);
    return isSame;
  }

  /** @param {Picture} picture */
  drawNow(picture) {
    Array.from(picture.paint(this.#targetFor(picture)));
    this.#show(picture);
  }

  /** @param {Picture} picture */
  drawSoon(picture) {
    [this.#done, this.#wanted] = [null, picture];
    whileBusy(this.#drawInSlices(picture));
  }

  interrupt() {
    this.#wanted = null;
  }

  /**
   * What has been sent to be drawn cannot be called back, so little is sent at a time.
   * @param {Picture} picture
   */
  async #drawInSlices(picture) {
    await drained(this.gl);
    await pause(STILLNESS);
    if (picture !== this.#wanted) return;
    for (const slices = picture.paint(this.#targetFor(picture), SLICE); !slices.next().done;) {
      await drained(this.gl);
      if (picture !== this.#wanted) return;
    }
    this.#show(picture);
  }

  /** @param {Picture} picture */
  #targetFor({ size }) {
    if (this.#target?.size.join() === size.join()) return this.#target;
    this.#target?.release();
    return (this.#target = new Target(this.gl, size, true));
  }

  /** @param {Picture | null} picture The one that the target holds. */
  #show(picture) {
    [this.#done, this.#wanted] = [picture, null];
    this.#target?.show();
  }
}
