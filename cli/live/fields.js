// The control for one parameter, from its schema.

import { arrange, iconButton, make, prose } from "./elements.js";

/**
 * @typedef {object} Kind
 * @property {"boolean" | "number" | "text" | "choice" | "list"} type
 * @property {boolean} [whole]
 * @property {number | null} [min]
 * @property {number | null} [above]
 * @property {number | null} [max]
 * @property {[name: string, about: string][]} [choices]
 * @property {Kind} [item]
 * @property {string} [name]
 * @property {string} [about]
 * @property {number[]} [peers] The vector that a number is part of.
 * @property {number} [fewest]
 * @property {number | null} [most]
 *
 * @typedef {{is_path?: boolean, handles?: string[] | null, rays?: string | null}} Uses
 * @typedef {Kind & Uses & {name: string, about: string, default: any}} Parameter
 *
 * `undefined` takes a value away. A change that `goesOn` is one of many, as from a slider.
 * @typedef {(value: any, goesOn?: boolean) => void} Setter
 *
 * `show` takes the given value, if there is one, and the one that holds otherwise.
 * @typedef {{node: HTMLElement, show: (given: any, fallback: any) => void}} Control
 */

/** How long typing must pause before the text is run. */
export const TYPING_PAUSE_MS = 350;
const SLIDER_STEPS = 200;

/**
 * A schema's range says what is allowed, which is often far more than is of use. So a slider spans
 * a few times the value.
 * @type {(kind: Kind, value: number) => {min: number, max: number, step: number}}
 */
function sliderRange({ whole, min, above, max, name = "", about = "", peers = [] }, value) {
  const [least, most] = [min ?? above ?? -Infinity, max ?? Infinity];
  const size = Math.max(Math.abs(value), ...peers.map(Math.abs));
  const isNarrow = !whole && most - least <= (size ? 20 * size : 360);
  // Each step of these multiplies the model.
  const isExponent = /^(levels|depth|generations)$/.test(name) && size < 20;
  const counted = isExponent ? Math.max(size + 3, 5) : Math.max(3 * size, size + 4);
  const measured = /\bdegrees\b/i.test(about)
    ? Math.max(90 * Math.ceil(size / 60), size ? 90 : 180)
    : 3 * size || 1;
  const reach = isNarrow ? Infinity : whole ? counted : measured;
  const isSigned = value < 0 || peers.some((x) => x <= 0) || (value === 0 && !whole);
  const low = Math.max(least, isSigned || isNarrow ? -reach : 0);
  const high = Math.min(most, Math.max(reach, low + (whole ? 3 : low)));
  const power = 10 ** Math.floor(Math.log10((high - low) / SLIDER_STEPS || 1));
  const step = whole ? Math.max(1, power) : power;
  const first = Math.ceil(low / step - 1e-9) + (low === above ? 1 : 0);
  return { min: Number((first * step).toPrecision(12)), max: high, step };
}

/**
 * Calls `set` once typing pauses or ends.
 * @type {<T extends HTMLInputElement | HTMLTextAreaElement>(box: T, set: (text: string) => void) => T}
 */
function typed(box, set) {
  let timer = 0;
  const commit = () => {
    clearTimeout(timer);
    if (timer) set(box.value);
    timer = 0;
  };
  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(commit, TYPING_PAUSE_MS);
  });
  box.addEventListener("change", commit);
  return Object.assign(box, { spellcheck: false, autocomplete: "off" });
}

/**
 * A default stands in the box too, in grey, so that it can be edited.
 * @type {(box: HTMLInputElement | HTMLTextAreaElement, given: any, fallback: any) => void}
 */
function showText(box, given, fallback) {
  const show = () => {
    const text = String(given ?? fallback ?? "");
    // The end of a path says more than its start.
    if (box.value !== text)
      Object.assign(box, { value: text }).scrollLeft = text.includes("/") ? 1e6 : 0;
  };
  box.classList.toggle("live-usual", given === undefined);
  // What is being typed stays as it is spelt.
  if (box === document.activeElement) box.onblur = show;
  else show();
}

/**
 * What is no number stays text, for the stage to refuse.
 * @type {(text: string) => number | string}
 */
const parsed = (text) => (text.trim() && Number.isFinite(Number(text)) ? Number(text) : text);

/** @type {(kind: Kind, label: string, set: Setter) => Control} */
function numberControl(kind, label, set) {
  const slider = make("input", { type: "range", ariaLabel: label });
  const box = make("input", {
    type: "text",
    placeholder: "auto",
    ariaLabel: `${label}, as a number`,
  });
  typed(box, (text) => set(text.trim() ? parsed(text) : undefined));
  slider.addEventListener("input", () => {
    box.value = slider.value;
    set(Number(slider.value), true);
  });
  /** @type {Control["show"]} */
  const show = (given, fallback) => {
    const value = Number(given ?? fallback) || 0;
    const usual = sliderRange(kind, Number(fallback) || 0);
    const holds = (/** @type {{min: any, max: any}} */ { min, max }) =>
      min !== "" && value >= min && value <= max;
    // A range of its own, for a value that was typed, stays while the slider is worked.
    if (!holds(slider) || document.activeElement !== slider) {
      const isUsual = holds(usual) && (fallback || !value || kind.whole);
      if (!holds(slider) || isUsual)
        Object.assign(slider, isUsual ? usual : sliderRange(kind, value));
    }
    slider.value = String(value);
    slider.classList.toggle("live-unset", (given ?? fallback ?? null) === null);
    showText(box, given, fallback);
  };
  return { node: make("div", { className: "live-number" }, slider, box), show };
}

