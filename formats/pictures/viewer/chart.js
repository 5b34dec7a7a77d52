// One quantity against time, with a mark at the frame that is shown.

import { element } from "./dom.js";
import { svgElement } from "./marks.js";
import { endText, numberText, rangeOf } from "./numbers.js";
import { levelIn } from "./paint.js";

export class Chart {
  /** Each frame's place from left to right, from 0 to 1. @type {number[]} */
  #places = [];
  /** @type {number[]} */
  #values = [];
  #range = [0, 0];
  #value = element("output", "");
  #ends = [element("small", ""), element("small", "")];
  #curve = svgElement("path", { "vector-effect": "non-scaling-stroke" });
  #cursor = element("i", "", element("b", ""));

  /**
   * @param {Node | string} title
   * @param {(index: number) => void} scrub
   */
  constructor(title, scrub) {
    const svg = svgElement("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" });
    svg.append(this.#curve);
    const area = element("div", "area", svg, this.#cursor);
    const caption = element("figcaption", "", element("span", "", title), this.#value);
    this.element = element("figure", "", caption, element("div", "ends", ...this.#ends), area);
    /** @param {PointerEvent} event */
    const follow = ({ clientX }) => {
      const { left, width } = area.getBoundingClientRect();
      const distances = this.#places.map((place) => Math.abs(left + place * width - clientX));
      scrub(distances.reduce((best, d, i) => (d < distances[best] ? i : best), 0));
    };
    // A finger that drags scrolls the row of charts.
    area.addEventListener("click", (event) => follow(/** @type {PointerEvent} */ (event)));
    area.addEventListener("pointermove", (event) => {
      if (event.buttons === 1 && event.pointerType === "mouse") follow(event);
    });
  }

  /**
   * The curve breaks where a value is not finite.
   * @type {(places: number[], values: number[]) => void}
   */
  plot(places, values) {
    [this.#places, this.#values] = [places, values];
    const found = rangeOf(values);
    const range = (this.#range =
      found && varies(found) ? found : [found?.[1] ?? 0, found?.[1] ?? 0]);
    const steps = values.map((value, i) => {
      if (!Number.isFinite(value)) return "";
      const point = `${places[i].toFixed(5)} ${(1 - levelIn(range, value)).toFixed(4)}`;
      return Number.isFinite(values[i - 1]) ? `L${point}` : `M${point}h0`;
    });
    this.#curve.setAttribute("d", steps.join(""));
    this.#ends.forEach((end, i) => {
      end.textContent = varies(range) ? endText(range[1 - i], range) : "";
    });
  }

  /** @param {number} index */
  mark(index) {
    const [value, range] = [this.#values[index], this.#range];
    const isKnown = Number.isFinite(value);
    this.#value.textContent = isKnown ? numberText(value, range[1] - range[0]) : "–";
    this.#cursor.style.left = `${100 * (this.#places[index] ?? 0)}%`;
    const dot = /** @type {HTMLElement} */ (this.#cursor.firstChild);
    dot.hidden = !isKnown;
    dot.style.top = `${isKnown ? 100 * (1 - levelIn(range, value)) : 0}%`;
  }
}

/**
 * Whether a range is more than rounding.
 * @type {(range: number[]) => boolean}
 */
export const varies = ([low, high]) => high - low > 1e-9 * Math.max(Math.abs(low), Math.abs(high));
