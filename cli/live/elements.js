// Making the workbench's elements. Text from users and plugins only ever becomes text nodes.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @type {(text: string, onclick: () => unknown, className?: string) => HTMLButtonElement} */
export const textButton = (text, onclick, className = "") =>
  make("button", { type: "button", className: `live-button ${className}`, onclick }, text);

const ICONS = {
  up: "M5 12l5-5 5 5",
  down: "M5 8l5 5 5-5",
  remove: "M6 6l8 8M14 6l-8 8",
  reset: "M5 9a5.5 5.5 0 1 1 1 4.5M5 5v4h4",
  undo: "M7 5L4 8l3 3M4 8h8a4 4 0 0 1 0 8H9",
  fewer: "M5 10h10",
  add: "M10 5v10M5 10h10",
};

/** @type {(icon: keyof ICONS, title: string, onclick: () => unknown) => HTMLButtonElement} */
export function iconButton(icon, title, onclick) {
  const [picture, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  picture.setAttribute("viewBox", "0 0 20 20");
  path.setAttribute("d", ICONS[icon]);
  picture.append(path);
  const className = `live-icon live-${icon}`;
  return make("button", { type: "button", className, title, ariaLabel: title, onclick }, picture);
}

/**
 * Help text, with what stands in backticks set as code.
 * @type {(text: string) => (Node | string)[]}
 */
export const prose = (text) =>
  text.split("`").map((piece, i) => (i % 2 ? make("code", {}, piece) : piece));

/** @type {(kind: string, text: string) => HTMLElement} */
export const remark = (kind, text) =>
  make("p", { className: `live-remark live-${kind}` }, ...prose(text));

/**
 * Opens a dialog, which is gone once it has been closed.
 * @type {(id: string, title: string, ...children: Node[]) => HTMLDialogElement}
 */
export function showDialog(id, title, ...children) {
  const close = iconButton("remove", "Close", () => dialog.close());
  const heading = make("header", {}, make("h1", {}, title), close);
  const dialog = make("dialog", { id, className: "live-dialog" }, heading, ...children);
  dialog.addEventListener("close", () => dialog.remove());
  dialog.addEventListener("pointerdown", ({ target, clientX: x, clientY: y }) => {
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    if (target === dialog && (x < left || x > right || y < top || y > bottom)) dialog.close();
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Puts an element's children in order, and leaves alone those that are in place, which may have the
 * focus or the pointer.
 * @type {(parent: Element, children: Element[]) => void}
 */
export function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, i) => {
    if (parent.children[i] !== child) parent.insertBefore(child, parent.children[i] ?? null);
  });
}

/**
 * Replaces the remarks, unless they say the same: one may have a button that is being pressed.
 * @type {(parent: Element, remarks: HTMLElement[]) => void}
 */
export function showRemarks(parent, remarks) {
  if (parent.textContent !== remarks.map(({ textContent }) => textContent).join("")) {
    parent.replaceChildren(...remarks);
  }
}
