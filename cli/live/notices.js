// What the user must not miss, over the picture: errors, and edits that are at risk.

import { placeOfFault } from "./editor.js";
import { make, remark, showRemarks, textButton } from "./elements.js";
/** @import { Editor } from "./editor.js" */
/** @import { Runner } from "./runner.js" */

export class Notices {
  node = make("div", { id: "live-banner", role: "alert" });
  /** For the panel: the edits that no stage uses. */
  idle = make("div", { id: "live-idle", className: "live-remarks" });
  /** @type {{kind: string, text: string} | null} */
  #said = null;
  /** The run's failure, which stays until the next run is some way on. @type {Runner["status"]["failure"]} */
  failure;

  /** @param {Runner} runner @param {Editor} editor */
  constructor(runner, editor) {
    this.runner = runner;
    this.editor = editor;
  }

  /** Shows a text until `clear`. @type {(kind: string, text: string) => void} */
  say(kind, text) {
    this.#said = { kind, text };
    this.show();
  }

  clear() {
    this.#said = null;
  }

  /** @type {(kind: string, text: string, label: string, subject: number | string) => HTMLElement} */
  #offer(kind, text, label, subject) {
    const line = remark(kind, `${text} `);
    line.append(textButton(label, () => this.editor.open(subject)));
    return line;
  }

  /** The run's error, unless the editor has it. @returns {HTMLElement[]} */
  #error() {
    if (!this.failure) return [];
    const [{ text, id }, { models }] = [this.failure, this.editor];
    const stage = id === undefined ? undefined : models.pipeline.stage(id);
    const own = stage && models.model(models.source(stage))?.name;
    const place = placeOfFault(text, [...(own ? [own] : []), ...this.runner.opened]);
    if (!place) return [remark("error", text)];
    const subject = place.name === own ? Number(id) : place.name;
    return place.name === this.editor.name
      ? []
      : [this.#offer("error", text, `Show line ${place.line}`, subject)];
  }

  show() {
    const { runner, editor } = this;
    const { state, kept } = runner.pipeline;
    editor.show(this.failure?.text ?? "");
    const displaced = new Set(
      kept.displaced.map(({ file }) => file).filter((f) => f !== editor.name),
    );
    showRemarks(this.node, [
      ...(kept.fault && state.sources.length > 0 ? [remark("error", kept.fault)] : []),
      ...(this.#said ? [remark(this.#said.kind, this.#said.text)] : []),
      ...this.#error(),
      ...[...displaced].map((file) =>
        this.#offer(
          "warning",
          `${file} was saved elsewhere, and that replaced your edit.`,
          "Show it",
          file,
        ),
      ),
    ]);
    const idle = Object.keys(state.drafts).filter((file) => !runner.edited.includes(file));
    showRemarks(
      this.idle,
      idle.map((file) =>
        this.#offer("note", `Your edit of ${file} is not saved.`, "Show it", file),
      ),
    );
  }
}
