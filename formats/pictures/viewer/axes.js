// The triad that shows how the model is turned, and the box with its coordinates. The box has only
// its far walls, so it can lie under the picture.

import { manifest } from "./data.js";
import { EM, textWidth } from "./marks.js";
import { numberText, rangeOf, ticksIn } from "./numbers.js";
import { boxAround, cornersOf } from "./space.js";
import { addScaled, clamp, combined, dot, minus, scaled, unit } from "./vector.js";
/** @import { Camera } from "./camera.js" */
/** @import { Frame } from "./data.js" */
/** @import { Mark } from "./marks.js" */
/** @import { Vector } from "./vector.js" */

const AXES = [0, 1, 2];
const AXIS_COLORS = ["#e5484d", "#2fa95a", "#3e8ef7"];
// In pixels.
const [ARM, TICK, GAP, SHORTEST_AXIS] = [22, 4, 4, 18];
/** An axis that leans less than this from the upright has its labels at the left. */
const UPRIGHT = 0.3;

/**
 * The triad about a point of the canvas. An arm that points at the eye is left out.
 * @type {(camera: Camera, at: number[]) => Mark[]}
 */
export function triadMarks({ axes: [right, up, back] }, at) {
  const farFirst = [...AXES].sort((a, b) => back[a] - back[b]);
  return farFirst.flatMap((axis) => {
    const [arm, color] = [[right[axis], -up[axis]], AXIS_COLORS[axis]];
    const length = Math.hypot(...arm);
    if (length < 0.15) return [];
    return [
      { points: [at, addScaled(at, arm, ARM)], color, width: 2 },
      { text: "xyz"[axis], at: addScaled(at, arm, ARM + 8 / length) },
    ];
  });
}

/**
 * The range of all frames along each of the scene's axes.
 * @type {(frame: Frame) => number[][]}
 */
function sceneBox({ unstretch }) {
  const corners = cornersOf(boxAround(manifest.frames)).map((at) => combined(unstretch, at));
  return AXES.map((axis) => rangeOf(corners.map((corner) => corner[axis])) ?? [0, 0]);
}

/**
 * Where the corners of the box are drawn.
 * @type {(frame: Frame) => Vector[]}
 */
export const boxCorners = (frame) =>
  cornersOf(sceneBox(frame)).map((corner) => combined(frame.stretch, corner));

/** @type {(point: Vector, axis: number, value: number) => Vector} */
const withCoordinate = (point, axis, value) => point.map((x, i) => (i === axis ? value : x));

/**
 * How far a text reaches from its middle in a direction.
 * @type {(text: string, direction: number[]) => number}
 */
const textReach = (text, [x, y]) => (textWidth(text) * Math.abs(x) + 0.8 * EM * Math.abs(y)) / 2;

class Box {
  /** The middles and half sizes of the texts so far. @type {number[][][]} */
  #taken = [];

  /**
   * @param {Camera} camera
   * @param {Frame} frame
   */
  constructor(camera, frame) {
    this.ranges = sceneBox(frame);
    this.corners = cornersOf(this.ranges);
    /** @type {(point: Vector) => Vector} */
    this.place = (point) => camera.project(combined(frame.stretch, point));
    // For each axis, the ends whose walls are seen from inside.
    this.farEnds = AXES.map((axis) =>
      [0, 1].filter((end) => {
        const onWall = combined(frame.stretch, this.corners[end << axis]);
        const outward = scaled(unit(frame.unstretch[axis]), 2 * end - 1);
        return dot(outward, camera.towardsEye(onWall)) < -1e-6;
      }),
    );
  }

  /**
   * The edges along an axis, by the numbers of their first corners, that lie on so many far walls.
   * @type {(axis: number, ...walls: number[]) => number[]}
   */
  edges(axis, ...walls) {
    /** @type {(bits: number) => number} */
    const count = (bits) =>
      AXES.filter((i) => i !== axis && this.farEnds[i].includes((bits >> i) & 1)).length;
    return [...this.corners.keys()].filter((i) => !((i >> axis) & 1) && walls.includes(count(i)));
  }

  /** @type {(axis: number, edge: number) => Vector[]} */
  ends = (axis, edge) => [edge, edge | (1 << axis)].map((i) => this.place(this.corners[i]));

