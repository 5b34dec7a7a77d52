// The points of a model file, as handles over the picture that can be dragged.

import { byId } from "../../formats/pictures/viewer/dom.js";
import { addScaled, clamp, dot, minus } from "../../formats/pictures/viewer/vector.js";
import { make } from "./elements.js";
/** @import { Models } from "./models.js" */
/** @import { View } from "./runner.js" */

/**
 * Points of a model that lie together move together.
 * @typedef {{point: number[], isFlat: boolean, indices: number[], label: string}} Handle
 */

const MOST_HANDLES = 200;
const MARGIN = 8;
/** How far an arrow key moves a handle, in pixels. */
const NUDGE = 4;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Handles {
  node = make("div", { id: "live-handles" });
  /** @type {Handle[]} */
  #handles = [];
  #isWanted = make("input", { type: "checkbox", checked: true, onchange: () => this.update() });
  switch = make(
    "label",
    { className: "live-switch", hidden: true },
    this.#isWanted,
    "Control points",
  );
  #canvas = byId("picture");
  #id = 0;
  #isDragged = false;

  /** @param {Models} models @param {View} view */
  constructor(models, view) {
    this.models = models;
    this.view = view;
  }

  /** Finds the handles of the first stage. A later one takes its points from the scene before it. */
  update() {
    const { models } = this;
    const stage = models.pipeline.state.stages.find(({ off }) => !off);
    const paths = stage && models.parameter(stage)?.handles;
    const model = stage && paths ? models.model(models.source(stage)) : undefined;
    this.node.hidden = !this.#isWanted.checked;
    if (this.#isDragged || (model && !model.values)) return;
    /** @type {Map<string, Handle>} */
    const found = new Map();
    for (const [index, { path, value, group, label }] of model?.values?.entries() ?? []) {
      if (!paths?.includes(path) || !Array.isArray(value) || ![2, 3].includes(value.length))
        continue;
      const [point, isFlat] = [[...value, 0].slice(0, 3), value.length === 2];
      const handle = found.get(value.join()) ?? {
        point,
        isFlat,
        indices: [],
        label: `${group} ${label}`,
      };
      found.set(value.join(), { ...handle, indices: [...handle.indices, index] });
    }
    this.#id = stage?.id ?? 0;
    this.#handles = found.size <= MOST_HANDLES ? [...found.values()] : [];
    const { children } = this.node;
    while (children.length > this.#handles.length) this.node.lastChild?.remove();
    while (children.length < this.#handles.length) this.node.append(this.#knob(children.length));
    this.switch.hidden = this.#handles.length === 0;
    this.view.alsoFit = this.node.hidden ? [] : this.#handles.map(({ point }) => point);
    this.place();
  }

  /** A handle that is out of the picture waits at its edge. */
  place() {
    const room =
      this.#handles.length > 0 ? [this.#canvas.clientWidth, this.#canvas.clientHeight] : [];
    this.#handles.forEach(({ point, label }, i) => {
      const [at, knob] = [
        this.view.toScreen(point),
        /** @type {HTMLElement} */ (this.node.children[i]),
      ];
      const [x, y] = at.map((x, axis) => clamp(x, MARGIN, room[axis] - MARGIN));
      Object.assign(knob, { title: `${label}: ${point.join(", ")}`, ariaLabel: label });
      knob.hidden = !Number.isFinite(x + y);
      knob.classList.toggle("live-beyond", x !== at[0] || y !== at[1]);
      knob.style.translate = `${x}px ${y}px`;
    });
  }

  /** @param {number} index */
  #knob(index) {
    const knob = make("button", { className: "live-handle" });
    let grip = [0, 0];
    knob.addEventListener("pointerdown", ({ pointerId, clientX, clientY }) => {
      const [x, y] = this.view.toScreen(this.#handles[index].point);
      grip = [x - clientX, y - clientY];
      this.#isDragged = true;
      knob.setPointerCapture(pointerId);
    });
    knob.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
      if (knob.hasPointerCapture(pointerId))
        this.#move(index, [clientX + grip[0], clientY + grip[1]]);
    });
    knob.addEventListener("lostpointercapture", () => (this.#isDragged = false));
    knob.addEventListener("keydown", (event) => {
      const [at, way] = [this.view.toScreen(this.#handles[index].point), ARROWS[event.key]];
      if (!way) return;
      event.stopPropagation();
      this.#move(index, addScaled(at, way, NUDGE));
    });
    return knob;
  }

  /**
   * Moves a handle to under a point of the canvas: in its own plane if it is flat, and else across
   * the line of sight.
   * @type {(index: number, at: number[]) => void}
   */
  #move(index, at) {
    const handle = this.#handles[index];
    const normal = handle.isFlat ? [0, 0, 1] : this.view.back();
    const under = (/** @type {number[]} */ pixel) => {
      const { origin, direction } = this.view.rayAt(pixel);
      return addScaled(
        origin,
        direction,
        dot(minus(handle.point, origin), normal) / dot(direction, normal),
      );
    };
    // No more digits are written than a pixel is worth.
    const exact = under(at);
    const digits = Math.ceil(-Math.log10(Math.hypot(...minus(under([at[0] + 1, at[1]]), exact))));
    if (!exact.every(Number.isFinite) || !Number.isFinite(digits)) return;
    handle.point = exact.map((x) => Number(x.toFixed(Math.min(Math.max(digits, 0), 20))) + 0);
    const value = handle.point.slice(0, handle.isFlat ? 2 : 3);
    this.models.setValues(
      this.#id,
      new Map(handle.indices.map((i) => [i, value])),
      `point ${index}`,
      true,
    );
    this.place();
  }
}