/**
 * A slider for each number, and buttons for one more or fewer where their count is free.
 * @type {(kind: Kind, label: string, set: Setter) => Control}
 */
function vectorControl({ item, fewest = 0, most, about }, label, set) {
  /** @type {any[]} */
  let [current, usual] = [[], []];
  /** @type {Control[]} */
  const parts = [];
  /** @type {Kind} */
  const kind = { type: "number", ...item, about };
  const whole = () => parts.map((_, i) => current[i] ?? usual[i] ?? 0);
  const more = iconButton("add", `One more in ${label}`, () => set([...whole(), whole().at(-1)]));
  const fewer = iconButton("fewer", `One fewer in ${label}`, () => set(whole().slice(0, -1)));
  const node = make("div", { className: "live-vector" });
  const counter = make("div", { hidden: fewest === most }, fewer, more);
  /** @type {Control["show"]} */
  const show = (given, fallback) => {
    [current, usual] = [given, fallback].map((value) => [value ?? []].flat());
    kind.peers = usual;
    const count = Math.max(current.length || usual.length, fewest, 1);
    for (let axis = parts.length; axis < count; axis++) {
      /** @type {Setter} */
      const setPart = (value, goesOn) => set(whole().with(axis, value ?? usual[axis] ?? 0), goesOn);
      parts.push(numberControl(kind, `${label} ${axis + 1}`, setPart));
    }
    parts.length = count;
    arrange(node, [...parts.map((part) => part.node), counter]);
    [fewer.disabled, more.disabled] = [count <= Math.max(fewest, 1), count === most];
    parts.forEach((part, axis) => part.show(current[axis], usual[axis]));
  };
  return { node, show };
}

/** @type {(ariaLabel: string, set: Setter) => Control} */
function linesControl(ariaLabel, set) {
  const box = typed(
    make("textarea", { ariaLabel, rows: 1, placeholder: "one to a line" }),
    (text) => {
      const lines = text.split("\n").filter((line) => line.trim());
      set(lines.length > 0 ? lines : undefined);
    },
  );
  /** @type {(list: any) => string} */
  const joined = (list) => [list ?? []].flat().join("\n");
  /** @type {Control["show"]} */
  const show = (given, usual) => showText(box, given && joined(given), joined(usual));
  return { node: box, show };
}

/** @type {(parameter: Parameter, ariaLabel: string, set: Setter) => Control} */
function controlFor(parameter, ariaLabel, set) {
  const { type, item, choices = [] } = parameter;
  if (type === "number") return numberControl(parameter, ariaLabel, set);
  if (type === "list" && item?.type === "number") return vectorControl(parameter, ariaLabel, set);
  if (type === "list") return linesControl(ariaLabel, set);
  if (type === "boolean") {
    const box = make("input", { type: "checkbox", ariaLabel, onchange: () => set(box.checked) });
    /** @type {Control["show"]} */
    const show = (given, fallback) => {
      box.checked = given ?? fallback ?? false;
      // The stage then decides.
      box.indeterminate = (given ?? fallback) === null;
    };
    return { node: box, show };
  }
  if (type === "choice") {
    const unset = make("option", { value: "" });
    const options = choices.map(([value, title]) => make("option", { value, title }, value));
    const onchange = () => set(menu.value || undefined);
    const menu = make("select", { ariaLabel, onchange }, unset, ...options);
    /** @type {Control["show"]} */
    const show = (given, fallback) => {
      Object.assign(unset, { hidden: Boolean(fallback), textContent: "none" });
      menu.value = given ?? fallback ?? "";
    };
    return { node: menu, show };
  }
  // A formula may be long, and wraps.
  const box = parameter.is_path
    ? make("input", { ariaLabel })
    : make("textarea", { ariaLabel, rows: 1 });
  typed(box, (text) => set(text || undefined));
  return { node: box, show: (given, fallback) => showText(box, given, fallback) };
}

/**
 * A labelled control, with its help and a button that takes its value away.
 * @type {(parameter: Parameter, set: Setter) => Control}
 */
export function field(parameter, set) {
  const label = parameter.name.replaceAll("_", "-");
  const control = controlFor(parameter, label, set);
  const reset = iconButton("reset", `Reset ${label}`, () => set(undefined));
  const choices = (parameter.choices ?? []).filter(([, about]) => about);
  const about = [parameter.about, ...choices.map(([name, text]) => `\`${name}\`: ${text}`)].join(
    " ",
  );
  const node = make(
    "div",
    { className: "live-field" },
    make("span", { title: `${label}\n${about}`.trim() }, label),
    control.node,
    reset,
    make("small", { hidden: !about.trim() }, ...prose(about)),
  );
  /** @type {Control["show"]} */
  const show = (given, fallback) => {
    node.classList.toggle("live-given", given !== undefined);
    control.show(given, fallback);
  };
  return { node, show };
}

/**
 * Sets or takes away one value. A switch that is as it would be anyway is taken away.
 * @type {(values: Record<string, any>, parameter: Parameter, value: any) => void}
 */
export function assign(values, { name, type, default: usual }, value) {
  if (value === undefined || (type === "boolean" && value === usual)) delete values[name];
  else values[name] = value;
}
