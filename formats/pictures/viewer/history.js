// A picked cell's values in every frame. Of several cells, it has the total measure, and the mean of
// any other value.

import { columnOf } from "./cells.js";
import { tellsDescent } from "./descent.js";
/** @import { Part } from "./data.js" */
/** @import { Model } from "./model.js" */
/** @import { Trail } from "./trail.js" */

const IDS = ["cell_id", "parent_id", "clone", "lineage"];

/** @type {(trail: Trail) => number} */
export const followedDim = ({ identity, isOwn, picked }) =>
  identity && (isOwn || identity.isOrganism) ? identity.dim : picked.shown.dim;

/**
 * What can be plotted of the cells of a dimension. The empty name is their measure.
 * @type {(part: Part, dim: number) => string[]}
 */
export function quantitiesOf(part, dim) {
  const numbers = part.columns.filter((c) => c.domain === dim && c.width === 1 && !c.texts);
  const names = numbers.map(({ name }) => name).filter((name) => !IDS.includes(name));
  return dim > 0 ? ["", ...names] : names;
}

/** @type {(model: Model, index: number, trail: Trail, quantity: string) => Promise<number>} */
export async function valueIn(model, index, trail, quantity) {
  const [frame, dim] = [model.manifest.frames[index], followedDim(trail)];
  const part = trail.partIn(frame);
  if (part < 0) return NaN;
  const parts = await model.loadColumns(
    index,
    (column) => column.domain === dim && (column.name === quantity || tellsDescent(column)),
  );
  const table = { columns: parts[part] };
  const kin = trail.kinIn(model, frame, table, (dim) => model.countOf(index, part, dim));
  if (kin.dim !== dim || kin.cells.length === 0 || kin.doubted > 0) return NaN;
  const values = quantity
    ? columnOf(table, dim, quantity)?.values
    : await model.loadMeasures(index, part, dim);
  const sum = kin.cells.reduce((sum, cell) => sum + (values?.[cell] ?? NaN), 0);
  return quantity ? sum / kin.cells.length : sum;
}
