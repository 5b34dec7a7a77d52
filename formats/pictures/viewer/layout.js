// The part of the stage that the cards leave to the model.

import { manifest } from "./data.js";
import { byId } from "./dom.js";

/**
 * In CSS pixels from the stage's sides. The canvas always starts at the stage's top left.
 * @typedef {{left: number, top: number, right: number, bottom: number}} Margins
 */

/** A wider legend lies over the model, in pixels. */
const WIDEST_LEGEND = 150;

/** @type {(avoidsLegend: boolean) => Margins} */
export function freeMargins(avoidsLegend) {
  const [stage, canvas, timeline, inspector] = ["stage", "picture", "timeline", "inspector"].map(
    (id) => byId(id).getBoundingClientRect(),
  );
  const isStacked = canvas.height < stage.height - 1;
  const hasTimeline = manifest.frames.length > 1 && timeline.height > 0;
  const floor = Math.min(canvas.bottom, hasTimeline ? timeline.top : Infinity);
  // On a low stage the inspector would cover much of the model, so the style sheet gives it room.
  const isBeside = getComputedStyle(byId("cards")).getPropertyValue("--beside") === "1";
  const legend =
    avoidsLegend && !isStacked ? Math.min(byId("legend").offsetWidth, WIDEST_LEGEND) : 0;
  return {
    left: isBeside ? byId("tools").getBoundingClientRect().right - stage.left : 0,
    top: isStacked ? byId("tools").offsetHeight : 0,
    right: isBeside && inspector.width > 0 ? stage.right - inspector.left : legend,
    bottom: stage.bottom - floor,
  };
}
