// The viewer for a page that feeds it the updates of `live::Feed`.

import { byId } from "./dom.js";
import { Model } from "./model.js";
import { setUp, showFailure } from "./setup.js";
import { drawnAt, sceneAt } from "./space.js";
import { Tracking } from "./tracking.js";
import { combined, minus, unit } from "./vector.js";

/** Sets the page up with no model. Without WebGL 2 it says so in the page, and throws. */
export function startViewer() {
  try {
    byId("status").hidden = true;
    return embedded(setUp());
  } catch (error) {
    showFailure(/** @type {Error} */ (error).message);
    throw error;
  }
}

/** @param {ReturnType<typeof setUp>} parts */
function embedded({ viewer, timeline, controls }) {
  const { camera, renderer } = viewer;
  const tracking = new Tracking(viewer);
  // A fresh model may be overtaken before it is shown, so each carries the count of refits.
  /** @type {WeakMap<Model, number>} */
  const eras = new WeakMap();
  let [era, shownEra] = [0, 0];

  viewer.hooks.changed = (newModel) => {
    if (newModel) {
      const isFresh = eras.get(newModel) !== shownEra;
      shownEra = eras.get(newModel) ?? 0;
      tracking.startModel(isFresh);
      if (isFresh) [viewer, controls].forEach((part) => part.forget());
    }
    controls.follow();
  };
  viewer.hooks.aim = () => {
    renderer.measure();
    tracking.follow();
  };

  const handle = {
    /**
     * Takes an update at once. The promise waits until it, or a later one, is drawn.
     * @type {(json: any, pieces: ArrayBuffer[], isFirst: boolean) => Promise<void>}
     */
    async receive(json, pieces, isFirst) {
      const model = isFirst ? new Model() : timeline.model;
      if (!eras.has(model)) eras.set(model, era);
      model.append(json, pieces);
      await timeline.follow(model);
    },

    /** The next model gets a fresh camera and fresh settings. */
    refit() {
      era++;
    },

    /** Points of the scene that every fit of the camera includes. */
    get alsoFit() {
      return viewer.alsoFit;
    },

    /** New points renew a fit, until the user moves the camera or another model inherits it. */
    set alsoFit(points) {
      const isNew = JSON.stringify(points) !== JSON.stringify(viewer.alsoFit);
      viewer.alsoFit = points.map((point) => [...point]);
      if (isNew) tracking.renewFit();
    },

    /**
     * Where a point of the scene is on the canvas, in CSS pixels.
     * @param {number[]} world
     */
    toScreen: (world) => camera.project(drawnAt(viewer.frame, world)).slice(0, 2),

    /**
     * The line of sight through a point of the canvas, from outside the model.
     * @param {number[]} at
     */
    rayAt(at) {
      const [origin, aim] = camera.sightLine(at).map((place) => sceneAt(viewer.frame, place));
      return { origin, direction: unit(minus(aim, origin)) };
    },

    /** @param {number[]} at A point of the canvas. */
    isOnModel: (at) => viewer.cellAt(at, false) !== null,

    /** The direction towards the eye. */
    back: () => unit(combined(viewer.frame.unstretch, camera.axes[2])),

    hooks: {
      drawn: () => {},
      /** True takes the click from the viewer. @type {(at: number[]) => boolean} */
      clicked: () => false,
    },

    /** @param {string} text */
    setTitle(text) {
      byId("title").textContent = text;
    },
  };
  viewer.hooks.drawn = () => handle.hooks.drawn();
  viewer.hooks.clicked = (at) => handle.hooks.clicked(at);
  renderer.measure();
  return handle;
}
