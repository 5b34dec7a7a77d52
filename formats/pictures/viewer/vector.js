// Vectors of three numbers.

/** @typedef {number[]} Vector */

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** @type {(a: Vector, b: Vector, factor: number) => Vector} */
export const addScaled = (a, b, factor) => a.map((x, i) => x + b[i] * factor);

/** @type {(a: Vector, b: Vector) => Vector} */
export const minus = (a, b) => addScaled(a, b, -1);

/** @type {(a: Vector, factor: number) => Vector} */
export const scaled = (a, factor) => a.map((x) => x * factor);

export const IDENTITY_MATRIX = [0, 1, 2].map((i) => [0, 1, 2].map((j) => Number(i === j)));

/** @type {(columns: Vector[], weights: number[]) => Vector} */
export const combined = (columns, weights) =>
  columns.reduce((sum, column, i) => addScaled(sum, column, weights[i] ?? 0), [0, 0, 0]);

/** @type {(a: Vector) => Vector} */
export const unit = (a) => scaled(a, 1 / (Math.hypot(...a) || 1));

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** @type {(numbers: ArrayLike<number>, row: number) => Vector} */
export const vectorAt = (numbers, row) => [
  numbers[3 * row],
  numbers[3 * row + 1],
  numbers[3 * row + 2],
];

/** @type {(a: Vector, axis: Vector, angle: number) => Vector} */
export function turned(a, axis, angle) {
  const along = scaled(axis, dot(a, axis));
  const half = addScaled(along, minus(a, along), Math.cos(angle));
  return addScaled(half, cross(axis, a), Math.sin(angle));
}
