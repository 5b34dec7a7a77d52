// The controls for the values in a stage's model file.

import { arrange, make } from "./elements.js";
import { assign, field } from "./fields.js";
/** @import { Control, Parameter } from "./fields.js" */
/** @import { ModelText, ModelValue, Models } from "./models.js" */

/** @type {(value: ModelValue, isDefined: boolean) => Parameter} */
function parameterFor({ label: name, about, value, whole }, isDefined) {
  const [common, count] = [{ name, about, default: undefined }, value.length];
  if (Array.isArray(value)) {
    const item = /** @type {const} */ ({ type: "number", whole: whole && !isDefined });
    return { ...common, type: "list", item, fewest: count, most: count };
  }
  const type = /** @type {const} */ ({ number: "number", boolean: "boolean" })[
    String(typeof value)
  ];
  return { ...common, type: type ?? "text", whole };
}

/** As `--define` takes a value, and back. @type {(value: any) => string} */
const definition = (value) => (Array.isArray(value) ? `(${value.join()})` : String(value));

/** @type {(text: string, like: any) => any} */
const defined = (text, like) => (Array.isArray(like) ? text.replace(/[()]/g, "").split(",") : text);

export class ModelValues {
  node = make("div", { className: "live-values" });
  /** The names of the groups that are open. */
  #opened = new Set(["", "parameters"]);
  /** What the controls were made for. */
  #outline = "";
  /** @type {Map<number, Control>} */
  #controls = new Map();

  /** @param {number} id The stage's. @param {Models} models */
  constructor(id, models) {
    this.id = id;
    this.models = models;
  }

  /** The stage's `--define`, if that reaches the value. @param {ModelValue} value */
  #definer(value) {
    const { pipeline } = this.models;
    const flags = pipeline.signature(pipeline.stage(this.id))?.parameters ?? [];
    return flags.find((p) => value.is_parameter && p.name === "define" && p.type === "list");
  }

  /** @returns {string[]} */
  get #definitions() {
    return [this.models.pipeline.stage(this.id).parameters.define ?? []].flat();
  }

  /**
   * @param {ModelText | undefined} model
   * @param {Parameter[]} flags A value with a flag of its own is left to that, and a name to the editor.
   */
  show(model, flags) {
    if (model && !model.values) return;
    const values = model?.values ?? [];
    const isOwn = (/** @type {ModelValue} */ { path, label }) =>
      label !== "name" && !flags.some(({ name }) => name === path);
    const outline = JSON.stringify(values.map((v) => [v.group, v.label, v.spans.length]));
    if (outline !== this.#outline) {
      this.#outline = outline;
      this.#controls.clear();
      const groups = [...new Set(values.filter(isOwn).map(({ group }) => group))];
      const members = (/** @type {string} */ name) =>
        [...values.entries()].filter(([, value]) => value.group === name && isOwn(value));
      arrange(
        this.node,
        groups.map((name) => this.#group(name, members(name), flags)),
      );
    }
    this.#controls.forEach((control, index) => this.#showValue(control, values[index], model));
  }

  /** @type {(value: ModelValue, model: ModelText | undefined) => any} */
  #original({ group, label, value }, model) {
    return (
      model?.original.values.find((v) => v.group === group && v.label === label)?.value ?? value
    );
  }

  /** @type {(control: Control, value: ModelValue, model: ModelText | undefined) => void} */
  #showValue(control, value, model) {
    if (this.#definer(value)) {
      const text = this.#definitions.findLast((text) => text.startsWith(`${value.label}=`));
      control.show(text && defined(text.slice(value.label.length + 1), value.value), value.value);
    } else {
      const original = this.#original(value, model);
      control.show(String(original) === String(value.value) ? undefined : value.value, original);
    }
  }

  /** @type {(name: string, members: [number, ModelValue][], flags: Parameter[]) => HTMLElement} */
  #group(name, members, flags) {
    const summary = make("summary", {}, name || "values");
    const group = make(
      "details",
      { className: "live-group", open: this.#opened.has(name) },
      summary,
    );
    const fill = () => {
      for (const [index, value] of group.children.length > 1 ? [] : members) {
        const isPoint = flags.some(({ handles }) => handles?.includes(value.path));
        const control = field(parameterFor(value, isPoint || value.is_parameter), (to, goesOn) =>
          this.#set(index, to, goesOn),
        );
        this.#controls.set(index, control);
        group.append(control.node);
      }
    };
    if (group.open) fill();
    group.addEventListener("toggle", () => {
      this.#opened[group.open ? "add" : "delete"](name);
      fill();
      this.models.arrived();
    });
    return group;
  }

  /** @type {(index: number, to: any, goesOn?: boolean) => void} */
  #set(index, to, goesOn) {
    const { models, id } = this;
    const stage = models.pipeline.stage(id);
    const model = models.model(models.source(stage));
    const [value, gesture] = [model?.values?.[index], `${id} value ${index}`];
    if (!value) return;
    const flag = this.#definer(value);
    if (!flag) {
      const change = new Map([[index, to ?? this.#original(value, model)]]);
      return models.setValues(id, change, gesture, goesOn);
    }
    const others = this.#definitions.filter((text) => !text.startsWith(`${value.label}=`));
    const all = to === undefined ? others : [...others, `${value.label}=${definition(to)}`];
    const edit = () => assign(stage.parameters, flag, all.length > 0 ? all : undefined);
    models.pipeline.change(edit, gesture, goesOn);
  }
}
