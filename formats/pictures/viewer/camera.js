// The viewpoint, in the coordinates in which the model is drawn, so that it holds from one model to
// the next. Zooming magnifies and never moves closer, so nothing ends up behind the camera.

import { manifest } from "./data.js";
import { addScaled, clamp, dot, minus, scaled, turned } from "./vector.js";
/** @import { Cube } from "./data.js" */
/** @import { Vector } from "./vector.js" */

/** The eye's distance from a fitted model, and the least from one that has grown, in its reaches. */
const [FITTED_DISTANCE, LEAST_DISTANCE] = [6.5, 5];
/** No point of a cube is farther from its middle, in its reaches. */
const CORNER = 1.75;

/**
 * @typedef {object} Pose It is replaced, never changed.
 * @property {Vector[]} axes Right, up and back.
 * @property {Vector} target
 * @property {number[]} span The width and the height that must be in view.
 * @property {number} distance From the target to the eye, unless the model is then too near.
 * @property {number} inset How much of the canvas's bottom the timeline covers.
 */

/** @type {() => Pose} */
function fittedPose() {
  const { extent, axes, middle, reach, frames } = manifest;
  const [low, high] = extent;
  const across = addScaled(middle, axes[0], (reach * (low[0] + high[0])) / 2);
  const span = minus(high, low);
  return {
    axes,
    target: addScaled(across, axes[1], (-reach * (low[1] + high[1])) / 2),
    span: scaled(Math.max(...span) > 0 ? span : [1, 1], reach),
    distance: FITTED_DISTANCE * reach,
    inset: frames.length > 1 ? 60 : 0,
  };
}

export class Camera {
  pose = fittedPose();
  orthographic = manifest.orthographic;
  /** The canvas's size in CSS pixels. */
  size = [1, 1];

  reset() {
    this.pose = fittedPose();
  }

  get axes() {
    return this.pose.axes;
  }

  /** How far from the target the model may reach. */
  get #depth() {
    return Math.hypot(...minus(this.pose.target, manifest.middle)) + CORNER * manifest.reach;
  }

  get #distance() {
    return Math.max(this.pose.distance, LEAST_DISTANCE * manifest.reach, 1.25 * this.#depth);
  }

  /** Where the target is on the canvas. */
  get #centre() {
    return [this.size[0] / 2, (this.size[1] - this.pose.inset) / 2];
  }

  /** @type {(span: number[]) => number} */
  #scaleFor(span) {
    const [width, height] = this.#centre.map((half) => Math.max(2 * half, 1));
    return 0.8 * Math.min(width / span[0], height / span[1]);
  }

  /** CSS pixels in a unit of length, at the target. */
  get scale() {
    return this.#scaleFor(this.pose.span);
  }

  /** @type {(right: number, down: number) => void} */
  orbit(right, down) {
    const turn = Math.sign(dot(this.axes[1], manifest.up)) || 1;
    const axes = this.axes.map((axis) => turned(axis, manifest.up, -0.008 * right * turn));
    this.pose = { ...this.pose, axes: axes.map((axis) => turned(axis, axes[0], -0.008 * down)) };
  }

  /**
   * The target stays near the model. If a new model has left it farther away, it can only come closer.
   * @type {(right: number, down: number) => void}
   */
  pan(right, down) {
    const [{ middle, reach }, before] = [manifest, this.pose.target];
    const across = addScaled(before, this.axes[0], -right / this.scale);
    const target = addScaled(across, this.axes[1], down / this.scale).map((x, i) =>
      clampFrom(before[i], x, middle[i] - 2 * reach, middle[i] + 2 * reach),
    );
    this.pose = { ...this.pose, target };
  }

  /**
   * Magnifies about a point of the canvas.
   * @type {(factor: number, at: number[]) => void}
   */
  magnify(factor, at) {
    const [right, down] = minus(at, this.#centre);
    const zoom = this.scale / this.#scaleFor(fittedPose().span);
    const allowed = clampFrom(zoom, zoom * factor, 0.1, 2000) / zoom;
    this.pose = { ...this.pose, span: scaled(this.pose.span, 1 / allowed) };
    this.pan(right * (1 - allowed), down * (1 - allowed));
  }

  /**
   * Where a point is on the canvas.
   * @type {(point: Vector) => Vector}
   */
  project(point) {
    const [x, y, z] = this.axes.map((axis) => dot(axis, minus(point, this.pose.target)));
    const scale = this.scale / (this.orthographic ? 1 : Math.max(1 - z / this.#distance, 1e-6));
    return [this.#centre[0] + x * scale, this.#centre[1] - y * scale, 0];
  }

  /**
   * Two points of the line of sight through a point of the canvas: one before the model, and one
   * at the depth of the target.
   * @type {(at: number[]) => Vector[]}
   */
  sightLine(at) {
    const [[right, up, back], { target }] = [this.axes, this.pose];
    const [x, y] = scaled(minus(at, this.#centre), 1 / this.scale);
    const aim = addScaled(addScaled(target, right, x), up, -y);
    return [addScaled(this.orthographic ? aim : target, back, this.#distance), aim];
  }

  /**
   * For positions in a frame's cube. The view's unit is the reach of the whole model.
   * @param {Cube} cube
   */
  uniforms(cube) {
    const { reach } = manifest;
    return {
      rotation: [0, 1, 2].flatMap((i) => this.axes.map((axis) => axis[i])),
      cubeSize: cube.reach / reach,
      target: minus(this.pose.target, cube.middle).map((x) => x / reach),
      scale: this.size.map((side) => (2 * this.scale * reach) / side),
      shift: [(2 * this.#centre[0]) / this.size[0] - 1, 1 - (2 * this.#centre[1]) / this.size[1]],
      perspective: this.orthographic ? 0 : reach / this.#distance,
      depthRange: Math.max(24, (6 * this.#depth) / reach),
    };
  }
}

/**
 * Keeps a value within limits, which give way to where it was before.
 * @type {(before: number, value: number, low: number, high: number) => number}
 */
const clampFrom = (before, value, low, high) =>
  clamp(value, Math.min(low, before), Math.max(high, before));
