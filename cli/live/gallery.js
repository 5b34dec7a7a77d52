// The dialogs that choose a model to start from, and a stage to add.

import { make, prose, showDialog } from "./elements.js";
/** @import { Catalog, Signature } from "./server.js" */

/** @typedef {(stage: string, parameters: Record<string, any>) => void} Chosen */

/** As scripts/thumbnails lays out its sheet. */
const THUMBNAILS_ACROSS = 10;
/** A simulator from the gallery shows how it grows. */
const FRAMES = 24;

/**
 * A dialog of items under headings, with a box that searches them. Enter takes the best match.
 * @type {(id: string, title: string, groups: [string, HTMLElement[]][], ...notes: Node[]) => void}
 */
function showChoices(id, title, groups, ...notes) {
  const sections = groups.map(([heading, items]) =>
    make("section", {}, make("h2", {}, heading), make("div", {}, ...items)),
  );
  const search = make("input", { type: "search", placeholder: "Search", ariaLabel: "Search" });
  const list = make("div", { className: "live-choices" }, ...sections);
  const dialog = showDialog(id, title, ...notes, search, list);
  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/\s+/);
    groups.forEach(([heading, items], i) => {
      for (const item of items) {
        const text = `${heading} ${item.textContent} ${item.title}`.toLowerCase();
        item.hidden = !words.every((word) => text.includes(word));
      }
      sections[i].hidden = items.every(({ hidden }) => hidden);
    });
  });
  search.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    const found = groups.flatMap(([, items]) => items).filter(({ hidden }) => !hidden);
    const [sought, names] = [search.value.trim(), found.map((item) => item.ariaLabel ?? "")];
    const place = names.includes(sought)
      ? names.indexOf(sought)
      : names.findIndex((n) => n.startsWith(sought));
    found[Math.max(place, 0)]?.click();
  });
  list.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("button")) dialog.close();
  });
  search.focus();
}

/** @type {(stages: Signature[], items: (stage: Signature) => HTMLElement[]) => [string, HTMLElement[]][]} */
const byPlugin = (stages, items) =>
  [...new Set(stages.map(({ plugin }) => plugin))].map((plugin) => [
    plugin ?? "files",
    stages.filter((stage) => stage.plugin === plugin).flatMap(items),
  ]);

/** @type {(catalog: Catalog, chosen: Chosen) => void} */
export function showGallery({ stages, thumbnails }, chosen) {
  const rows = Math.ceil(thumbnails.length / THUMBNAILS_ACROSS);
  /** @type {(stage: Signature, preset?: Signature["presets"][0]) => HTMLElement} */
  const tile = (stage, preset) => {
    const index = thumbnails.indexOf(preset ? `${stage.name} ${preset.name}` : stage.name);
    const picture = make("i", { className: index < 0 ? "live-blank" : "" });
    const [column, row] = [index % THUMBNAILS_ACROSS, Math.floor(index / THUMBNAILS_ACROSS)];
    picture.style.backgroundSize = `${100 * THUMBNAILS_ACROSS}% ${100 * rows}%`;
    picture.style.backgroundPosition = `${(100 * column) / (THUMBNAILS_ACROSS - 1)}% ${(100 * row) / (rows - 1)}%`;
    const parameters = {
      ...(preset && { preset: preset.name }),
      ...(stage.is_simulator && { frames: FRAMES }),
      // The viewer can then follow a cell to its daughters.
      ...(stage.parameters.some((p) => p.name === "lineage" && p.default === false) && {
        lineage: true,
      }),
    };
    const [name, title] = [preset?.name ?? stage.name, preset?.about || stage.about];
    const onclick = () => chosen(stage.name, parameters);
    const names = [make("b", {}, name), make("small", {}, preset ? stage.name : "")];
    return make("button", { title, ariaLabel: name, onclick }, picture, make("span", {}, ...names));
  };
  const starters = stages.filter(({ plugin, input }) => plugin && input !== "required");
  // The plain shapes come after the models.
  const groups = byPlugin(starters, (stage) =>
    stage.presets.length > 0 ? stage.presets.map((preset) => tile(stage, preset)) : [tile(stage)],
  ).sort(
    ([a], [b]) => Number(["mesh", "solid"].includes(a)) - Number(["mesh", "solid"].includes(b)),
  );
  const note = make(
    "p",
    {},
    "Choose a model to start from, or drop a mesh or a model file on the page.",
  );
  showChoices("live-gallery", "Gallery", groups, note);
}

/** @type {(catalog: Catalog, chosen: Chosen) => void} */
export function showStages({ stages }, chosen) {
  const row = (/** @type {Signature} */ { name, about }) => [
    make(
      "button",
      { title: about, ariaLabel: name, onclick: () => chosen(name, {}) },
      make("b", {}, name),
      make("small", {}, ...prose(about.split("\n")[0])),
    ),
  ];
  showChoices("live-stages", "Add a stage", byPlugin(stages, row));
}
