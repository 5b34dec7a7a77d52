// The cards that describe the selection and the frame.

import { coordinateOf, countOf, dimensionOf, nameOf } from "./cells.js";
import { byId, cellTitle, cellWord, cellsWord, definitions, element, measureWord } from "./dom.js";
import { numberText, rangeOf, roundedTo } from "./numbers.js";
/** @import { Cell } from "./batches.js" */
/** @import { Frame, Part } from "./data.js" */
/** @import { Chosen, Followed, Selected } from "./selection.js" */

/** Single precision is good for this part of a frame's reach. */
const RESOLUTION = 1e-6;

/** @type {(values: ArrayLike<number>, index: number) => string} */
function valueText(values, index) {
  const [value, [low, high]] = [values[index], rangeOf(values) ?? [0, 0]];
  if (!(values instanceof Float32Array) || Number.isInteger(value))
    return numberText(value, high - low);
  // In single precision, the fewest digits that give the number back.
  const rounded = [6, 7, 8].map((digits) => Number(value.toPrecision(digits)));
  const shortest = rounded.find((x) => Math.fround(x) === value) ?? value;
  return numberText(Math.abs(value) < 1e3 ? rounded[0] : shortest);
}

/** @type {(part: Part, vertex: number) => string} */
function positionText(part, vertex) {
  const step =
    part.coordinates.length > 0 ? 0 : 10 ** Math.ceil(Math.log10(RESOLUTION * part.cube.reach));
  /** @type {(axis: number) => string} */
  const text = (axis) =>
    numberText(roundedTo(coordinateOf(part, vertex, axis), step), part.cube.reach);
  return [0, 1, 2].map(text).join(", ");
}

/** @type {(part: Part, cell: Cell) => string[][]} */
function cellRows(part, { dim, cell }) {
  const rows = [
    ["Dimension", String(dim)],
    ["Name", nameOf(part, dim, cell)],
    ["Object", part.name],
    dim === 0
      ? ["Position", positionText(part, cell)]
      : [measureWord(dim), valueText(part.measures[dim - 1], cell)],
  ];
  for (const { name, domain, width, values, texts } of part.columns) {
    if (domain !== dim || (name === "name" && texts)) continue;
    const numbers = Array.from({ length: width }, (_, i) => valueText(values, cell * width + i));
    rows.push([name, texts ? texts[values[cell]] : numbers.join(", ")]);
  }
  return rows.filter(([, text]) => text);
}

/** @type {(frame: Frame, chosen: Chosen) => string[][]} */
function groupRows(frame, chosen) {
  const groups = chosen.flatMap((dims, index) =>
    dims.map((cells, dim) => ({ part: frame.parts[index], dim, cells })),
  );
  const found = groups.filter(({ cells }) => cells.length > 0);
  if (found.length === 0) return [["Cells", "none in this frame"]];
  if (found.length === 1 && found[0].cells.length === 1) {
    return cellRows(found[0].part, { dim: found[0].dim, cell: found[0].cells[0] });
  }
  return [...new Set(found.map(({ dim }) => dim))].sort().flatMap((dim) => {
    let [count, measure] = [0, 0];
    for (const { part, cells } of found.filter((group) => group.dim === dim)) {
      count += cells.length;
      for (const cell of dim > 0 ? cells : []) measure += part.measures[dim - 1][cell];
    }
    const total = dim > 0 ? [[measureWord(dim), numberText(measure)]] : [];
    return [[cellsWord(dim), count.toLocaleString("en")], ...total];
  });
}

/** @type {(followed: Followed) => string} */
function kinNote({ relation, cells, doubted, note = "" }) {
  const noun = relation.slice(0, cells.length === 1 ? -1 : undefined);
  const kin =
    relation === "same"
      ? ""
      : `Its ${cells.length > 1 ? `${cells.length} ` : ""}${noun} in this frame.`;
  const doubt = doubted ? `The frames are too far apart to trace ${doubted} more.` : "";
  return [kin, doubt, note].filter(Boolean).join(" ");
}

/**
 * The tabs stay the same elements from frame to frame, so that no click is lost.
 * @type {(selected: Selected, select: (selected: Selected) => void) => void}
 */
function showChain(selected, select) {
  const [host, chain] = [byId("chain"), selected.kind === "cell" ? selected.chain : []];
  const words = chain.length > 1 ? chain.map(({ dim }) => cellWord(dim)) : [];
  if (host.textContent !== words.join("")) {
    host.replaceChildren(...words.map((word) => element("button", "", word)));
  }
  if (selected.kind !== "cell") return;
  host.querySelectorAll("button").forEach((tab, i) => {
    tab.ariaPressed = String(chain[i] === selected.shown);
    tab.onclick = () => select({ ...selected, shown: chain[i] });
  });
}

/**
 * @param {Frame} frame
 * @param {Selected | null} selected
 * @param {Chosen} chosen
 * @param {(selected: Selected) => void} select
 */
export function showSelection(frame, selected, chosen, select) {
  byId("inspector").hidden = !selected;
  if (!selected) return;
  byId("selected").textContent =
    selected.kind === "cell"
      ? cellTitle(selected.shown)
      : selected.kind === "kin"
        ? selected.title
        : selected.path.join("/");
  byId("kin").textContent = selected.kind === "kin" ? kinNote(selected) : "";
  showChain(selected, select);
  byId("facts").replaceChildren(...definitions(groupRows(frame, chosen)));
}

/** @param {Frame} frame */
export function showSummary({ parts, report }) {
  const rows = [];
  const top = parts.reduce((most, part) => Math.max(most, dimensionOf(part)), 0);
  const listsEdges = parts.every((part) => part.faceEdges.length > 0 || countOf(part, 2) === 0);
  for (let dim = 0; dim <= top; dim++) {
    const count = parts.reduce((sum, part) => sum + countOf(part, dim), 0);
    const word = dim === 1 && !listsEdges ? "Lines" : cellsWord(dim);
    if (count > 0) rows.push([word, count.toLocaleString("en")]);
  }
  for (const [name, value] of Object.entries(report)) {
    if (typeof value === "number") rows.push([name, numberText(value)]);
    else if (typeof value !== "object") rows.push([name, String(value)]);
  }
  byId("summary").replaceChildren(...definitions(rows));
}
