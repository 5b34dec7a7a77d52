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

/** @type {Set<unknown>} */
const unfinished = new Set();

/**
 * The page is marked busy while any job is.
 * @type {(job: unknown, isBusy: boolean) => void}
 */
export function setBusy(job, isBusy) {
  unfinished[isBusy ? "add" : "delete"](job);
  document.body.ariaBusy = String(unfinished.size > 0);
}

/** @param {Promise<unknown>} job */
export function whileBusy(job) {
  setBusy(job, true);
  job.finally(() => setBusy(job, false));
}

/**
 * Children that stay are not moved: a button that leaves the page while it is down loses its click.
 * @type {(parent: Element, children: Element[]) => void}
 */
export function setChildren(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/**
 * Options that are the same stay, so that an open list is not closed.
 * @type {(select: HTMLElement, options: string[][]) => void}
 */
export function offer(select, options) {
  const key = JSON.stringify(options);
  if (select.dataset.options === key) return;
  select.dataset.options = key;
  select.replaceChildren(...options.map(([text, value]) => new Option(text, value)));
}

/** @type {(dim: number) => string} */
export const measureWord = (dim) => ["", "Length", "Area", "Volume"][dim] ?? "Measure";

/** @type {(cell: {dim: number, cell: number}) => string} */
export const cellTitle = ({ dim, cell }) => `${cellWord(dim)} ${cell}`;

/** @type {(dim: number) => string} */
export const cellWord = (dim) => ["Vertex", "Edge", "Face", "Volume"][dim] ?? `${dim}-cell`;

/** @type {(dim: number) => string} */
export const cellsWord = (dim) => (dim === 0 ? "Vertices" : `${cellWord(dim)}s`);

/** @type {(rows: string[][]) => HTMLElement[]} */
export const definitions = (rows) =>
  rows.flatMap(([term, text]) => [element("dt", "", term), element("dd", "", text)]);
