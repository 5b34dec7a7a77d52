// The two trees, of named cells and of objects. They list what any frame has.

import { isNaming } from "./cells.js";
import { button, byId, inputById, whileBusy } from "./dom.js";
import { objectPaths } from "./selection.js";
import { Tree, pathKey } from "./tree.js";
/** @import { Column, Frame } from "./data.js" */
/** @import { Model } from "./model.js" */

/** A search opens the tree down to what it finds, if that is no more than this. */
const FEW_FOUND = 100;

/** @type {(columns: Column[]) => string[]} */
function namesIn(columns) {
  return columns.flatMap(({ texts, values }) => {
    if (!texts) return [];
    const isUsed = new Uint8Array(texts.length);
    for (let row = 0; row < values.length; row++) isUsed[values[row]] = 1;
    return texts.filter((text, label) => text && isUsed[label]);
  });
}

export class Trees {
  /** The keys of the paths of hidden objects. @type {Set<string>} */
  #hidden = new Set();
  /** What the first `count` frames of a model have. */
  #known = Trees.#nothingOf(null);
  /** What the trees were last built from. */
  #built = { names: "", objects: "" };
  /** @type {{name: string[] | null, object: string[] | null}} */
  #selected = { name: null, object: null };

  /** @param {Model | null} model */
  static #nothingOf(model) {
    const names = /** @type {Set<string>} */ (new Set());
    const objects = /** @type {Map<string, string[]>} */ (new Map());
    return { model, names, objects, count: 0, isReading: false };
  }

  /** @param {{select: (kind: "name" | "object", path: string[]) => void, hid: () => void}} on */
  constructor(on) {
    this.on = on;
    this.names = new Tree(byId("names"), {
      select: (path) => on.select("name", path),
      sorted: true,
    });
    this.objects = new Tree(byId("objects"), {
      select: (path) => on.select("object", path),
      extra: (path) => this.#eye(path),
    });
    byId("search").addEventListener("input", () => this.#show());
  }

  /** @param {string[]} path */
  #eye(path) {
    const key = pathKey(path);
    const eye = button("eye", "", () => {
      if (!this.#hidden.delete(key)) this.#hidden.add(key);
      eye.ariaPressed = String(!this.#hidden.has(key));
      this.on.hid();
    });
    return Object.assign(eye, {
      ariaPressed: !this.#hidden.has(key),
      title: `Show ${path.at(-1)}`,
    });
  }

  /** @param {string[]} path */
  isHidden(path) {
    const hidden = this.#hidden;
    return hidden.size > 0 && path.some((_, i) => hidden.has(pathKey(path.slice(0, i + 1))));
  }

  forget() {
    this.#hidden.clear();
    inputById("search").value = "";
    [this.names, this.objects].forEach((tree) => tree.forget());
  }

  /** @type {(model: Model, frame: Frame) => void} */
  setFrame(model, frame) {
    if (model !== this.#known.model) {
      [this.#known, this.#built] = [Trees.#nothingOf(model), { names: "", objects: "" }];
    }
    const names = namesIn(frame.parts.flatMap((part) => part.columns.filter(isNaming)));
    this.#learn(names, frame);
    this.names.setPresent(names.map((name) => name.split("/")));
    this.objects.setPresent(objectPaths(frame));
    if (model.manifest.frames.length > 1) whileBusy(this.#readFrames(model));
  }

  /** @type {(names: string[], frame: Frame) => void} */
  #learn(names, frame) {
    names.forEach((name) => this.#known.names.add(name));
    objectPaths(frame).forEach((path) => this.#known.objects.set(pathKey(path), path));
  }

  /** @param {Model} model */
  async #readFrames(model) {
    const known = this.#known;
    if (known.isReading || known.count === model.manifest.frames.length) return;
    known.isReading = true;
    for (; known.count < model.manifest.frames.length; known.count++) {
      const columns = await model.loadColumns(known.count, isNaming);
      if (known !== this.#known) return;
      this.#learn(namesIn(columns.flat()), model.manifest.frames[known.count]);
    }
    known.isReading = false;
    this.#show();
  }

  /** @type {(name: string[] | null, object: string[] | null) => void} */
  select(name, object) {
    this.#selected = { name, object };
    this.#show();
  }

  #show() {
    const [{ names, objects }, sought] = [this.#known, inputById("search").value.toLowerCase()];
    const wanted = { names: `${names.size} ${sought}`, objects: String(objects.size) };
    if (wanted.names !== this.#built.names) {
      const found = [...names].filter((name) => name.toLowerCase().includes(sought));
      const paths = found.map((name) => name.split("/"));
      this.names.setPaths(paths, sought !== "" && found.length <= FEW_FOUND);
    }
    if (wanted.objects !== this.#built.objects) this.objects.setPaths([...objects.values()]);
    this.#built = wanted;
    byId("names-section").hidden = names.size === 0;
    this.names.show(this.#selected.name);
    this.objects.show(this.#selected.object);
  }
}
