// The row of charts above the timeline: the picked cell's, and the run's series.

import { Chart, varies } from "./chart.js";
import { manifest } from "./data.js";
import { byId, element, measureWord, offer, setChildren, whileBusy } from "./dom.js";
import { followedDim, quantitiesOf, valueIn } from "./history.js";
import { rangeOf } from "./numbers.js";
import { levelIn } from "./paint.js";
/** @import { Frame } from "./data.js" */
/** @import { Model } from "./model.js" */
/** @import { Trail } from "./trail.js" */

const MOST_CHARTS = 60;

/**
 * By time if that rises, as in `--plot`, and else by frame.
 * @type {(frames: Frame[]) => number[]}
 */
function placesOf(frames) {
  const times = frames.map(({ time }) => time ?? NaN);
  const rises = times.every((time, i) => time >= times[Math.max(i - 1, 0)]);
  const values = rises && times[0] < times[times.length - 1] ? times : [...times.keys()];
  return values.map((value) => levelIn([values[0], values[values.length - 1]], value));
}

/**
 * The series whose values change.
 * @type {(frames: Frame[]) => [string, number[]][]}
 */
function seriesOf(frames) {
  /** @type {Map<string, number[]>} */
  const series = new Map();
  frames.forEach(({ figures }, index) => {
    for (const [name, value] of figures) {
      const values = series.get(name) ?? frames.map(() => NaN);
      values[index] = value ?? NaN;
      series.set(name, values);
    }
  });
  return [...series].filter(([, values]) => varies(rangeOf(values) ?? [0, 0]));
}

export class Plots {
  /** @type {Map<string, Chart>} */
  #charts = new Map();
  /** The frames that the charts show. @type {Frame[]} */
  #frames = [];
  /** @type {number[]} */
  #places = [];
  #index = 0;
  #quantity = /** @type {HTMLSelectElement} */ (element("select", ""));
  /** @type {{model: Model, trail: Trail, quantity: string, values: number[], isReading: boolean} | null} */
  #history = null;
  /** Whether the user wants them, once they have said. @type {boolean | undefined} */
  #wish;

  /** @param {{scrub: (index: number) => void, resized: () => void}} on */
  constructor(on) {
    this.on = on;
    this.own = new Chart(this.#quantity, on.scrub);
    this.own.element.id = "own-plot";
    Object.assign(this.#quantity, { id: "quantity", ariaLabel: "What to plot of the picked cell" });
    this.#quantity.addEventListener("input", () => {
      if (this.#history) this.#follow(this.#history.model, this.#history.trail);
    });
    byId("show-plots").addEventListener("click", () => {
      this.#wish = Boolean(byId("plots").hidden);
      this.arrange();
      on.resized();
    });
  }

  /** @type {(model: Model, index: number, frame: Frame, trail: Trail | null) => void} */
  show(model, index, frame, trail) {
    const { frames } = manifest;
    // A new run's first frame leaves the last run's charts for the moment that the timeline lingers.
    if (frames.length < 2) return;
    if (frames !== this.#frames) {
      [this.#frames, this.#places] = [frames, placesOf(frames)];
      const charts = seriesOf(frames)
        .slice(0, MOST_CHARTS)
        .map(([name, values]) => {
          const chart = this.#charts.get(name) ?? new Chart(name, this.on.scrub);
          chart.plot(this.#places, values);
          return /** @type {const} */ ([name, chart]);
        });
      this.#charts = new Map(charts);
    }
    this.#index = index;
    if (trail && trail !== this.#history?.trail) this.#offerQuantities(frame, trail);
    if (trail && this.#quantity.length > 0) this.#follow(model, trail);
    else this.#history = null;
    this.arrange();
  }

  /** @type {(frame: Frame, trail: Trail) => void} */
  #offerQuantities(frame, trail) {
    const [part, dim] = [frame.parts[trail.partIn(frame)], followedDim(trail)];
    const [before, names] = [this.#quantity.value, part ? quantitiesOf(part, dim) : []];
    offer(
      this.#quantity,
      names.map((name) => [name || measureWord(dim), name]),
    );
    if (names.includes(before)) this.#quantity.value = before;
  }

  /** @type {(model: Model, trail: Trail) => void} */
  #follow(model, trail) {
    const [old, quantity] = [this.#history, this.#quantity.value];
    if (old?.model !== model || old.trail !== trail || old.quantity !== quantity) {
      this.#history = { model, trail, quantity, values: [], isReading: false };
      this.own.plot(this.#places, []);
    }
    this.arrange();
  }

  async #readHistory() {
    const history = this.#history;
    if (!history || history.isReading || history.values.length >= this.#frames.length) return;
    const { model, trail, quantity, values } = history;
    history.isReading = true;
    while (values.length < this.#frames.length) {
      await trail.prepare(model);
      if (history !== this.#history || values.length >= model.manifest.frames.length) break;
      values.push(await valueIn(model, values.length, trail, quantity));
    }
    history.isReading = false;
    if (history !== this.#history) return;
    this.own.plot(this.#places, values);
    this.own.mark(this.#index);
  }

  /** Unless the user has said, the charts are shown where there are series and room for them. */
  arrange() {
    const charts = [...(this.#history ? [this.own] : []), ...this.#charts.values()];
    const { clientWidth, clientHeight } = byId("stage");
    const hasRoom = clientWidth > 560 && clientHeight > 520;
    const isShown = charts.length > 0 && (this.#wish ?? (hasRoom && this.#charts.size > 0));
    Object.assign(byId("show-plots"), { hidden: charts.length === 0, ariaPressed: isShown });
    byId("plots").hidden = !isShown;
    if (!isShown) return;
    setChildren(
      byId("plots"),
      charts.map((chart) => chart.element),
    );
    charts.forEach((chart) => chart.mark(this.#index));
    whileBusy(this.#readHistory());
  }
}
