// The model files and presets of the stages: their texts, and edits of the values in them.

import { ask } from "./server.js";
/** @import { Parameter } from "./fields.js" */
/** @import { Pipeline, Stage, State } from "./pipeline.js" */

/**
 * @typedef {object} ModelValue As engine/src/live/values.rs describes it.
 * @property {string} path
 * @property {string} group
 * @property {string} label
 * @property {string} about
 * @property {any} value
 * @property {boolean} whole
 * @property {[number, number][]} spans
 * @property {boolean} is_parameter
 *
 * @typedef {{text: string | null, values: ModelValue[], name: string | null}} Original
 * @typedef {{file: string} | {stage: string, preset: string}} Source
 *
 * @typedef {object} ModelText
 * @property {Source} source
 * @property {string} name What errors call it.
 * @property {string} text
 * @property {ModelValue[] | undefined} values Unknown for a moment after typing.
 * @property {Original} original
 * @property {boolean} isEdited
 */

/** @type {(file: string, number: number) => string} */
export const numbered = (file, number) => file.replace(/(?=\.[^.]*$)|$/, `-${number}`);

export class Models {
  /** Hear that a file's text is about to be replaced, and that a text or its values have arrived. */
  arriving = () => {};
  arrived = () => {};
  /** By source. One that is on its way is null. @type {Map<string, Original | null>} */
  #originals = new Map();
  /** The values of each file's draft. @type {Map<string, {text: string, values?: ModelValue[]}>} */
  #parsed = new Map();
  /** @type {Map<string, string>} */
  #versions = new Map();

  /** @param {Pipeline} pipeline */
  constructor(pipeline) {
    this.pipeline = pipeline;
  }

  /**
   * The parameter that names a stage's model file. Stages with presets have one.
   * @type {(stage: Stage) => Parameter | undefined}
   */
  parameter(stage) {
    const { presets = [], parameters = [], argument } = this.pipeline.signature(stage) ?? {};
    const paths = presets.length > 0 ? parameters.filter(({ is_path }) => is_path) : [];
    return paths.find(({ name }) => name === argument) ?? paths[0];
  }

  /** @type {(stage: Stage) => Source | undefined} */
  source(stage) {
    const [parameter, signature] = [this.parameter(stage), this.pipeline.signature(stage)];
    if (!parameter || !signature) return undefined;
    const { [parameter.name]: file, preset } = stage.parameters;
    if (file) return { file };
    // A text, or a scene before it, may take the place of the first preset.
    const has = (/** @type {Parameter} */ p) => p.type === "text" && p.name in stage.parameters;
    const isFirst = stage === this.pipeline.state.stages.find(({ off }) => !off);
    const isPlain = !signature.parameters.some(has) && (isFirst || signature.input === "ignored");
    const name = preset ?? (isPlain && signature.presets[0].name);
    return name ? { stage: signature.name, preset: name } : undefined;
  }

