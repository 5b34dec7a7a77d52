// A tree of paths. Its rows stay the same elements while it changes, so that no click is lost.

import { button, element, setChildren } from "./dom.js";

/**
 * @typedef {Map<string, Branches>} Branches
 * @typedef {{item: HTMLElement, twist: HTMLElement, label: HTMLElement, list: HTMLElement}} Row
 */

/** A branch lists this many children, and then offers more. */
const PAGE_OF_ROWS = 100;
const DEEPEST = 64;
const NATURAL_ORDER = new Intl.Collator("en", { numeric: true });

/** @type {(path: string[]) => string} */
export const pathKey = (path) => JSON.stringify(path);

/** @type {(paths: string[][]) => Branches} */
function branchesOf(paths) {
  const root = new Map();
  for (const path of paths) {
    let branches = root;
    for (const step of path.slice(0, DEEPEST)) {
      if (!branches.has(step)) branches.set(step, new Map());
      branches = branches.get(step);
    }
  }
  return root;
}

export class Tree {
  /** @type {Branches} */
  #root = new Map();
  /** What the frame on the screen has of it. @type {Branches} */
  #present = new Map();
  /** @type {WeakMap<Branches, string[]>} */
  #orders = new WeakMap();
  /** @type {Map<string, boolean>} */
  #open = new Map();
  /** @type {Map<string, number>} */
  #limits = new Map();
  /** @type {Map<string, Row>} */
  #rows = new Map();
  /** @type {WeakMap<HTMLElement, HTMLElement>} */
  #moreRows = new WeakMap();
  #list = element("ul", "");
  #selected = "";
  #opensAll = false;

  /**
   * @param {HTMLElement} host
   * @param {{select: (path: string[]) => void, extra?: (path: string[]) => Node, sorted?: boolean}} options
   */
  constructor(host, options) {
    this.host = host;
    this.options = options;
    host.append(this.#list);
  }

  /** @type {(paths: string[][], opensAll?: boolean) => void} */
  setPaths(paths, opensAll = false) {
    [this.#root, this.#opensAll] = [branchesOf(paths), opensAll];
  }

  /** @param {string[][]} paths */
  setPresent(paths) {
    this.#present = branchesOf(paths);
  }

  /** Drops the rows, with what was open. */
  forget() {
    [this.#open, this.#limits, this.#rows].forEach((map) => map.clear());
  }

  /** @param {string[] | null} selected */
  show(selected) {
    const key = selected ? pathKey(selected) : "";
    const isNew = key !== this.#selected;
    if (isNew) {
      selected?.forEach((_, i) => this.#open.set(pathKey(selected.slice(0, i)), true));
    }
    this.#selected = key;
    this.#render();
    const row = isNew && this.host.querySelector('.label[aria-pressed="true"]');
    if (!row) return;
    const [box, view] = [row.getBoundingClientRect(), this.host.getBoundingClientRect()];
    this.host.scrollTop += Math.max(0, box.bottom - view.bottom) + Math.min(0, box.top - view.top);
  }

  #render() {
    this.#fill(this.#list, this.#root, this.#present, []);
    for (const [key, { item }] of this.#rows) if (!item.isConnected) this.#rows.delete(key);
  }

  /** @type {(list: HTMLElement, branches: Branches, present: Branches | undefined, above: string[]) => void} */
  #fill(list, branches, present, above) {
    const steps = this.#orders.get(branches) ?? [...branches.keys()];
    if (this.options.sorted && !this.#orders.has(branches)) steps.sort(NATURAL_ORDER.compare);
    this.#orders.set(branches, steps);
    const limit = this.#limits.get(pathKey(above)) ?? PAGE_OF_ROWS;
    const items = steps.slice(0, limit).map((step) => {
      const [path, below] = [[...above, step], branches.get(step) ?? new Map()];
      const key = pathKey(path);
      const row = this.#rows.get(key) ?? this.#newRow(path);
      const isOnly = above.length === 0 && steps.length === 1;
      const isOpen = this.#open.get(key) ?? (this.#opensAll || isOnly);
      Object.assign(row.twist, { ariaExpanded: isOpen, disabled: !below.size });
      row.label.ariaPressed = String(key === this.#selected);
      row.label.classList.toggle("absent", !present?.has(step));
      if (isOpen && below.size > 0) this.#fill(row.list, below, present?.get(step), path);
      else row.list.replaceChildren();
      return row.item;
    });
    if (steps.length > limit) items.push(this.#moreRow(list, pathKey(above), steps.length - limit));
    setChildren(list, items);
  }

  /** @type {(list: HTMLElement, key: string, count: number) => HTMLElement} */
  #moreRow(list, key, count) {
    const lengthen = () => {
      this.#limits.set(key, 4 * (this.#limits.get(key) ?? PAGE_OF_ROWS));
      this.#render();
    };
    const item = this.#moreRows.get(list) ?? element("li", "", button("more", "…", lengthen));
    this.#moreRows.set(list, item);
    /** @type {Text} */ (item.children[0].firstChild).data = `${count} more…`;
    return item;
  }

  /** @type {(path: string[]) => Row} */
  #newRow(path) {
    const [key, name] = [pathKey(path), path[path.length - 1]];
    const twist = button("twist", "", () => {
      this.#open.set(key, twist.ariaExpanded !== "true");
      this.#render();
    });
    const label = button("label", name, () => this.options.select(path));
    [twist.ariaLabel, label.title] = [`Open ${name}`, name];
    const line = element("div", "row", twist, label, this.options.extra?.(path) ?? "");
    const list = element("ul", "");
    const row = { item: element("li", "", line, list), twist, label, list };
    this.#rows.set(key, row);
    return row;
  }
}
