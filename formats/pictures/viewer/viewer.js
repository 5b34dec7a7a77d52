// The viewer's state, and what must be made again when part of it changes.

import { Camera } from "./camera.js";
import { NONE, centresOf, countOf, dimensionOf, isNaming, nameOf } from "./cells.js";
import { BLANK_FRAME, manifest } from "./data.js";
import { button, byId, inputById, setBusy } from "./dom.js";
import { showSelection, showSummary } from "./inspector.js";
import { cutBatches, highlightBatches, modelBatches, showsInnerFaces } from "./layers.js";
import { showLegend } from "./legend.js";
import { tintsOf } from "./paint.js";
import { Renderer, shrinkage } from "./renderer.js";
import { carriedOver, chainAt, objectPaths, selectedCells } from "./selection.js";
import { outOfCube, planeInCube } from "./space.js";
import { Tree, pathKey } from "./tree.js";
import { addScaled, minus, vectorAt } from "./vector.js";
/** @import { Batch } from "./batches.js" */
/** @import { Frame, Manifest } from "./data.js" */
/** @import { Model } from "./model.js" */
/** @import { Settings } from "./layers.js" */
/** @import { Selected } from "./selection.js" */

export class Viewer {
  camera = new Camera();
  /** @type {Frame} */
  frame = BLANK_FRAME;
  /** @type {Model | null} */
  #model = null;
  /** The manifest as it was when it was last taken. @type {Manifest | null} */
  #taken = null;
  /** What others do when the manifest has changed, after a draw, and before a click picks. */
  hooks = {
    /** @type {(newModel: Model | null) => void} */
    changed: () => {},
    drawn: () => {},
    /** @type {(at: number[]) => boolean} */
    clicked: () => false,
  };
  /** The controls fill this in before anything is drawn. */
  #settings = /** @type {Settings} */ ({});
  /** @type {Selected | null} */
  #selected = null;
  /** The keys of the paths of hidden objects. @type {Set<string>} */
  #hidden = new Set();
  /** The batches of each part. @type {Batch[][]} */
  #batches = [];
  /** @type {Map<string, {key: string, value: any}>} */
  #kept = new Map();
  /** @type {Settings["plane"]} */
  #plane = null;
  #request = 0;
  #names = new Tree(byId("names"), {
    select: (path) => this.#toggle("name", path),
    sorted: true,
  });
  #objects = new Tree(byId("objects"), {
    select: (path) => this.#toggle("object", path),
    extra: (path) => this.#eye(path),
  });

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.renderer = new Renderer(canvas, this.camera, this.#settings);
  }

  /**
   * What is on the screen stays until the frame is ready, and then changes all at once.
   * @type {(model: Model, index: number) => Promise<void>}
   */
  async showFrame(model, index) {
    const [taken, { gpu }] = [model.manifest, this.renderer];
    const frame = await model.loadFrame(index);
    const maps = frame.materials.flatMap(({ maps }) => maps).filter((map) => map !== null);
    for (const map of maps) await gpu.loadTexture(map, model);
    const isNewModel = model !== this.#model;
    if (isNewModel) gpu.releaseTexturesBut(maps);
    if (isNewModel) byId("names-section").hidden = true;
    this.#selected = carriedOver(this.#selected, this.frame, frame);
    [this.frame, this.#model] = [frame, model];
    this.#kept.clear();
    if (taken !== this.#taken) {
      Object.assign(manifest, (this.#taken = taken));
      this.hooks.changed(isNewModel ? model : null);
    }
    showSummary(frame);
    this.showTrees();
    byId("status").hidden = true;
    this.draw();
  }

  /** Forgets what is selected, hidden and sought. */
  forget() {
    this.#selected = null;
    this.#hidden.clear();
    inputById("search").value = "";
  }

  /** @param {Settings} settings Its plane is in the coordinates of the camera. */
  change(settings) {
    Object.assign(this.#settings, settings);
    this.#plane = settings.plane;
    this.redraw();
  }

  /** @param {Selected | null} selected */
  select(selected) {
    this.#selected = selected;
    this.showTrees();
    this.redraw();
  }

  /** @type {(kind: "name" | "object", path: string[]) => void} */
  #toggle(kind, path) {
    const old = this.#selected;
    this.select(old?.kind === kind && pathKey(old.path) === pathKey(path) ? null : { kind, path });
  }

  /** @param {number[]} at */
  click(at) {
    if (this.hooks.clicked(at)) return;
    this.#update();
    const hit = this.renderer.pick(at);
    const picked = hit?.batch.cells?.(hit.primitive);
    if (!hit || !picked) return this.select(null);
    const index = this.#batches.findIndex((batches) => batches.includes(hit.batch));
    const [part, { dim, cell }] = [this.frame.parts[index], picked[0]];
    const centre = dim === 3 && cell !== NONE ? vectorAt(centresOf(part), cell) : null;
    /** @type {(point: number[]) => number[]} */
    const project = (point) =>
      this.camera.project(
        outOfCube(part.cube, addScaled(point, minus(centre ?? point, point), shrinkage(this.#settings))),
      );
    this.select({ kind: "cell", part: index, ...chainAt(part, picked, at, project) });
  }

  /** @param {string[]} path */
  #eye(path) {
    const key = pathKey(path);
    const eye = button("eye", "", () => {
      if (!this.#hidden.delete(key)) this.#hidden.add(key);
      eye.ariaPressed = String(!this.#hidden.has(key));
      this.redraw();
    });
    return Object.assign(eye, {
      ariaPressed: !this.#hidden.has(key),
      title: `Show ${path.at(-1)}`,
    });
  }

  showTrees() {
    const [{ frame }, selected, sought] = [this, this.#selected, inputById("search").value];
    this.#keep("trees", sought, () => {
      const columns = frame.parts.flatMap((part) => part.columns).filter(isNaming);
      const names = columns
        .flatMap(({ texts, values }) =>
          [...new Set(Array.from(values))].map((i) => texts?.[i] ?? ""),
        )
        .filter(Boolean);
      const found = names.filter((name) => name.toLowerCase().includes(sought.toLowerCase()));
      if (names.length > 0) byId("names-section").hidden = false;
      this.#names.setPaths(found.map((name) => name.split("/")));
      this.#objects.setPaths(objectPaths(frame));
    });
    const clicked =
      selected?.kind === "cell" &&
      nameOf(frame.parts[selected.part], selected.shown.dim, selected.shown.cell);
    this.#names.show(
      selected?.kind === "name" ? selected.path : clicked ? clicked.split("/") : null,
    );
    this.#objects.show(selected?.kind === "object" ? selected.path : null);
  }

  /**
   * What `make` gave last time in this frame, unless its inputs have changed.
   * @template T
   * @param {string} name
   * @param {unknown} inputs
   * @param {() => T} make
   * @returns {T}
   */
  #keep(name, inputs, make) {
    const key = JSON.stringify(inputs);
    if (this.#kept.get(name)?.key !== key) this.#kept.set(name, { key, value: make() });
    return this.#kept.get(name)?.value;
  }

  #update() {
    const [{ frame, renderer }, settings, selected] = [this, this.#settings, this.#selected];
    settings.plane = this.#plane && planeInCube(frame, this.#plane);
    renderer.cube = frame;
    const { colorBy, ramp, faces, edges, plane, wholeCells } = settings;
    const tints = this.#keep("tints", [colorBy, ramp], () => {
      const scale = manifest.scales.find(({ name }) => name === colorBy);
      const colors = manifest.palette.ramps[ramp]?.[1] ?? [0];
      renderer.gpu.setRamp(colors);
      showLegend(scale, colors);
      let cells = 0;
      return frame.parts.map((part) => {
        const before = cells;
        cells += countOf(part, dimensionOf(part));
        return tintsOf(part, scale, colors, before);
      });
    });
    const [look, isApart] = [[colorBy, ramp, faces, edges, wholeCells], settings.explode > 0];
    const hasVolumes = frame.parts.some((part) => countOf(part, 3) > 0);
    const opening = hasVolumes && [showsInnerFaces(settings), isApart, wholeCells && plane];
    const model = this.#keep("model", [look, opening], () =>
      frame.parts.map((part, i) => modelBatches(frame, part, tints[i], settings)),
    );
    const cuts = this.#keep("cuts", [look, plane], () =>
      frame.parts.map((part, i) => cutBatches(part, tints[i], settings)),
    );
    const highlights = this.#keep("highlights", [selected, isApart], () => {
      const chosen = selected ? selectedCells(frame, selected) : [];
      showSelection(frame, selected, chosen, (other) => this.select(other));
      return chosen.flatMap((cells, i) => highlightBatches(frame.parts[i], cells, settings));
    });
    this.#batches = objectPaths(frame).map((path, part) => {
      const isHidden = path.some((_, i) => this.#hidden.has(pathKey(path.slice(0, i + 1))));
      return isHidden ? [] : [...model[part], ...cuts[part]];
    });
    renderer.model = this.#batches.flat().filter(({ count }) => count > 0);
    renderer.highlights = highlights.filter(({ count }) => count > 0);
  }

  redraw() {
    setBusy("drawing", true);
    this.#request ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    this.#update();
    this.renderer.draw();
    setBusy("drawing", false);
    this.hooks.drawn();
  }

  savePicture() {
    this.renderer.draw();
    const href = this.renderer.canvas.toDataURL();
    Object.assign(document.createElement("a"), { href, download: `${byId("title").textContent}.png` }).click();
  }
}
