// The viewpoint, in the coordinates in which the model is drawn, so that it holds from one model to
// the next. Zooming magnifies and never moves closer, so nothing ends up behind the camera.

import { manifest } from "./data.js";
import { addScaled, clamp, dot, minus, scaled, turned, unit } from "./vector.js";
/** @import { Cube } from "./data.js" */
/** @import { Margins } from "./layout.js" */
/** @import { Vector } from "./vector.js" */

/** The eye's distance from a fitted model, and the least from one that has grown, in its reaches. */
const [FITTED_DISTANCE, LEAST_DISTANCE] = [6.5, 5];
/** No point of a cube is farther from its middle, in its reaches. */
const CORNER = 1.75;

/** The room for a box's labels at the left and at the bottom, in pixels. */
const LABEL_ROOM = [44, 24];

/**
 * @typedef {object} Pose It is replaced, never changed.
 * @property {Vector[]} axes Right, up and back.
 * @property {Vector} target
 * @property {number[]} span The width and the height that must be in view.
 * @property {number} distance From the target to the eye, unless the model is then too near.
 * @property {boolean} isFitted The user has not moved it.
 * @property {boolean} isBoxed It leaves room for the labels of a box.
 */

/** @type {(box: Vector[] | null, isOrthographic: boolean, points?: Vector[]) => Pose} */
function fittedPose(box, isOrthographic, points = []) {
  const { extent, axes, middle, reach } = manifest;
  /** @type {(point: Vector) => Vector} */
  const inView = (point) => axes.map((axis) => dot(axis, minus(point, middle)) / reach);
  // The eye steps back from points that lie far out.
  const distance = points.reduce(
    (most, point) => Math.max(most, (FITTED_DISTANCE / CORNER) * Math.hypot(...inView(point))),
    FITTED_DISTANCE,
  );
  const corners = [...(box ?? []), ...points]
    .map(inView)
    .map(([x, y, z]) => scaled([x, -y], isOrthographic ? 1 : 1 / (1 - z / distance)));
  const [low, high] = [Math.min, Math.max].map((end) =>
    [0, 1].map((axis) => end(...[...extent, ...corners].map((place) => place[axis]))),
  );
  const across = addScaled(middle, axes[0], (reach * (low[0] + high[0])) / 2);
  const span = minus(high, low);
  return {
    axes,
    target: addScaled(across, axes[1], (-reach * (low[1] + high[1])) / 2),
    span: scaled(Math.max(...span) > 0 ? span : [1, 1], reach),
    distance: distance * reach,
    isFitted: true,
    isBoxed: box !== null,
  };
}

export class Camera {
  pose = fittedPose(null, false);
  orthographic = manifest.orthographic;
  /** The stage's size in CSS pixels. */
  size = [1, 1];
  /** @type {Margins} */
  margins = { left: 0, top: 0, right: 0, bottom: 0 };

  /**
   * @param {Vector[] | null} box The corners of one that must be in view too.
   * @param {Vector[]} points And so must these.
   */
  reset(box, points) {
    this.pose = fittedPose(box, this.orthographic, points);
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

  /** The least and the greatest x, and then y, of the room for the model. */
  get #room() {
    const { left, top, right, bottom } = this.margins;
    const labels = this.pose.isBoxed ? LABEL_ROOM : [0, 0];
    return [
      [left + labels[0], this.size[0] - right],
      [top, this.size[1] - bottom - labels[1]],
    ];
  }

  /** Where the target is on the canvas. */
  get #centre() {
    return this.#room.map(([low, high]) => (low + high) / 2);
  }

  /** @type {(span: number[]) => number} */
  #scaleFor(span) {
    return 0.8 * Math.min(...this.#room.map(([low, high], i) => Math.max(high - low, 1) / span[i]));
  }

  /** CSS pixels in a unit of length, at the target. */
  get scale() {
    return this.#scaleFor(this.pose.span);
  }

  /** @type {(right: number, down: number) => void} */
  orbit(right, down) {
    const turn = Math.sign(dot(this.axes[1], manifest.up)) || 1;
    const axes = this.axes.map((axis) => turned(axis, manifest.up, -0.008 * right * turn));
    this.pose = {
      ...this.pose,
      isFitted: false,
      axes: axes.map((axis) => turned(axis, axes[0], -0.008 * down)),
    };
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
    this.pose = { ...this.pose, isFitted: false, target };
  }

  /**
   * Magnifies about a point of the canvas.
   * @type {(factor: number, at: number[]) => void}
   */
  magnify(factor, at) {
    const [right, down] = minus(at, this.#centre);
    const zoom = this.scale / this.#scaleFor(fittedPose(null, false).span);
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

  /** @type {(point: Vector) => Vector} */
  towardsEye(point) {
    const eye = addScaled(this.pose.target, this.axes[2], this.#distance);
    return this.orthographic ? this.axes[2] : unit(minus(eye, point));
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
   * @param {number[]} size The canvas's.
   */
  uniforms(cube, size) {
    const { reach } = manifest;
    return {
      rotation: [0, 1, 2].flatMap((i) => this.axes.map((axis) => axis[i])),
      cubeSize: cube.reach / reach,
      target: minus(this.pose.target, cube.middle).map((x) => x / reach),
      scale: size.map((side) => (2 * this.scale * reach) / side),
      shift: [(2 * this.#centre[0]) / size[0] - 1, 1 - (2 * this.#centre[1]) / size[1]],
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
