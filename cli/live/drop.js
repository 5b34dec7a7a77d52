// Files that are dropped on the page.

import { numbered } from "./models.js";
import { ask, request } from "./server.js";

/** Of files that are dropped together, these are the others' side files. */
const SIDE_FILES = /\.(mtl|bin|png|jpe?g|webp|ktx2|tga|bmp|ele|face|csv)$/i;

/**
 * Sends the files to the server. Returns the one to open, and the server's answer to that. A model
 * file from elsewhere becomes a draft, so that it can be saved in the working folder.
 * @type {(files: File[]) => Promise<{file: string, document: any, error: any, drafts: object}>}
 */
export async function openDropped(files) {
  const number = Date.now();
  /** @type {{file: string, original: string | null}[]} */
  const kept = [];
  for (const file of files) {
    // A header holds only ASCII.
    const name = JSON.stringify(file.name).replace(
      /[^ -~]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    const headers = { "Cellwright-Drop": `[${number},${name}]` };
    kept.push(await (await request("drop", { method: "POST", body: file, headers })).json());
  }
  const main =
    kept[
      Math.max(
        0,
        files.findIndex(({ name }) => !SIDE_FILES.test(name)),
      )
    ];
  // A file of the working folder is read there, where it has its side files and can be watched.
  const file = (kept.every(({ original }) => original) && main.original) || main.file;
  const { document, error } = await ask("open", file);
  const [stage] = document.sources.length > 0 ? [] : document.stages;
  if (stage?.stage === "read") {
    document.stages.push({ stage: "check", parameters: {}, off: false });
  } else if (stage && files.length === 1 && !main.original) {
    const [{ text }, name] = [await ask("model", { file }), await freeName(files[0].name)];
    const flag = Object.keys(stage.parameters)[0];
    stage.parameters[flag] = name;
    return { file, document, error, drafts: { [name]: { text, was: null } } };
  }
  return { file, document, error, drafts: {} };
}

/** @param {string} name */
async function freeName(name) {
  for (let number = 1; ; number++) {
    const file = number > 1 ? numbered(name, number) : name;
    if ((await ask("model", { file })).text === null) return file;
  }
}

/** @param {(files: File[]) => void} take */
export function watchDrops(take) {
  const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");
  const mark = (/** @type {boolean} */ isOver) =>
    document.body.classList.toggle("live-dropping", isOver);
  addEventListener("dragover", (event) => {
    if (mark(Boolean(hasFiles(event)))) event.preventDefault();
  });
  addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || mark(false));
  addEventListener("drop", (event) => {
    mark(false);
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 0) return;
    event.preventDefault();
    take(files);
  });
}
