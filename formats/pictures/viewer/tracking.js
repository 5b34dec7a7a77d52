// Whether the camera stays or is fitted, as models and their frames arrive.

import { manifest } from "./data.js";
import { boxAround, cornersOf } from "./space.js";
/** @import { Camera, Pose } from "./camera.js" */
/** @import { Viewer } from "./viewer.js" */

/** A model that is this many times smaller or larger than the view is fitted. */
const MISFIT = 20;

/** @type {(camera: Camera) => boolean} */
function isInView(camera) {
  const places = cornersOf(boxAround(manifest.frames)).map((corner) => camera.project(corner));
  const ranges = [0, 1].map((axis) => places.map((place) => place[axis]));
  const [low, high] = [Math.min, Math.max].map((end) => ranges.map((range) => end(...range)));
  const share = Math.max(...camera.size.map((side, i) => (high[i] - low[i]) / side));
  const isOnScreen = camera.size.every((side, i) => high[i] > 0 && low[i] < side);
  return isOnScreen && share >= 1 / MISFIT && share <= MISFIT;
}

export class Tracking {
  /** How the last model was seen. @type {{view: Pick<Camera, "pose" | "margins">, flat: boolean} | null} */
  #inherited = null;
  /** The pose that was last set here: any other is the user's. @type {Pose | null} */
  #given = null;
  /** Of the last model that had anything in it. @type {boolean | null} */
  #wasFlat = null;
  #isNew = true;
  /** The camera was fitted to the model on the screen, and not inherited. */
  #isOwnFit = false;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
  }

  /** @param {boolean} isFresh The model owes nothing to those before it. */
  startModel(isFresh) {
    if (isFresh) this.#wasFlat = null;
    this.#isNew = true;
    this.#isOwnFit = false;
  }

  /** Fits again, if the camera is as it was fitted to this model. */
  renewFit() {
    const { camera } = this.viewer;
    if (!this.#isOwnFit || !camera.pose.isFitted) return;
    const isGiven = camera.pose === this.#given;
    this.viewer.fit();
    if (isGiven) this.#given = camera.pose;
  }

  /** Each frame is judged from the inherited pose, so a run that starts as a speck returns to it. */
  follow() {
    const [{ camera }, flat] = [this.viewer, this.#wasFlat];
    const view = { pose: camera.pose, margins: camera.margins };
    if (manifest.empty) return;
    this.#wasFlat = manifest.flat;
    if (this.#isNew) this.#inherited = flat === null ? null : { view, flat };
    else if (camera.pose !== this.#given) return;
    this.#isNew = false;
    Object.assign(camera, this.#inherited?.view);
    this.#isOwnFit = this.#inherited?.flat !== manifest.flat || !isInView(camera);
    if (this.#isOwnFit) this.viewer.fit();
    this.#given = camera.pose;
  }
}
