// Between three kinds of coordinates: the scene's own, those in which it is drawn (projected and
// stretched, as by src/world.rs), and those of a frame's cube.

import { IDENTITY_MATRIX, addScaled, clamp, combined, dot, minus } from "./vector.js";
/** @import { Cube, Frame, Projection } from "./data.js" */
/** @import { Plane } from "./section.js" */
/** @import { Vector } from "./vector.js" */

/** @type {(cube: Cube, point: Vector) => Vector} */
export const outOfCube = ({ middle, reach }, point) => addScaled(middle, point, reach);

/** @type {(cube: Cube, plane: Plane) => Plane} */
export const planeInCube = ({ middle, reach }, { normal, offset }) => ({
  normal,
  offset: (offset - dot(normal, middle)) / reach,
});

/** @type {(projection: Projection, w: number) => number} */
const magnification = ({ fourth, depth }, w) => 1.6 / (2.6 - clamp((w - fourth) / depth, -1, 1));

/**
 * Where a point of the scene is drawn. Coordinates that it lacks are 0.
 * @type {(frame: Frame, point: number[]) => Vector}
 */
export function drawnAt({ stretch, projection }, [x, y, z = 0, w = 0, ...further]) {
  if (!projection) return combined(stretch, [x, y, z]);
  const { middle, oblique } = projection;
  const offset = addScaled(minus([x, y, z], middle), combined(oblique, further), 1);
  return combined(stretch, addScaled(middle, offset, magnification(projection, w)));
}

/**
 * The point of the scene's first three dimensions that is drawn at a place.
 * @type {(frame: Frame, place: Vector) => Vector}
 */
export function sceneAt({ unstretch, projection }, place) {
  const point = combined(unstretch, place);
  if (!projection) return point;
  const { middle } = projection;
  return addScaled(middle, minus(point, middle), 1 / magnification(projection, 0));
}

/**
 * The least and the greatest height along a unit vector that any frame may reach. Along an axis
 * they are exact.
 * @type {(frames: Frame[], direction: Vector) => number[]}
 */
export function rangeAlong(frames, direction) {
  let [low, high] = [Infinity, -Infinity];
  for (const { middle, reach, half, radius } of frames) {
    if (!half) continue;
    const spread = reach * Math.min(dot(half, direction.map(Math.abs)), radius);
    const height = dot(middle, direction);
    [low, high] = [Math.min(low, height - spread), Math.max(high, height + spread)];
  }
  return low <= high ? [low, high] : [0, 0];
}

/**
 * The range of all frames along each axis.
 * @type {(frames: Frame[]) => number[][]}
 */
export const boxAround = (frames) => IDENTITY_MATRIX.map((axis) => rangeAlong(frames, axis));

/**
 * Bit `i` of a corner's number says at which end of axis `i` it lies.
 * @type {(box: number[][]) => Vector[]}
 */
export const cornersOf = (box) =>
  Array.from({ length: 8 }, (_, bits) => box.map((range, axis) => range[(bits >> axis) & 1]));
