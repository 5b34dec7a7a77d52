// The viewer's state: the frame on the screen, the settings and the selection.

import { boxCorners, boxMarks, triadMarks } from "./axes.js";
import { Camera } from "./camera.js";
import { BLANK_FRAME, manifest } from "./data.js";
import { byId, setBusy } from "./dom.js";
import { Drawing } from "./drawing.js";
import { showSelection, showSummary } from "./inspector.js";
import { freeMargins } from "./layout.js";
import { legendOf, showLegend } from "./legend.js";
import { showMarks } from "./marks.js";
import { Model } from "./model.js";
import { coloringOf } from "./paint.js";
import { pickAt } from "./picking.js";
import { Plots } from "./plots.js";
import { Renderer } from "./renderer.js";
import { asSpheres, selectedCells } from "./selection.js";
import { drawnAt, planeInCube } from "./space.js";
import { Trail } from "./trail.js";
import { pathKey } from "./tree.js";
import { Trees } from "./trees.js";
/** @import { Manifest } from "./data.js" */
/** @import { Settings } from "./layers.js" */
/** @import { Legend } from "./legend.js" */
/** @import { Mark } from "./marks.js" */
/** @import { Coloring } from "./paint.js" */
/** @import { Chosen, Selected } from "./selection.js" */

/** From the corner of the free room to the middle of the triad, in pixels. */
const TRIAD_INSET = 44;

