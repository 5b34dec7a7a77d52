// From a point of the canvas to the cells that are there.

import { NONE, centresOf } from "./cells.js";
import { shrinkage } from "./renderer.js";
import { chainAt } from "./selection.js";
import { outOfCube } from "./space.js";
import { addScaled, minus, vectorAt } from "./vector.js";
/** @import { Batch } from "./batches.js" */
/** @import { Drawing } from "./drawing.js" */
/** @import { Renderer } from "./renderer.js" */
/** @import { Clicked } from "./selection.js" */

/** How wide lines are to a pointer, and to a finger that has found nothing else, in CSS pixels. */
const [POINTER_WIDTH, FINGER_WIDTH] = [6, 28];

/**
 * A finger covers the walls of a small cell, so a tap means the cell, and no side of it.
 * @type {(renderer: Renderer, drawing: Drawing, at: number[], isTap: boolean) => Clicked | null}
 */
export function pickAt(renderer, drawing, at, isTap) {
  const { camera, settings } = renderer;
  const drawn = drawing.batches;
  /** @type {[() => Batch[][], number][]} */
  const tries = [
    [() => drawn.map((all) => all.filter(({ hasSides }) => !(isTap && hasSides))), POINTER_WIDTH],
    [() => (settings.faces ? [] : drawing.unseenFaces()), POINTER_WIDTH],
    [() => (isTap ? drawn : []), FINGER_WIDTH],
  ];
  for (const [batchesOf, width] of tries) {
    const batches = batchesOf();
    const hit = renderer.pick(at, batches.flat(), width);
    const picked = hit?.batch.cells?.(hit.primitive);
    if (!hit || !picked) continue;
    const index = batches.findIndex((own) => own.includes(hit.batch));
    const [part, { dim, cell }] = [drawing.frame.parts[index], picked[0]];
    const centre = dim === 3 && cell !== NONE ? vectorAt(centresOf(part), cell) : null;
    /** @type {(point: number[]) => number[]} */
    const project = (point) => {
      const shrunk = addScaled(point, minus(centre ?? point, point), shrinkage(settings));
      return camera.project(outOfCube(part.cube, shrunk));
    };
    const { chain, shown } = chainAt(part, picked, at, project);
    return { kind: "cell", part: index, chain, shown: isTap ? chain[0] : shown };
  }
  return null;
}
