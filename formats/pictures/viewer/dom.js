// Small helpers for the page. Text from the model only ever becomes text nodes.

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLInputElement} */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @type {(className: string, text: string, press: () => void) => HTMLElement} */
export function button(className, text, press) {
  const made = element("button", className, text);
  made.addEventListener("click", press);
  return made;
}

/** @type {Set<string>} */
const unfinished = new Set();

/**
 * The page is marked busy while any job is.
 * @type {(job: string, isBusy: boolean) => void}
 */
export function setBusy(job, isBusy) {
  unfinished[isBusy ? "add" : "delete"](job);
  document.body.ariaBusy = String(unfinished.size > 0);
}

/** @type {(value: number) => string} */
export function numberText(value) {
  if (Number.isSafeInteger(value)) return String(value);
  const [rounded, size] = [Number(value.toPrecision(6)), Math.abs(value)];
  return size < 1e-4 || size >= 1e9 ? rounded.toExponential() : String(rounded);
}

/** @type {(dim: number) => string} */
export const cellWord = (dim) => ["Vertex", "Edge", "Face", "Volume"][dim] ?? `${dim}-cell`;

/** @type {(dim: number) => string} */
export const cellsWord = (dim) => (dim === 0 ? "Vertices" : `${cellWord(dim)}s`);

/** @type {(rows: string[][]) => HTMLElement[]} */
export const definitions = (rows) =>
  rows.flatMap(([term, text]) => [element("dt", "", term), element("dd", "", text)]);
