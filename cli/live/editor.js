// The editor for a model file, with the run's error at its line.

import { iconButton, make, remark, showRemarks, textButton } from "./elements.js";
import { TYPING_PAUSE_MS } from "./fields.js";
/** @import { Models, Source } from "./models.js" */

/**
 * Where an error puts its fault in one of some files: the first of them that it names.
 * @type {(text: string, names: Iterable<string>) => {name: string, line: number} | undefined}
 */
export function placeOfFault(text, names) {
  const places = [...names].flatMap((name) => {
    const start = ` ${text}`.indexOf(` ${name}:`);
    const line = start < 0 ? NaN : parseInt(text.slice(start + name.length + 1));
    return line > 0 ? [{ name, line, start }] : [];
  });
  return places.sort((a, b) => a.start - b.start)[0];
}

export class Editor {
  /** The stage whose model is shown, or else a file that a model includes. @type {number | string | null} */
  #subject = null;
  #title = make("h3");
  #text = make("textarea", { spellcheck: false, wrap: "off", ariaLabel: "The model's text" });
  #numbers = make("pre", { ariaHidden: "true" });
  #mark = make("div", { className: "live-mark", hidden: true });
  #notes = make("div", { className: "live-remarks" });
  #save = textButton("Save", () => this.save(), "live-main");
  #revert = textButton("Revert", () => this.models.revert(this.#model?.name ?? ""));
  #timer = 0;
  #fault = "";
  #complaint = "";

  /** @param {Models} models @param {() => void} moved Hears that it has something else to show. */
  constructor(models, moved) {
    this.moved = moved;
    this.models = models;
    const close = iconButton("remove", "Close the editor", () => this.open(null));
    this.sheet = make("div", { className: "live-sheet" }, this.#mark, this.#numbers, this.#text);
    this.node = make(
      "section",
      { id: "live-editor", hidden: true },
      make("header", {}, this.#title, this.#revert, this.#save, close),
      make("div", { className: "live-scroll" }, this.sheet),
      this.#notes,
    );
    this.#text.addEventListener("input", () => {
      this.#fit();
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.commit(), TYPING_PAUSE_MS);
    });
    this.#text.addEventListener("blur", () => this.commit());
  }

  get #stage() {
    return typeof this.#subject === "number"
      ? this.models.pipeline.stage(this.#subject)
      : undefined;
  }

  get #model() {
    const [subject, stage] = [this.#subject, this.#stage];
    /** @type {Source | undefined} */
    const source =
      typeof subject === "string" ? { file: subject } : stage && this.models.source(stage);
    return this.models.model(source);
  }

  /** What errors call the model that is open. */
  get name() {
    return this.#model?.name;
  }

  /** @param {number | string | null} subject */
  open(subject) {
    this.commit();
    [this.#subject, this.#complaint] = [subject, ""];
    this.show(this.#fault);
    this.moved();
    this.#mark.scrollIntoView({ block: "center" });
  }

  /** Takes what has been typed into the pipeline. */
  commit() {
    const [model, isTyped] = [this.#model, this.#timer];
    clearTimeout(this.#timer);
    this.#timer = 0;
    if (isTyped && model) this.#rewrite(this.#text.value);
  }

  /** @param {string} text */
  #rewrite(text) {
    const [model, { models }] = [this.#model, this];
    if (!model || model.text === text) return;
    models.pipeline.change((state) => models.rewrite(state, this.#stage, model, text), "typing");
  }

  async save() {
    this.commit();
    const model = this.#model;
    if (!model?.isEdited) return;
    this.#complaint = await this.models.save(model.name).then(
      () => "",
      ({ message }) => message,
    );
    this.show(this.#fault);
  }

  /** The sheet scrolls as a whole, so the text needs all its room. */
  #fit() {
    const lines = this.#text.value.split("\n");
    const widths = lines.map((line) => line.replaceAll("\t", "    ").length);
    this.#text.rows = lines.length + 1;
    this.#text.cols = widths.reduce((a, b) => Math.max(a, b)) + 2;
    this.#numbers.textContent = lines.map((_, i) => i + 1).join("\n");
  }

  /** @param {string} fault The run's error, if it has one. */
  show(fault) {
    const model = this.#model;
    const isNew = fault !== this.#fault;
    this.#fault = fault;
    this.node.hidden = !model;
    if (!model) return;
    if (!this.#timer && this.#text.value !== model.text) {
      this.#text.value = model.text;
      this.#fit();
    }
    this.#title.textContent = this.#title.title = model.name;
    this.#save.disabled = this.#revert.disabled = !model.isEdited;
    const line = placeOfFault(fault, [model.name])?.line;
    this.#mark.hidden = !line;
    this.#mark.style.setProperty("--line", String(line ?? 1));
    if (isNew && line && document.activeElement !== this.#text) {
      this.#mark.scrollIntoView({ block: "center" });
    }
    const notes = [line && fault, this.#complaint].flatMap((text) =>
      text ? remark("error", text) : [],
    );
    const { pipeline } = this.models;
    const displaced = pipeline.kept.displaced.findLast(({ file }) => file === model.name);
    if (displaced) {
      const settle = (/** @type {boolean} */ isWanted) => {
        const { file, text } = displaced;
        pipeline.kept.displaced = pipeline.kept.displaced.filter(
          (edit) => edit.file !== file || edit.text !== text,
        );
        if (isWanted) this.#rewrite(text);
        pipeline.store();
        this.moved();
      };
      // The count tells one such note from the next.
      const count = pipeline.kept.displaced.filter(({ file }) => file === model.name).length;
      const edits = count > 1 ? `${count} of your edits` : "your edit";
      notes.push(remark("warning", `The file was saved elsewhere, and that replaced ${edits}. `));
      notes.at(-1)?.append(
        textButton("Bring my edit back", () => settle(true)),
        " ",
        textButton("Discard it", () => settle(false)),
      );
    }
    showRemarks(this.#notes, notes);
  }
}
