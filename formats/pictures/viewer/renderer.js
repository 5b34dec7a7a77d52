// Drawing batches in the right order, and finding which lies under the pointer.

import { BLANK_FRAME, manifest } from "./data.js";
import { draftOf } from "./drafts.js";
import { Gpu } from "./gpu.js";
import { Refinement } from "./refinement.js";
import { resizeCanvas } from "./targets.js";
import { clamp } from "./vector.js";
/** @import { Batch } from "./batches.js" */
/** @import { Camera } from "./camera.js" */
/** @import { Cube } from "./data.js" */
/** @import { Uniforms } from "./gpu.js" */
/** @import { Settings } from "./layers.js" */
/** @import { Picture } from "./refinement.js" */
/** @import { Target } from "./targets.js" */

const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];

/** @type {(settings: Settings) => number} */
export const shrinkage = (settings) => 0.7 * settings.explode;

export class Renderer {
  /** @type {Batch[]} */
  model = [];
  /** @type {Batch[]} */
  highlights = [];
  /** The one that the batches' positions are in. @type {Cube} */
  cube = BLANK_FRAME;
  /** The canvas's, in CSS pixels. */
  size = [1, 1];

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Camera} camera
   * @param {Settings} settings
   */
  constructor(canvas, camera, settings) {
    this.canvas = canvas;
    this.camera = camera;
    this.settings = settings;
    this.gpu = new Gpu(canvas);
    this.refinement = this.gpu.isSlow ? new Refinement(this.gpu.gl) : null;
  }

  /** CSS pixels in a unit of the view. */
  get #unit() {
    return this.camera.scale * manifest.reach;
  }

  /** Tells the camera the stage's size, of which the canvas may have only the top. */
  measure() {
    const { clientWidth, clientHeight } = this.canvas.parentElement ?? this.canvas;
    this.camera.size = [clientWidth || 1, clientHeight || 1];
    this.size = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
  }

  /**
   * Clears the target, and returns a function that draws a batch on it.
   * @param {Target | null} target Without one, the canvas.
   * @returns {(batch: Batch, more: Uniforms, range?: number[]) => void}
   */
  #begin(target) {
    const { canvas, camera, settings, gpu } = this;
    const viewport = target?.size ?? [canvas.width, canvas.height];
    const [{ gl }, density] = [gpu, viewport[0] / this.size[0]];
    gl.bindFramebuffer(gl.FRAMEBUFFER, target?.frame ?? null);
    gl.viewport(0, 0, viewport[0], viewport[1]);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);

    // Widths follow the room that each outline, line and point has on the screen.
    /** @type {(chosen: (batch: Batch) => unknown) => number} */
    const room = (chosen) =>
      (2 * this.#unit) /
      Math.sqrt(
        this.model.filter(chosen).reduce((sum, { count, crowd }) => sum + (crowd ?? count), 1),
      );
    const outlineRoom = room((batch) => batch.isOutline);
    const widths = {
      triangles: 0,
      strokes: clamp(room((batch) => batch.kind === "strokes" && batch.cells) / 8, 1, 2.5),
      dots: clamp(room((batch) => batch.kind === "dots") * (manifest.flat ? 0.4 : 0.9), 1.5, 10),
    };
    const common = {
      ...camera.uniforms(this.cube, this.size),
      viewport,
      // In software, only drafts go straight to the canvas.
      draft: gpu.isSlow && !target,
      unlit: manifest.flat || settings.unlit,
    };
    return (batch, more, range = [0, batch.count]) => {
      const { material, inputs, isOutline, kind } = batch;
      const plane = batch.isUncut ? null : settings.plane;
      const width = isOutline ? clamp(outlineRoom / 22, 0.7, 1.3) : widths[kind];
      gl.polygonOffset(kind === "triangles" ? density : 0, kind === "triangles" ? 4 : 0);
      const uniforms = {
        ...common,
        plane: plane ? [...plane.normal, plane.offset] : [0, 0, 0, 1],
        cut: Boolean(plane),
        shrink: shrinkage(settings),
        shrunk: Boolean(inputs.centre) && settings.explode > 0,
        lift: (kind === "triangles" ? 0 : isOutline ? 0.3 : 2 * width) / this.#unit,
        opacity: isOutline ? clamp(outlineRoom / 12, 0.25, 0.8) : 1,
        smoothed: settings.smooth && Boolean(inputs.normal),
        ramped: Boolean(inputs.level),
        sharp: Boolean(batch.sharp),
        ...(kind === "triangles" ? this.#finish(material, Boolean(inputs.uv)) : {}),
        ...more,
        width: Number(more.width ?? width * settings.markSize) * density,
      };
      gpu.draw(batch, uniforms, range);
    };
  }

  /** @type {(material: Batch["material"], hasUv: boolean) => Uniforms} */
  #finish(material, hasUv) {
    const maps = [0, 1, 2].map((slot) => (hasUv ? material?.maps[slot] : null));
    const [transform0, transform1, transform2] = maps.map((map) => map?.transform ?? IDENTITY);
    return {
      ...{ map0: 0, map1: 1, map2: 2, ramp: 3, transform0, transform1, transform2 },
      textured: maps.some(Boolean),
      masked: Boolean(material?.blends || material?.cutoff),
      mapped: maps.map((map, slot) => Number(this.gpu.bindTexture(slot, map))),
      baseColor: material?.color ?? [1, 1, 1, 1],
      emissive: material?.emissive ?? [0, 0, 0],
      roughness: material?.roughness ?? 0.5,
      metallic: material?.metallic ?? 0,
      cutoff: material?.blends ? 0.01 : (material?.cutoff ?? 0),
      blends: material?.blends ?? false,
    };
  }

  /**
   * Draws a model and its highlights, and yields after each slice of so many primitives.
   * @param {Target | null} target Without one, the canvas.
   * @param {Batch[][]} layers
   */
  *#paint(target, [model, highlights], slice = Infinity) {
    const [{ settings }, { gl }, draw] = [this, this.gpu, this.#begin(target)];
    let room = slice;
    /** @type {(batch: Batch, more: Uniforms) => Generator<void>} */
    function* inSlices(batch, more) {
      for (let first = 0; first < batch.count;) {
        const count = Math.min(batch.count - first, room);
        draw(batch, more, [first, count]);
        [first, room] = [first + count, room - count || slice];
        if (room === slice) yield;
      }
    }

    /** @type {(batch: Batch) => number} */
    const turn = ({ kind, material, isOutline }) =>
      kind !== "triangles" ? (isOutline ? 2 : 3) : material?.blends ? 1 : 0;
    for (const batch of [...model].sort((a, b) => turn(a) - turn(b))) {
      const isFace = batch.kind === "triangles";
      const isGlass = settings.opacity < 1 || (turn(batch) === 1 && batch.material?.color[3] !== 1);
      gl.depthMask(isFace ? !isGlass : !batch.isOutline);
      gl[turn(batch) === 0 && !isGlass ? "disable" : "enable"](gl.BLEND);
      yield* inSlices(batch, isFace ? { opacity: settings.opacity } : {});
    }

    // A selection shows faintly through whatever hides it, and is never cut away.
    gl.enable(gl.BLEND);
    gl.depthMask(false);
    for (const [test, strength] of [
      [gl.GREATER, 0.4],
      [gl.LEQUAL, 1],
    ]) {
      gl.depthFunc(test);
      for (const batch of highlights) {
        const widths = { triangles: 2, strokes: 4, dots: batch.count > 1000 ? 2 : 11 };
        const width = batch.isOutline ? 2 : widths[batch.kind];
        const opacity = strength * (batch.kind === "triangles" ? 0.45 : 1);
        const lift = (batch.kind === "triangles" ? 0.5 : 6) / this.#unit;
        yield* inSlices(batch, { width, opacity, lift, unlit: true, hatched: true, cut: false });
      }
    }
  }

  /** @param {number} density */
  #pixels(density = devicePixelRatio) {
    return this.size.map((side) => Math.max(Math.round(side * density), 1));
  }

  /** @type {(size: number[], layers: Batch[][]) => void} */
  #paintCanvas(size, layers) {
    resizeCanvas(this.gpu.gl, size);
    Array.from(this.#paint(null, layers));
  }

  /** @returns {Picture} */
  #fullPicture() {
    const [{ model, highlights, settings }, size] = [this, this.#pixels()];
    const view = [this.camera.uniforms(this.cube, this.size), size, this.#unit, manifest.flat];
    return {
      state: [JSON.stringify([view, settings, model.length]), ...model, ...highlights],
      size,
      paint: (target, slice) => this.#paint(target, [model, highlights], slice),
    };
  }

  /**
   * Without a GPU, a large model gets a draft now, and its full picture once the view is still.
   * @param {boolean} isFinal No draft will do.
   */
  draw(isFinal) {
    this.measure();
    const [{ gpu, refinement }, layers] = [this, [this.model, this.highlights]];
    const full = this.#fullPicture();
    if (refinement?.repeats(full)) return;
    const draft = refinement && !isFinal && draftOf(layers, this.camera.scale * this.cube.reach);
    gpu.releaseAllBut(new Set([...layers, ...(draft ? draft.layers : [])].flat()));
    if (!refinement) return this.#paintCanvas(full.size, layers);
    if (!draft) return refinement.drawNow(full);
    this.#paintCanvas(this.#pixels(Math.min(devicePixelRatio, draft.density)), draft.layers);
    refinement.drawSoon(full);
  }

  /**
   * Which of some batches is at a point of the canvas, if their lines have a certain width.
   * @type {(at: number[], among: Batch[], width: number) => {batch: Batch, primitive: number} | undefined}
   */
  pick([x, y], among, width) {
    const [{ gpu }, size] = [this, this.#pixels()];
    const batches = among.filter((batch) => batch.cells);
    if (batches.length === 0) return undefined;
    this.refinement?.interrupt();
    const density = size[0] / this.size[0];
    const pixel = [x * density, size[1] - 1 - y * density].map(Math.round);
    let number = gpu.numberAt(pixel, size, (target) => {
      const draw = this.#begin(target);
      gpu.gl.disable(gpu.gl.BLEND);
      let idBase = 0;
      for (const batch of batches) {
        draw(batch, { picking: true, idBase, width: batch.kind === "dots" ? width + 4 : width });
        idBase += batch.count;
      }
    });
    for (const batch of number > 0 ? batches : []) {
      if (number <= batch.count) return { batch, primitive: number - 1 };
      number -= batch.count;
    }
    return undefined;
  }
}