  /** @type {(source: Source) => Promise<void>} */
  async #fetch(source) {
    const none = { text: null, values: [], name: null };
    /** @type {Original} */
    const original = await ask("model", source).catch(() => none);
    if ("file" in source && original !== none) this.#take(source.file, original);
    else this.#originals.set(JSON.stringify(source), original);
    this.arrived();
  }

  /**
   * What has been saved elsewhere wins over a draft, which is set aside. One whose file has gone stays.
   * @type {(file: string, original: Original) => void}
   */
  #take(file, original) {
    const [{ pipeline }, key, { text }] = [this, JSON.stringify({ file }), original];
    const known = this.#originals.get(key);
    if (known && known.text !== text) this.arriving();
    this.#originals.set(key, original);
    const draft = pipeline.state.drafts[file];
    if ((draft?.was ?? null) === text || (!draft && (known ?? original).text === text)) return;
    if (draft && text !== null && draft.text !== text)
      pipeline.kept.displaced.push({ file, text: draft.text });
    pipeline.revise(({ drafts }) => {
      if (text !== null) delete drafts[file];
      else if (drafts[file]) drafts[file].was = null;
    });
  }

  /**
   * Reads again the files whose versions differ from last time, or are not known.
   * @param {Record<string, string>} versions
   * @param {boolean} isAfterSaving Whether some file has changed.
   */
  refresh(versions, isAfterSaving) {
    for (const key of this.#originals.keys()) {
      const { file } = JSON.parse(key);
      const isListed = Object.hasOwn(versions, file);
      if (isListed ? versions[file] !== this.#versions.get(file) : file && isAfterSaving) {
        this.#fetch({ file });
      }
    }
    Object.entries(versions).forEach((entry) => this.#versions.set(...entry));
  }

  /**
   * A model as it stands, unless it has yet to arrive or is no text.
   * @type {(source: Source | undefined) => ModelText | undefined}
   */
  model(source) {
    if (!source) return undefined;
    const [key, { drafts }] = [JSON.stringify(source), this.pipeline.state];
    if (!this.#originals.has(key)) {
      this.#originals.set(key, null);
      this.#fetch(source);
    }
    let original = this.#originals.get(key) ?? undefined;
    const name = "file" in source ? source.file : `preset ${source.preset}`;
    if (!("file" in source) || !Object.hasOwn(drafts, name)) {
      if (typeof original?.text !== "string") return undefined;
      return {
        source,
        name,
        text: original.text,
        values: original.values,
        original,
        isEdited: false,
      };
    }
    const { text, was, preset } = drafts[name];
    const values = (this.model(preset) ?? original)?.values ?? [];
    original = { text: was, values, name: null };
    return { source, name, text, values: this.#valuesOf(name, text), original, isEdited: true };
  }

  /** @type {(file: string, text: string) => ModelValue[] | undefined} */
  #valuesOf(file, text) {
    if (this.#parsed.get(file)?.text !== text) {
      /** @type {{text: string, values?: ModelValue[]}} */
      const parsed = { text };
      this.#parsed.set(file, parsed);
      const take = (/** @type {ModelValue[]} */ values) => (parsed.values = values);
      ask("values", text)
        .then(take)
        .then(this.arrived, () => {});
    }
    return this.#parsed.get(file)?.values;
  }

  /**
   * Gives a model another text, within a change. A preset then becomes a file of its stage, which
   * is not written yet. Returns the file's name.
   * @type {(state: State, stage: Stage | undefined, model: ModelText, text: string) => string}
   */
  rewrite({ drafts }, stage, { source, original }, text) {
    if ("file" in source) {
      drafts[source.file] = { ...drafts[source.file], text, was: original.text };
      if (original.text === text) delete drafts[source.file];
      return source.file;
    }
    let file = String(original.name);
    const isTaken = () =>
      this.#originals.get(JSON.stringify({ file }))?.text || drafts[file] || this.#isNamed(file);
    for (let number = 2; isTaken(); number++) {
      file = numbered(String(original.name), number);
    }
    drafts[file] = { text, was: null, preset: source };
    const parameter = stage && this.parameter(stage);
    if (stage && parameter) {
      delete stage.parameters.preset;
      stage.parameters = { [parameter.name]: file, ...stage.parameters };
    }
    return file;
  }

  /** @param {string} file */
  #isNamed(file) {
    return this.pipeline.state.stages.some((s) => Object.values(s.parameters).includes(file));
  }

  /**
   * Writes other values into a stage's model, each by its place in the list of values.
   * @type {(id: number, changes: Map<number, any>, gesture: string, goesOn?: boolean) => void}
   */
  setValues(id, changes, gesture, goesOn) {
    const stage = this.pipeline.stage(id);
    const model = this.model(this.source(stage));
    if (!model?.values) return;
    let [text, taken] = ["", 0];
    const values = model.values.map((old, index) => {
      const value = changes.get(index) ?? old.value;
      const spans = old.spans.map(([start, end], i) => {
        const [now, then] = [value, old.value].map((x) => (Array.isArray(x) ? x[i] : x));
        text += model.text.slice(taken, start);
        const first = text.length;
        text += now === then ? model.text.slice(start, end) : JSON.stringify(now);
        taken = end;
        return /** @type {[number, number]} */ ([first, text.length]);
      });
      return { ...old, value, spans };
    });
    text += model.text.slice(taken);
    if (text === model.text) return;
    const edit = (/** @type {State} */ state) =>
      this.#parsed.set(this.rewrite(state, stage, model, text), { text, values });
    this.pipeline.change(edit, gesture, goesOn);
  }

  /** @param {string} file */
  async save(file) {
    const { text, was } = this.pipeline.state.drafts[file];
    await ask("save", { file, text, was });
    this.#originals.set(JSON.stringify({ file }), {
      text,
      values: this.#valuesOf(file, text) ?? [],
      name: null,
    });
    // Each earlier text becomes an edit of the saved one, so that Undo still leads back to it.
    this.pipeline.revise(({ drafts }) => {
      const then = drafts[file]?.text ?? was;
      if (then === text || then === null) delete drafts[file];
      else drafts[file] = { text: then, was: text };
    });
    await this.#fetch({ file });
  }

  /** @param {string} file */
  revert(file) {
    this.pipeline.change(({ drafts, stages }) => {
      const { preset, dropped } = drafts[file];
      if (dropped !== undefined && this.#isNamed(file)) return (drafts[file].text = dropped);
      delete drafts[file];
      for (const stage of preset ? stages : []) {
        const name = this.parameter(stage)?.name ?? "";
        if (stage.parameters[name] !== file) continue;
        delete stage.parameters[name];
        stage.parameters = { preset: preset?.preset, ...stage.parameters };
      }
    });
  }
}
