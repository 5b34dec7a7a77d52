// A stage in the panel: its controls, and what the run has told of it.

import { iconButton, make, prose, remark, textButton } from "./elements.js";
import { assign, field } from "./fields.js";
import { ModelValues } from "./values.js";
/** @import { Parameter } from "./fields.js" */
/** @import { Models } from "./models.js" */
/** @import { Stage } from "./pipeline.js" */
/** @import { Signature } from "./server.js" */
/** @import { Status } from "./runner.js" */

/** @typedef {{edit: (id: number) => void, write: (id: number) => void}} CardActions */

/** So many flags are in sight at first, besides those that are given. */
const FOREMOST_FLAGS = 5;
/** A run that ends sooner replaces the remarks of the one before without a gap between. */
export const FLICKER_MS = 250;

/** @type {(seconds: number) => string} */
export const duration = (seconds) =>
  seconds < 1 ? `${Math.round(1000 * seconds)} ms` : `${seconds.toFixed(1)} s`;

/**
 * The flags that a user is likely to want first. A stage with a model has that for its subject.
 * @type {(signature: Signature) => Parameter[]}
 */
function foremost({ parameters, presets, argument, plugin }) {
  if (!plugin) return parameters.filter(({ name }) => name === argument);
  if (parameters.length <= FOREMOST_FLAGS + 1 && presets.length === 0) return parameters;
  const isKey = (/** @type {Parameter} */ { name }) =>
    [argument, "preset", "frames"].includes(name);
  const isPlain = (/** @type {Parameter} */ { type, item }) =>
    (item?.type ?? type) !== "text" && type !== "boolean";
  const others = parameters.filter((flag) => !isKey(flag) && isPlain(flag));
  return [...parameters.filter(isKey), ...others.slice(0, presets.length > 0 ? 2 : FOREMOST_FLAGS)];
}

