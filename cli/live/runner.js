// Keeps one run going for the pipeline as it is now, and what is known of that run.

import { faultText, runEvents } from "./server.js";
/** @import { Pipeline } from "./pipeline.js" */
/** @import { RunEvent } from "./server.js" */

/**
 * @typedef {ReturnType<typeof import("../../formats/pictures/viewer/embed.js").startViewer>} View
 *
 * @typedef {object} Standing What a run has told of one stage.
 * @property {{notice: string, text: string}[]} remarks
 * @property {RunEvent} [made]
 * @property {boolean} [isReused]
 *
 * @typedef {object} Status
 * @property {"running" | "done" | "failed" | "stopped"} state
 * @property {Map<number, Standing>} stages By id.
 * @property {{id: number | undefined, text: string}} [failure]
 * @property {number} [working] The id of the stage at work.
 * @property {number} [fraction]
 * @property {number} frames
 * @property {number} began
 * @property {number} [seconds]
 */

/**
 * While a slider or a point is dragged, a run has this long to show its model. Without that, each
 * would be ended by the next, and nothing would move until the hand stopped.
 */
const GRACE_MS = 300;
const MOST_HELD = 2000;

export class Runner {
  /** @type {Status} */
  status = { state: "done", stages: new Map(), frames: 0, began: 0 };
  command = "";
  /** The files that the stages have read. @type {Set<string>} */
  opened = new Set();
  hooks = {
    /** The status has changed. */
    updated: () => {},
    /** @type {(versions: Record<string, string>, isAfterSaving: boolean) => void} */
    started: () => {},
  };
  #current = new AbortController();
  #waiting = 0;
  /** The arrays of the last run's first frame, by name. A change often leaves most as they were. */
  #arrays = new Map();

  /** @param {Pipeline} pipeline @param {View} view */
  constructor(pipeline, view) {
    this.pipeline = pipeline;
    this.view = view;
  }

  /** @param {boolean} goesOn Whether more changes are on their way. */
  request(goesOn) {
    const left = this.status.began + GRACE_MS - performance.now();
    if (!goesOn || this.status.state !== "running" || left <= 0) this.#run();
    else this.#waiting ||= setTimeout(() => this.#run(), left);
  }

  /** Ends the run. Its files are still watched, by a run of no stages. */
  async stop() {
    this.#cancel();
    this.#end("stopped");
    const { signal } = (this.#current = new AbortController());
    const document = { sources: [...this.pipeline.state.sources, ...this.opened] };
    try {
      for await (const [{ event }] of runEvents({ document }, signal)) {
        if (event === "changed") this.#run(true);
      }
    } catch {
      // A newer run has taken over, or will say that the server has gone.
    }
  }

  /** The unsaved files that the stages read. */
  get edited() {
    return Object.keys(this.pipeline.document(this.pipeline.state.stages, this.opened).drafts);
  }

  #cancel() {
    this.#current.abort();
    clearTimeout(this.#waiting);
    this.#waiting = 0;
  }

  /** @param {Status["state"]} state */
  #end(state) {
    const seconds = (performance.now() - this.status.began) / 1000;
    Object.assign(this.status, { state, seconds, working: undefined });
    if (this.#waiting) this.#run();
    else this.hooks.updated();
  }

  async #run(isAfterSaving = false) {
    this.#cancel();
    const { signal } = (this.#current = new AbortController());
    const { stages } = this.pipeline.state;
    const [ids, opened] = [stages.map(({ id }) => id), new Set()];
    const document = this.pipeline.document(stages, this.opened);
    /** @type {Status} */
    const status = { state: "running", stages: new Map(), frames: 0, began: performance.now() };
    this.status = status;
    this.hooks.updated();
    /** @type {(place: number) => Standing} */
    const standing = (place) => {
      const found = status.stages.get(ids[place]) ?? { remarks: [] };
      status.stages.set(ids[place], found);
      return found;
    };
    const arrays = this.#arrays;
    const order = { document: { ...document, held: [...arrays.keys()] } };
    let drawn = Promise.resolve();
    try {
      for await (const [told, parts] of runEvents(order, signal)) {
        const { event, stage } = told;
        if (event === "changed") return void this.#run(true);
        if (event === "started") {
          this.command = told.command;
          this.hooks.started(told.versions, isAfterSaving);
        } else if (event === "entered" || event === "progress") {
          Object.assign(status, {
            working: ids[stage],
            fraction: told.fraction ?? status.fraction,
          });
        } else if (event === "told") {
          const [{ remarks }, { notice, text }] = [standing(stage), told];
          if (!remarks.some((said) => said.text === text)) remarks.push({ notice, text });
        } else if (event === "opened") {
          [opened, this.opened].forEach((files) => files.add(told.file));
        } else if (event === "made") {
          standing(stage).made = told;
          status.fraction = undefined;
        } else if (event === "reused") {
          status.stages.forEach((earlier) => (earlier.isReused = true));
        } else if (event === "frame") {
          const pieces = parts.map((part, i) => arrays.get(told.names[i]) ?? part);
          if (status.frames === 0) {
            const named = pieces.map((piece, i) => /** @type {const} */ ([told.names[i], piece]));
            this.#arrays = new Map(named.slice(0, MOST_HELD));
          }
          drawn = this.view.receive(told.update, pieces, status.frames++ === 0);
        } else {
          await drawn;
          if (signal.aborted) return;
          if (event === "failed") status.failure = { id: ids[stage], text: faultText(told.error) };
          else this.opened = opened;
          // Only now is it known which files the stages read.
          if (String(this.edited) !== String(Object.keys(document.drafts))) return void this.#run();
          this.#end(event === "failed" ? "failed" : "done");
          continue;
        }
        this.hooks.updated();
      }
    } catch (error) {
      if (signal.aborted) return;
      status.failure = { id: undefined, text: /** @type {Error} */ (error).message };
      this.#end("failed");
    }
  }
}
