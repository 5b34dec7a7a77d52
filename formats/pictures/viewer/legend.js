// What explains the colours: a card in the page, and a column in a saved picture.

import { button, byId, element } from "./dom.js";
import { EM, FONT, textWidth } from "./marks.js";
import { endText, numberText, ticksIn } from "./numbers.js";
import { cssColor, levelIn } from "./paint.js";
/** @import { Coloring } from "./paint.js" */

/**
 * Either swatches, each a text with its colour, or ticks, each a level on the ramp with its text.
 * @typedef {{title: string, swatches: [string, number][], ticks: [number, string][], colors: number[]}} Legend
 */

/** The card lists this many names, and then offers more. */
const PAGE_OF_SWATCHES = 200;
/** The part of the ramp that a label needs. */
const LABEL_SHARE = 0.11;

/** @type {(coloring: Coloring | null) => Legend | null} */
export function legendOf(coloring) {
  if (!coloring) return null;
  const { name: title, range, categories, colors } = coloring;
  const legend = { title, swatches: [], ticks: [], colors };
  if (!range) return categories?.length ? { ...legend, swatches: categories } : null;
  if (range[0] === range[1]) return { ...legend, swatches: [[numberText(range[0]), colors[128]]] };
  /** @type {[number, string][]} */
  const round = ticksIn(range, 6).map(([value, text]) => [levelIn(range, value), text]);
  const inner = round.filter(([level]) => level > LABEL_SHARE && level < 1 - LABEL_SHARE);
  const [low, high] = range.map((end) => endText(end, range));
  return { ...legend, ticks: [[0, low], ...inner, [1, high]] };
}

/** @type {(swatches: Legend["swatches"], count: number) => HTMLElement[]} */
function swatchRows(swatches, count) {
  const rows = swatches.slice(0, count).map(([text, color]) => {
    const patch = element("i", "");
    patch.style.background = cssColor(color);
    return Object.assign(element("div", "swatch", patch, element("span", "", text)), {
      title: text,
    });
  });
  const rest = swatches.slice(count);
  const more = button("more", `${rest.length} more…`, () =>
    more.replaceWith(...swatchRows(rest, 4 * count)),
  );
  return rest.length > 0 ? [...rows, more] : rows;
}

/** @type {(legend: Legend) => HTMLElement} */
function rampElement({ ticks, colors }) {
  const labels = ticks.map(([level, text]) => {
    const label = element("span", "", text);
    label.style.setProperty("--level", String(level));
    return label;
  });
  const ramp = element("div", "ramp", element("i", ""), ...labels);
  const widest = Math.max(...ticks.map(([, text]) => textWidth(text)));
  ramp.style.setProperty("--colors", colors.map(cssColor).join());
  ramp.style.setProperty("--widest", `${Math.ceil(widest)}px`);
  ramp.classList.toggle("wordy", widest > 3.2 * EM);
  return ramp;
}

let shownLegend = "";

/**
 * One that is the same stays, with where it is scrolled to.
 * @param {Legend | null} legend
 */
export function showLegend(legend) {
  const key = JSON.stringify(legend);
  if (key === shownLegend) return;
  shownLegend = key;
  byId("legend").hidden = !legend;
  if (!legend) return byId("legend").replaceChildren();
  const { title, ticks, swatches } = legend;
  const rows = ticks.length > 0 ? [rampElement(legend)] : swatchRows(swatches, PAGE_OF_SWATCHES);
  byId("legend").replaceChildren(element("h3", "", title), ...rows);
}

// A saved legend's lengths in pixels, and the most columns of names in it.
const [PAD, PITCH, LONGEST_NAME, MOST_COLUMNS] = [14, 18, 260, 8];

/**
 * Lays a legend out in a strip of some height. `paint` draws it from the pen's origin.
 * @type {(legend: Legend, height: number) => {width: number, paint: (pen: CanvasRenderingContext2D) => void}}
 */
export function legendStrip({ title, swatches, ticks, colors }, height) {
  const top = PAD + 1.5 * PITCH;
  const rows = Math.max(2, Math.floor((height - top - PAD) / PITCH));
  /** @type {[string, number | null][]} */
  const listed = swatches.slice(0, rows * MOST_COLUMNS);
  if (listed.length < swatches.length) {
    listed[listed.length - 1] = [`and ${swatches.length - listed.length + 1} more`, null];
  }
  const texts = [...listed.map(([text]) => text), ...ticks.map(([, text]) => text)];
  const column = 20 + Math.min(LONGEST_NAME, Math.max(...texts.map(textWidth))) + PAD;
  const columns = Math.ceil(listed.length / rows) || 1;
  const width = Math.ceil(PAD + Math.max(columns * column, 1.2 * textWidth(title) + PAD));

  /** @param {CanvasRenderingContext2D} pen */
  const paint = (pen) => {
    /** @type {(color: string, ...box: [number, number, number, number]) => void} */
    const patch = (color, ...box) => Object.assign(pen, { fillStyle: color }).fillRect(...box);
    /** @type {(text: string, x: number, y: number, font?: string) => void} */
    const write = (text, x, y, font = FONT) => {
      Object.assign(pen, { fillStyle: SAVED_INK, font, textBaseline: "middle" });
      pen.fillText(text, x, y, font === FONT ? LONGEST_NAME : width);
    };
    patch("#fff", 0, 0, width, height);
    write(title, PAD, PAD + EM / 2, `bold ${FONT}`);
    listed.forEach(([text, color], i) => {
      const [x, y] = [PAD + Math.floor(i / rows) * column, top + (i % rows) * PITCH];
      if (color !== null) patch(cssColor(color), x, y, EM, EM);
      write(text, x + 20, y + EM / 2);
    });
    const length = ticks.length > 0 ? Math.min(colors.length, Math.floor(height - top - PAD)) : 0;
    for (let y = 0; y < length; y++) {
      const color = colors[Math.round((1 - y / (length - 1)) * (colors.length - 1))];
      patch(cssColor(color), PAD, top + y, 13, Math.min(2, length - y));
    }
    for (const [level, text] of ticks) write(text, PAD + 20, top + (1 - level) * length);
  };
  return { width, paint };
}

/** A saved picture has no background, and is most often put on white. */
export const SAVED_INK = "#1f2733";