export class Card {
  #fields;
  #values;
  #time = make("small", { className: "live-time" });
  #remarks = make("div", { className: "live-remarks" });
  #facts = make("dl");
  #report = make(
    "details",
    { className: "live-group" },
    make("summary", {}, "report"),
    this.#facts,
  );
  #modelName = make("span");
  #told = "";
  #foremost;
  /** Whether clicks on the model go to this stage, once the user has said so. @type {boolean | undefined} */
  #casts;

  /** @param {Stage} stage @param {Models} models @param {CardActions} actions */
  constructor(stage, models, actions) {
    const [{ id, stage: name }, { pipeline }] = [stage, models];
    this.id = id;
    this.name = name;
    this.models = models;
    const signature = pipeline.signature(stage);
    this.flags = signature?.parameters ?? [];
    this.#fields = this.flags.map((flag) =>
      field(flag, (to, goesOn) => this.#set(flag, to, goesOn)),
    );
    this.#foremost = new Set(signature && foremost(signature));
    this.#values = new ModelValues(id, models);

    const onchange = () => pipeline.change(() => (pipeline.stage(id).off = !this.switch.checked));
    this.switch = make("input", {
      type: "checkbox",
      ariaLabel: `Run ${name}`,
      title: "On or off",
      onchange,
    });
    const fold = make("button", { className: "live-name", ariaExpanded: "true" }, name);
    fold.onclick = () => (fold.ariaExpanded = String(!this.node.classList.toggle("live-folded")));
    this.moves = [
      iconButton("up", `Move ${name} up`, () => this.#move(-1)),
      iconButton("down", `Move ${name} down`, () => this.#move(1)),
    ];
    const remove = iconButton("remove", `Remove ${name}`, () => this.#move(0));
    const head = make("header", {}, this.switch, fold, this.#time, ...this.moves, remove);

    this.more = textButton("", () => this.node.classList.toggle("live-all"), "live-more");
    this.model = make("div", { className: "live-model" }, this.#modelName);
    this.model.append(textButton("Edit", () => actions.edit(id)));
    this.caster = make("input", {
      type: "checkbox",
      onchange: () => (this.#casts = this.caster.checked),
    });
    this.casting = make(
      "label",
      { className: "live-switch" },
      this.caster,
      "Clicks on the model pick",
    );
    const about = signature?.about ?? "";
    const body = make(
      "div",
      { className: "live-body" },
      make("p", { className: "live-about", title: about }, ...prose(about.split("\n")[0])),
      ...this.#fields.map(({ node }) => node),
      this.more,
      this.casting,
      this.model,
      this.#values.node,
      this.#report,
    );
    if (name === "write") {
      body.append(remark("note", "It runs only when you ask."));
      body.append(textButton("Write…", () => actions.write(id)));
    }
    this.#report.open = ["check", "info"].includes(name);
    this.node = make(
      "section",
      { className: "live-card", ariaLabel: name },
      head,
      body,
      this.#remarks,
    );
  }

  /** @type {(flag: Parameter, value: any, goesOn?: boolean) => void} */
  #set(flag, value, goesOn) {
    const stage = this.models.pipeline.stage(this.id);
    const rivals = [this.models.parameter(stage)?.name, "preset"];
    const edit = () => {
      // What was said of one model does not hold for another.
      const isOther = rivals.includes(flag.name) && rivals[0] && value !== undefined;
      const lapsed = this.flags.filter(
        (p) => rivals.includes(p.name) || p.name === "define" || p.rays,
      );
      for (const { name } of isOther ? lapsed : []) delete stage.parameters[name];
      assign(stage.parameters, flag, value);
    };
    this.models.pipeline.change(edit, `${this.id} ${flag.name}`, goesOn);
  }

  /** @param {number} by Places, or 0 to take it out. */
  #move(by) {
    this.models.pipeline.change(({ stages }) => {
      const place = stages.findIndex(({ id }) => id === this.id);
      const taken = stages.splice(place, 1);
      if (by) stages.splice(place + by, 0, ...taken);
    });
  }

  /** The flag that takes a click on the model as a ray, if clicks are to go to it. */
  get rays() {
    const isOn = this.caster.checked && this.switch.checked;
    return this.flags.find(({ rays }) => rays && isOn);
  }

  showControls() {
    const { models, flags } = this;
    const [stage, { stages }] = [models.pipeline.stage(this.id), models.pipeline.state];
    const source = models.source(stage);
    const model = models.model(source);
    this.switch.checked = !stage.off;
    this.node.classList.toggle("live-off", stage.off);
    this.moves[0].disabled = stage === stages[0];
    this.moves[1].disabled = stage === stages.at(-1);
    let further = 0;
    flags.forEach((flag, i) => {
      const [given, { node, show }] = [stage.parameters[flag.name], this.#fields[i]];
      const inModel = model?.values?.find(({ path }) => path === flag.name)?.value;
      const preset =
        flag.name === "preset" && source && "preset" in source ? source.preset : undefined;
      show(given, preset ?? inModel ?? flag.default);
      const overrides = given !== undefined && inModel !== undefined && given !== inModel;
      node.dataset.note = overrides ? `in place of the model's ${inModel}` : "";
      // One that was given stays in sight when it is cleared, or it would go while it is typed in.
      // Those that other controls fill stay hidden, or they would push a slider from under the hand.
      const isFilled = flag.rays || (flag.name === "define" && model);
      if ((given ?? inModel) !== undefined && !isFilled) this.#foremost.add(flag);
      further += Number(node.classList.toggle("live-further", !this.#foremost.has(flag)));
    });
    Object.assign(this.more, { hidden: further === 0, textContent: `${further} more` });
    this.model.hidden = !model;
    this.#modelName.textContent = `${model?.name}${model?.isEdited ? " (not saved)" : ""}`;
    this.#values.show(model, flags);
    const word = flags.find(({ rays }) => rays)?.rays;
    const texts = [model?.text, ...Object.values(stage.parameters)];
    this.casting.hidden = !word;
    this.caster.checked = this.#casts ?? texts.some((text) => word && String(text).includes(word));
  }

  /** @param {Status} status @param {Record<string, unknown>} inherited The report before this stage. */
  showRun(status, inherited) {
    const { made, isReused, remarks = [] } = status.stages.get(this.id) ?? {};
    const isEarly = status.state === "running" && performance.now() - status.began < FLICKER_MS;
    this.node.classList.toggle("live-working", status.working === this.id && !isEarly);
    if (isEarly && !made) return;
    const failure =
      status.failure?.id === this.id ? [{ notice: "error", text: status.failure.text }] : [];
    this.#time.textContent = made ? duration(made.seconds) : "";
    this.#time.title = isReused ? "It did not have to run again" : "";
    this.#time.classList.toggle("live-reused", Boolean(isReused));
    const facts = Object.entries(made?.report ?? {}).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(inherited[key]),
    );
    const told = JSON.stringify([failure, remarks, facts]);
    if (told === this.#told) return;
    this.#told = told;
    const own = (/** @type {string} */ text) =>
      text.startsWith(`${this.name}: `) ? text.slice(this.name.length + 2) : text;
    const lines = [...failure, ...remarks].map(({ notice, text }) => remark(notice, own(text)));
    this.#remarks.replaceChildren(...lines);
    this.#report.hidden = facts.length === 0;
    this.#facts.replaceChildren(
      ...facts.flatMap(([key, value]) => [
        make("dt", {}, key.replaceAll("_", " ")),
        make("dd", {}, factText(value)),
      ]),
    );
  }
}

/** @type {(value: unknown) => string} */
function factText(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "number")
    return String(Number.isInteger(value) ? value : +value.toPrecision(6));
  if (Array.isArray(value)) return value.map(factText).join(", ");
  return typeof value === "string" ? value : JSON.stringify(value);
}