  /**
   * Of the edges on the box's outline, the lowest, or the leftmost if they stand upright.
   * @param {number} axis
   */
  labelledEdge(axis) {
    const edges = this.edges(axis, 1).map((edge) => {
      const [from, to] = this.ends(axis, edge);
      const across = unit([from[1] - to[1], to[0] - from[0], 0]);
      const side = Math.abs(across[1]) < UPRIGHT ? -Math.sign(across[0]) : Math.sign(across[1]);
      return { edge, from, to, outward: scaled(across, side) };
    });
    const mean = combined(
      edges.map(({ outward }) => outward),
      edges.map(() => 1),
    );
    /** @type {(edge: {from: Vector, to: Vector}) => number} */
    const reach = ({ from, to }) => dot(mean, from) + dot(mean, to);
    const [found] = edges.sort((a, b) => reach(b) - reach(a));
    if (!found) return null;
    const middle = this.place(this.ranges.map(([low, high]) => low / 2 + high / 2));
    const isInward = dot(found.outward, minus(found.from, middle)) < -0.5;
    return { ...found, outward: scaled(found.outward, isInward ? -1 : 1) };
  }

  /**
   * Two axes may both have a label at their corner.
   * @type {(text: string, at: Vector) => Mark[]}
   */
  label(text, at) {
    const half = [textWidth(text) / 2 + 2, 0.4 * EM + 2];
    /** @type {(other: number[][]) => boolean} */
    const isApart = ([middle, reach]) =>
      half.some((size, i) => Math.abs(middle[i] - at[i]) >= size + reach[i]);
    if (!this.#taken.every(isApart)) return [];
    this.#taken.push([at, half]);
    return [{ text, at }];
  }

  /**
   * The lines across the far walls at a value of one axis.
   * @type {(axis: number, value: number) => Mark[]}
   */
  gridLines(axis, value) {
    return AXES.filter((wall) => wall !== axis).flatMap((wall) =>
      this.farEnds[wall].map((end) => {
        const corners = [0, 1 << (3 - axis - wall)].map((far) => this.corners[(end << wall) | far]);
        const points = corners.map((corner) => this.place(withCoordinate(corner, axis, value)));
        return { points, opacity: 0.12 };
      }),
    );
  }

  /** @type {(axis: number, title: string) => Mark[]} */
  ruler(axis, title) {
    const found = this.labelledEdge(axis);
    const length = found ? Math.hypot(...minus(found.to, found.from)) : 0;
    if (!found || !title || length < SHORTEST_AXIS) return [];
    const { edge, from, to, outward } = found;
    /** @type {(ticks: [number, string][], direction: number[]) => number} */
    const room = (ticks, direction) =>
      2 * Math.max(0, ...ticks.map(([, text]) => textReach(text, direction)));
    const pitch = room(ticksIn(this.ranges[axis], 10), unit(minus(to, from))) + 2.5 * EM;
    const ticks = ticksIn(this.ranges[axis], clamp(length / pitch, 4, 40));
    const marks = ticks.flatMap(([value, text]) => {
      const at = this.place(withCoordinate(this.corners[edge], axis, value));
      return [
        ...this.gridLines(axis, value),
        { points: [at, addScaled(at, outward, TICK)] },
        ...this.label(text, addScaled(at, outward, TICK + GAP + textReach(text, outward))),
      ];
    });
    const isUpright = Math.abs(outward[1]) < UPRIGHT && title.length > 2;
    const depth = textReach(title, isUpright ? [outward[1], outward[0]] : outward);
    const middle = addScaled(from, minus(to, from), 0.5);
    const at = addScaled(middle, outward, TICK + 3 * GAP + room(ticks, outward) + depth);
    return [...marks, { points: [from, to], opacity: 0.8 }, { text: title, at, isUpright }];
  }
}

/** @type {(camera: Camera, frame: Frame) => Mark[]} */
export function boxMarks(camera, frame) {
  const box = new Box(camera, frame);
  const titles = (manifest.axisTitles ?? [..."xyz"]).map((title, axis) => {
    const factor = frame.stretch[axis][axis];
    return title && factor !== 1 ? `${title}, stretched ×${numberText(factor)}` : title;
  });
  return AXES.flatMap((axis) => [
    ...box.edges(axis, 1, 2).map((edge) => ({ points: box.ends(axis, edge), opacity: 0.3 })),
    ...box.ruler(axis, titles[axis]),
  ]);
}
