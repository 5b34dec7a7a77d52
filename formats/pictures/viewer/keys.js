// The keyboard: which keys are the viewer's, and which belong to what has the focus.

const TYPED_IN = `textarea, [contenteditable], [data-own-keys],
  input:not([type=range], [type=checkbox], [type=radio], [type=button])`;

/** @type {(target: Element, key: string, cameByPointer: boolean) => boolean} */
function isTaken(target, key, cameByPointer) {
  if (target.closest(TYPED_IN) || document.querySelector("dialog[open]")) return true;
  if (/^(Arrow|Home|End)/.test(key)) return target.matches("select, [type=range], [type=radio]");
  // Who came by the Tab key has no other way to work a control.
  if (cameByPointer || key === "Escape") return false;
  return target.matches(
    key === " " ? "select, button, summary, input:not([type=range])" : "select",
  );
}

/** @param {Record<string, () => void>} actions By the key's name, with letters in lower case. */
export function watchKeys(actions) {
  let cameByPointer = false;
  addEventListener("pointerdown", () => (cameByPointer = true), true);
  /** @type {(event: KeyboardEvent) => (() => void) | undefined} */
  const claim = (event) => {
    const { key = "", target, ctrlKey, metaKey, altKey } = event;
    if (key === "Tab") cameByPointer = false;
    const action = actions[key.length === 1 ? key.toLowerCase() : key];
    if (!action || ctrlKey || metaKey || altKey || event.defaultPrevented) return undefined;
    if (target instanceof Element && isTaken(target, key, cameByPointer)) return undefined;
    event.preventDefault();
    return action;
  };
  addEventListener("keydown", (event) => claim(event)?.());
  // Firefox presses a button when Space comes up.
  addEventListener("keyup", claim);
}
