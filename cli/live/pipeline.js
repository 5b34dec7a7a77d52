// What the user has made: the stages, and the unsaved texts of their model files.

/** @import { Catalog, Signature } from "./server.js" */

/**
 * @typedef {object} Stage
 * @property {number} id It stays while the stage is changed and moved.
 * @property {string} stage
 * @property {Record<string, any>} parameters
 * @property {boolean} off
 *
 * @typedef {object} Draft
 * @property {string} text
 * @property {string | null} was What the file held when the edit began, or null if there was none.
 * @property {{stage: string, preset: string}} [preset] The preset that it began as.
 * @property {string} [dropped] The text that it began as, if that was dropped on the page.
 *
 * @typedef {object} State
 * @property {Stage[]} stages
 * @property {Record<string, Draft>} drafts
 * @property {string[]} sources The pipeline files that the stages came from.
 * @property {string | null} origin What to open when one of those changes: null for the command line.
 */

const MOST_UNDONE = 100;
/** Changes of one kind in one drag, or that follow each other this closely, are undone together. */
const GESTURE_PAUSE_MS = 800;

export class Pipeline {
  /** @type {State} */
  state = { stages: [], drafts: {}, sources: [], origin: null };
  /** What outlasts a reload too, but is never undone. */
  kept = {
    /** Edits that gave way to a file saved elsewhere. @type {{file: string, text: string}[]} */
    displaced: [],
    /** Of the pipeline files: their versions, the stages that they gave, and what is wrong with them. */
    versions: "",
    taken: "",
    fault: "",
  };
  /** Hears of each change. @type {(goesOn: boolean) => void} */
  changed = () => {};
  /** @type {string[]} */
  #earlier = [];
  #isPressed = false;
  #gesture = { name: "", time: 0 };

  /** @param {Catalog} catalog */
  constructor(catalog) {
    this.catalog = catalog;
    addEventListener("pointerdown", () => ([this.#isPressed, this.#gesture.name] = [true, ""]));
    addEventListener("pointerup", () => (this.#isPressed = false));
  }

  /**
   * Makes a change that can be undone.
   * @param {(state: State) => unknown} edit
   * @param {string} [gesture] Names what is being dragged or typed in.
   * @param {boolean} [goesOn]
   */
  change(edit, gesture = "", goesOn = false) {
    const [before, time] = [JSON.stringify(this.state), performance.now()];
    edit(this.state);
    if (JSON.stringify(this.state) === before) return;
    const lastsOn = this.#isPressed || time - this.#gesture.time < GESTURE_PAUSE_MS;
    const isSame = gesture === this.#gesture.name && lastsOn;
    if (!gesture || !isSame) this.#earlier = [...this.#earlier.slice(1 - MOST_UNDONE), before];
    this.#gesture = { name: gesture, time };
    this.changed(goesOn);
  }

  /**
   * Changes the state and all earlier ones, for what has happened to a file and cannot be undone.
   * @param {(state: State) => void} edit
   */
  revise(edit) {
    edit(this.state);
    this.#earlier = this.#earlier.map((text) => {
      const state = JSON.parse(text);
      edit(state);
      return JSON.stringify(state);
    });
    const now = JSON.stringify(this.state);
    this.#earlier = this.#earlier.filter((text, i, all) => text !== (all[i + 1] ?? now));
    this.changed(false);
  }

  get hasUnsavedText() {
    const isEdited = (/** @type {Draft} */ { text, dropped }) => text !== dropped;
    return Object.values(this.state.drafts).some(isEdited) || this.kept.displaced.length > 0;
  }

  /** Nothing so far can be undone. */
  forget() {
    this.#earlier = [];
  }

  get canUndo() {
    return this.#earlier.length > 0;
  }

  undo() {
    const before = this.#earlier.pop();
    if (!before) return;
    this.state = JSON.parse(before);
    this.#gesture.name = "";
    this.changed(false);
  }

  /**
   * Takes other stages in place of these. Drafts stay, in case a file is used again.
   * @type {(document: {stages: Omit<Stage, "id">[], sources: string[]}, origin: string | null) => void}
   */
  replace({ stages, sources }, origin) {
    this.change((state) => {
      // A stage that is still in its place keeps its card.
      const kept = stages.map(
        ({ stage }, i) => state.stages[i]?.stage === stage && state.stages[i].id,
      );
      const first = this.freeId;
      state.stages = stages.map((stage, i) => ({ ...stage, id: kept[i] || first + i }));
      Object.assign(state, { sources, origin });
    });
  }

  get freeId() {
    return 1 + Math.max(0, ...this.state.stages.map(({ id }) => id));
  }

  /** @type {(id: number) => Stage} */
  stage(id) {
    return /** @type {Stage} */ (this.state.stages.find((stage) => stage.id === id));
  }

  /** @type {(stage: Stage) => Signature | undefined} */
  signature({ stage }) {
    const called = (/** @type {Signature} */ { name, plugin }) =>
      name === stage || `${plugin}:${name}` === stage;
    return this.catalog.stages.find(called);
  }

  /**
   * The stages as the server takes them, with the drafts that they might read.
   * @param {Omit<Stage, "id">[]} stages
   * @param {Iterable<string>} opened The files that the last run read.
   */
  document(stages, opened) {
    const named = stages.filter(({ off }) => !off).flatMap((s) => Object.values(s.parameters));
    const used = new Set([...named, ...opened]);
    const drafts = Object.entries(this.state.drafts).filter(([file]) => used.has(file));
    const texts = drafts.map(([file, { text }]) => [file, text]);
    return { stages, drafts: Object.fromEntries(texts), sources: this.state.sources };
  }

  /** Keeps the state for a reload of this page. */
  store() {
    try {
      sessionStorage.setItem(location.pathname, JSON.stringify([this.state, this.kept]));
    } catch {
      // It is too large, or storage is off. A reload then starts from the command line.
    }
  }

  /** Whether there was a state to go on from. */
  restore() {
    try {
      [this.state, this.kept] = JSON.parse(sessionStorage.getItem(location.pathname) ?? "");
      return true;
    } catch {
      return false;
    }
  }
}
