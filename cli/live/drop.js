// Files that are dropped on the page.

import { numbered } from "./models.js";
import { ask, request } from "./server.js";
/** @import { Opened } from "./origin.js" */
/** @import { Pipeline } from "./pipeline.js" */

/** Of files that are dropped together, these are the others' side files. */
const SIDE_FILES = /\.(mtl|bin|png|jpe?g|webp|ktx2|tga|bmp|ele|face|csv)$/i;

/**
 * Sends the files to the server. Returns the one to open, its pipeline, and the names of any other
 * models. A model file from elsewhere becomes a draft, so that it can be saved in the working folder.
 * @type {(files: File[], pipeline: Pipeline) => Promise<{opened: Opened, file: string, others: string[]}>}
 */
export async function openDropped(files, pipeline) {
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
  const models = files.filter(({ name }) => !SIDE_FILES.test(name));
  const main = kept[Math.max(0, files.indexOf(models[0]))];
  // A file of the working folder is read there, where it has its side files and can be watched.
  const file = (kept.every(({ original }) => original) && main.original) || main.file;
  /** @type {Opened} */
  const opened = await ask("open", file);
  const { stages, sources } = opened.document;
  if (sources.length > 0) {
    // Of the files that a pipeline names, those that did not come with it are the working folder's.
    const folder = main.file.slice(0, -(models[0] ?? files[0]).name.length);
    for (const { parameters } of stages) {
      for (const [flag, path] of Object.entries(parameters)) {
        const isBeside = typeof path === "string" && path.startsWith(folder);
        if (isBeside && kept.every(({ file }) => file !== path))
          parameters[flag] = path.slice(folder.length);
      }
    }
  } else if (stages[0].stage === "read") {
    stages.push({ stage: "check", parameters: {}, off: false });
  } else if (files.length === 1 && !main.original) {
    const [{ text }, name] = [
      await ask("model", { file }),
      await freeName(files[0].name, pipeline),
    ];
    const { parameters } = stages[0];
    parameters[Object.keys(parameters)[0]] = name;
    pipeline.state.drafts[name] = { text, was: null, dropped: text };
  }
  return { opened, file, others: models.slice(1).map(({ name }) => name) };
}

/** @type {(name: string, pipeline: Pipeline) => Promise<string>} */
async function freeName(name, { state }) {
  for (let number = 1; ; number++) {
    const file = number > 1 ? numbered(name, number) : name;
    if (!state.drafts[file] && (await ask("model", { file })).text === null) return file;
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
