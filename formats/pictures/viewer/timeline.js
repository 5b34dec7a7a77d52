// Playing, pausing and scrubbing.

import { byId, inputById, setBusy } from "./dom.js";
import { Model } from "./model.js";
import { numberText } from "./numbers.js";
import { clamp } from "./vector.js";
/** @import { Manifest } from "./data.js" */

/** A new run starts with one frame. The timeline waits so many milliseconds for a second. */
const LINGER = 600;

/** Resolves when the browser has shown what was drawn, or soon if the page is out of sight. */
const nextPaint = () =>
  new Promise((done) => {
    requestAnimationFrame(done);
    setTimeout(done, 250);
  });

export class Timeline {
  model = new Model();
  index = 0;
  /** @type {{manifest: Manifest, index: number} | null} */
  #shown = null;
  /** The showing that has been asked for and not yet begun. @type {Promise<void> | null} */
  #next = null;
  /** Ends when the next showing may begin. @type {Promise<unknown>} */
  #turn = Promise.resolve();
  /** Stands for the current run of playing, if there is one. @type {object | null} */
  #run = null;
  #hiding = 0;

  /** @param {(model: Model, index: number) => Promise<void>} show */
  constructor(show) {
    this.show = show;
    const scrubber = inputById("frame");
    scrubber.addEventListener("input", () => this.step(Number(scrubber.value) - this.index));
    byId("play").addEventListener("click", () => this.toggle());
  }

  get #last() {
    return this.model.manifest.frames.length - 1;
  }

  /**
   * Takes up a new model, or one that has grown. It shows the last frame unless the user is elsewhere.
   * @param {Model} model
   */
  follow(model) {
    const scrubber = inputById("frame");
    const isAtEnd = model !== this.model || (!this.#run && this.index >= Number(scrubber.max));
    this.model = model;
    scrubber.max = String(this.#last);
    clearTimeout(this.#hiding);
    if (this.#last > 0) byId("timeline").hidden = false;
    else this.#hiding = setTimeout(() => this.#hide(), LINGER);
    return this.go(isAtEnd ? this.#last : this.index);
  }

  #hide() {
    if (this.#run) this.toggle();
    byId("timeline").hidden = true;
  }

  /**
   * Frames that are asked for while another is on its way are skipped, except for the last.
   * @param {number} index
   */
  go(index) {
    if (this.#last < 0) return Promise.resolve();
    this.index = clamp(index, 0, this.#last);
    inputById("frame").value = String(this.index);
    setBusy("loading", true);
    if (!this.#next) {
      this.#next = this.#turn.then(() => this.#showWanted());
      this.#turn = this.#next.then(nextPaint, nextPaint);
    }
    return this.#next;
  }

  async #showWanted() {
    const { model, index } = this;
    const { manifest } = model;
    this.#next = null;
    try {
      if (this.#shown?.manifest === manifest && this.#shown.index === index) return;
      await this.show(model, index);
      this.#shown = { manifest, index };
    } finally {
      setBusy("loading", Boolean(this.#next));
    }
    const { frames } = manifest;
    const duration = Math.abs(frames[frames.length - 1].time - frames[0].time);
    const isTimed = frames.some(({ time }) => time !== frames[0].time);
    byId("count").textContent = `${index + 1} / ${frames.length}`;
    byId("time").textContent = isTimed
      ? `t = ${numberText(frames[index].time ?? 0, duration)}`
      : "";
  }

  /** @param {number} frames */
  step(frames) {
    if (this.#run) this.toggle();
    this.go(this.index + frames);
  }

  async toggle() {
    const run = (this.#run = this.#run || this.#last < 1 ? null : {});
    Object.assign(byId("play"), { ariaPressed: Boolean(run), ariaLabel: run ? "Pause" : "Play" });
    while (run && run === this.#run) {
      const next = (this.index + 1) % (this.#last + 1);
      const seconds = next === this.#last ? 1 : 1 / Number(inputById("fps").value);
      await Promise.all([this.go(next), new Promise((done) => setTimeout(done, 1000 * seconds))]);
    }
  }
}
