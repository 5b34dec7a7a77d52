// Saving what is on the screen as a PNG.

import { byId } from "./dom.js";
import { freeMargins } from "./layout.js";
import { SAVED_INK, legendStrip } from "./legend.js";
import { paintMarks } from "./marks.js";
/** @import { Viewer } from "./viewer.js" */

/**
 * The model with its axes, down to the timeline, and the legend at their right.
 * @param {Viewer} viewer
 */
export function savePicture(viewer) {
  // WebGL keeps a drawing only until it is shown.
  viewer.draw(true);
  const [{ canvas }, { legend, marks }] = [viewer.renderer, viewer];
  const density = canvas.width / canvas.clientWidth;
  const height = byId("stage").clientHeight - freeMargins(false).bottom;
  const strip = legend && legendStrip(legend, height);
  const picture = Object.assign(document.createElement("canvas"), {
    width: canvas.width + Math.round((strip?.width ?? 0) * density),
    height: Math.round(height * density),
  });
  const pen = /** @type {CanvasRenderingContext2D} */ (picture.getContext("2d"));
  pen.scale(density, density);
  paintMarks(pen, marks.box, SAVED_INK);
  pen.drawImage(canvas, 0, 0, canvas.width / density, canvas.height / density);
  paintMarks(pen, marks.triad, SAVED_INK);
  pen.translate(canvas.clientWidth, 0);
  strip?.paint(pen);
  const download = `${byId("title").textContent}.png`;
  Object.assign(document.createElement("a"), { href: picture.toDataURL(), download }).click();
}