export class Viewer {
  camera = new Camera();
  frame = BLANK_FRAME;
  /** @type {Legend | null} */
  legend = null;
  /** @type {{box: Mark[], triad: Mark[]}} */
  marks = { box: [], triad: [] };
  /** Points of the scene that a fit includes. @type {number[][]} */
  alsoFit = [];
  hooks = {
    /** The manifest has changed. @type {(newModel: Model | null) => void} */
    changed: () => {},
    /** After that, once the cards have their places. */
    aim: () => {},
    drawn: () => {},
    /** Comes before the picking, and true takes the click. @type {(at: number[]) => boolean} */
    clicked: () => false,
    /** @type {(index: number) => void} */
    scrub: () => {},
  };
  #model = new Model();
  #index = 0;
  /** The model's manifest when it was last taken. @type {Manifest | null} */
  #taken = null;
  /** The controls fill this in before anything is drawn. Its plane is in the frame's cube. */
  #settings = /** @type {Settings} */ ({});
  /** @type {Settings["plane"]} */
  #plane = null;
  /** @type {Coloring | null} */
  #coloring = null;
  #drawing = new Drawing(this.frame, this.#settings);
  /** @type {Selected | null} */
  #selected = null;
  /** @type {Chosen} */
  #chosen = [];
  /** Follows a cell from where it was clicked. @type {{trail: Trail, model: Model, index: number} | null} */
  #pick = null;
  #request = 0;
  #trees = new Trees({
    select: (kind, path) => this.#toggle(kind, path),
    hid: () => this.redraw(),
  });
  #plots = new Plots({ scrub: (index) => this.hooks.scrub(index), resized: () => this.makeRoom() });

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.renderer = new Renderer(canvas, this.camera, this.#settings);
  }

  /**
   * What is on the screen stays until the frame is ready, and then changes all at once.
   * @type {(model: Model, index: number) => Promise<void>}
   */
  async showFrame(model, index) {
    const [taken, { gpu }, isNewModel] = [model.manifest, this.renderer, model !== this.#model];
    const isKept = !isNewModel && index === this.#index;
    const frame = isKept ? this.frame : await model.loadFrame(index);
    const maps = frame.materials.flatMap(({ maps }) => maps).filter((map) => map !== null);
    for (const map of maps) await gpu.loadTexture(map, model);
    // The user may pick again meanwhile.
    for (let ready; ready !== this.#pick;) await (ready = this.#pick)?.trail.prepare(model);

    if (isNewModel) gpu.releaseTexturesBut(maps);
    if (!isKept) this.#drawing = new Drawing(frame, this.#settings);
    [this.frame, this.#model, this.#index] = [frame, model, index];
    const hasChanged = taken !== this.#taken;
    if (hasChanged) {
      Object.assign(manifest, (this.#taken = taken));
      this.hooks.changed(isNewModel ? model : null);
    }
    showSummary(frame);
    this.#trees.setFrame(model, frame);
    this.#show(this.#followed());
    if (hasChanged) this.hooks.aim();
    byId("status").hidden = true;
    this.draw();
  }

  /** What stands for the selection in the frame that is now shown. */
  #followed() {
    if (!this.#pick) return this.#selected;
    const { trail, model, index } = this.#pick;
    if (model === this.#model && index === this.#index) return trail.picked;
    const found = trail.selectedIn(this.#model, this.frame);
    const isLost = model !== this.#model && found.kind === "kin" && !found.cells.length;
    // A later frame of a new model may have the cell, if that has such cells at all.
    if (isLost && !trail.mayReturnIn(this.frame)) return (this.#pick = null);
    return found;
  }

  /** Forgets what is selected, hidden and sought. */
  forget() {
    this.#selected = this.#pick = null;
    this.#trees.forget();
  }

  /** @param {Settings} settings Its plane is in the coordinates of the camera. */
  change(settings) {
    Object.assign(this.#settings, settings);
    this.#plane = settings.plane;
    const coloring = coloringOf(settings.colorBy, settings.ramp);
    if (JSON.stringify(coloring) !== JSON.stringify(this.#coloring)) {
      [this.#coloring, this.legend] = [coloring, legendOf(coloring)];
      if (coloring) this.renderer.gpu.setRamp(coloring.colors);
      showLegend(this.legend);
      byId("ramp-row").hidden = !coloring?.range;
    }
    this.redraw();
  }

  /** @param {Selected | null} selected */
  select(selected) {
    const trail = selected?.kind === "cell" && new Trail(this.frame, selected);
    this.#pick = trail ? { trail, model: this.#model, index: this.#index } : null;
    this.changeLayout(() => this.#show(selected));
  }

  /** @param {Selected | null} selected */
  #show(selected) {
    const { frame } = this;
    const chosen = selected ? selectedCells(frame, selected) : [];
    this.#selected = selected;
    this.#chosen = selected?.kind === "kin" ? asSpheres(frame, chosen) : chosen;
    showSelection(frame, selected, chosen, (other) => this.select(other));
    const picked = this.#pick?.trail.name;
    this.#trees.select(
      selected?.kind === "name" ? selected.path : picked ? picked.split("/") : null,
      selected?.kind === "object" ? selected.path : null,
    );
    this.#plots.show(this.#model, this.#index, frame, this.#pick?.trail ?? null);
  }

  /** @type {(kind: "name" | "object", path: string[]) => void} */
  #toggle(kind, path) {
    const old = this.#selected;
    this.select(old?.kind === kind && pathKey(old.path) === pathKey(path) ? null : { kind, path });
  }

  /** @type {(at: number[], isTap: boolean) => void} */
  click(at, isTap) {
    if (!this.hooks.clicked(at)) this.select(this.cellAt(at, isTap));
  }

  /** @param {number[]} at @param {boolean} isTap */
  cellAt(at, isTap) {
    this.#update();
    return pickAt(this.renderer, this.#drawing, at, isTap);
  }

  /**
   * Does something for the user, and moves the model to the room that is then free, if that changes.
   * @param {() => void} action
   */
  changeLayout(action) {
    // A legend of another width is no reason to move.
    const before = JSON.stringify(freeMargins(false));
    action();
    if (JSON.stringify(freeMargins(false)) !== before) this.makeRoom();
    this.redraw();
  }

  makeRoom() {
    this.#plots.arrange();
    this.renderer.measure();
    this.camera.margins = freeMargins(true);
    this.redraw();
  }

  /** Fits the model, with its box if that is drawn, to the free room. */
  fit() {
    this.makeRoom();
    const points = this.alsoFit.map((point) => drawnAt(this.frame, point));
    const finite = points.filter((point) => point.every(Number.isFinite));
    this.camera.reset(this.#hasBox ? boxCorners(this.frame) : null, finite);
  }

  get #hasBox() {
    return this.#settings.box && !manifest.empty && !this.frame.projection;
  }

  #update() {
    const [{ frame, renderer }, drawing] = [this, this.#drawing];
    this.#settings.plane = this.#plane && planeInCube(frame, this.#plane);
    drawing.update(this.#coloring, this.#chosen, (path) => this.#trees.isHidden(path));
    renderer.cube = frame;
    renderer.model = drawing.batches.flat();
    renderer.highlights = drawing.highlights;
  }

  redraw() {
    setBusy("drawing", true);
    this.renderer.refinement?.interrupt();
    this.#request ||= requestAnimationFrame(() => this.draw());
  }

  /** @param {boolean} isFinal No draft will do. */
  draw(isFinal = false) {
    const { camera, frame } = this;
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    this.#update();
    this.renderer.draw(isFinal);
    const corner = [TRIAD_INSET, camera.size[1] - freeMargins(false).bottom - TRIAD_INSET];
    this.marks = {
      box: this.#hasBox ? boxMarks(camera, frame) : [],
      triad: manifest.empty ? [] : triadMarks(camera, corner),
    };
    showMarks(byId("box"), this.marks.box);
    showMarks(byId("triad"), this.marks.triad);
    setBusy("drawing", false);
    this.hooks.drawn();
  }
}
