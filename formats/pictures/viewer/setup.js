// Joins the viewer's parts to each other and to the page.

import { Controls } from "./controls.js";
import { byId } from "./dom.js";
import { watchGestures } from "./gestures.js";
import { watchKeys } from "./keys.js";
import { savePicture } from "./snapshot.js";
import { Timeline } from "./timeline.js";
import { Viewer } from "./viewer.js";

/** @param {string} message */
export function showFailure(message) {
  Object.assign(byId("status"), { hidden: false, textContent: message });
}

export function setUp() {
  const canvas = /** @type {HTMLCanvasElement} */ (byId("picture"));
  canvas.addEventListener("webglcontextlost", () =>
    showFailure("The browser took back the graphics memory. Reload the page to go on."),
  );
  const viewer = new Viewer(canvas);
  const timeline = new Timeline((model, index) => viewer.showFrame(model, index));
  const controls = new Controls(viewer);
  viewer.hooks.scrub = (index) => timeline.step(index - timeline.index);

  const reset = () => viewer.fit();
  byId("reset").addEventListener("click", reset);
  byId("save").addEventListener("click", () => savePicture(viewer));
  byId("deselect").addEventListener("click", () => viewer.select(null));
  byId("menu").addEventListener("click", () => document.body.classList.toggle("toggled"));
  watchKeys({
    " ": () => timeline.toggle(),
    ArrowLeft: () => timeline.step(-1),
    ArrowRight: () => timeline.step(1),
    Home: () => timeline.step(-Infinity),
    End: () => timeline.step(Infinity),
    Escape: () => viewer.select(null),
    e: () => byId("edges").click(),
    r: reset,
  });
  watchGestures(canvas, viewer.camera, {
    moved: () => viewer.redraw(),
    clicked: (at, isTap) => viewer.click(at, isTap),
  });
  new ResizeObserver(() => viewer.makeRoom()).observe(byId("stage"));
  new ResizeObserver(() => viewer.redraw()).observe(canvas);
  return { viewer, timeline, controls };
}
