// A run's frames as they are stored: in the page's own text, or in pieces that another page hands in.

import { BLANK } from "./data.js";
/** @import { Column, Frame, Manifest, Stored } from "./data.js" */

/** @type {Record<string, {new (buffer: ArrayBuffer): ArrayLike<number>, BYTES_PER_ELEMENT: number}>} */
const ARRAY_TYPES = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
};

/**
 * Fills `bytes` from an element's compressed text, and says how far.
 * @type {(piece: Element, bytes: Uint8Array) => Promise<number>}
 */
async function inflate(piece, bytes) {
  const text = atob(piece.textContent ?? "");
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const inflater = new DecompressionStream("deflate");
  const [writer, reader] = [inflater.writable.getWriter(), inflater.readable.getReader()];
  writer.write(packed).then(() => writer.close());
  let filled = 0;
  for (let chunk; (chunk = (await reader.read()).value); filled += chunk.length) {
    bytes.set(chunk, filled);
  }
  return filled;
}

/** @type {(bytes: any) => string[]} */
const textsOf = (bytes) => JSON.parse(new TextDecoder().decode(bytes));

export class Model {
  /**
   * The arrays of the frame before, many of which the next one shares.
   * @type {Map<string, Promise<ArrayLike<number>>>}
   */
  #recent = new Map();

  /**
   * @param {Manifest} manifest
   * @param {(Element | ArrayBuffer)[]} pieces
   */
  constructor(manifest = { ...BLANK, frames: [] }, pieces = []) {
    this.manifest = manifest;
    this.pieces = pieces;
  }

  /**
   * The manifest becomes a new object, so that whoever shows the old one can tell.
   * @param {Partial<Manifest> & {frame: Frame}} update
   * @param {ArrayBuffer[]} pieces
   */
  append({ frame, ...rest }, pieces) {
    for (const piece of pieces) this.pieces.push(piece);
    this.manifest = { ...this.manifest, ...rest, frames: [...this.manifest.frames, frame] };
  }

  /** @type {(stored: Stored) => Promise<ArrayBuffer>} */
  async unpack([, first, length]) {
    const whole = this.pieces[first];
    if (length > 0 && whole instanceof ArrayBuffer) return whole;
    const bytes = new Uint8Array(length);
    for (let piece = first, filled = 0; filled < length; piece++) {
      filled += await inflate(/** @type {Element} */ (this.pieces[piece]), bytes.subarray(filled));
    }
    return bytes.buffer;
  }

  /** @type {(stored: Stored) => Promise<ArrayLike<number>>} */
  async array(stored) {
    const buffer = await this.unpack(stored);
    if (stored[0] !== "steps") return new ARRAY_TYPES[stored[0]](buffer);
    const indices = new Uint32Array(buffer);
    for (let i = 1; i < indices.length; i++) indices[i] += indices[i - 1];
    return indices;
  }

  /** @type {(index: number) => Promise<Frame>} */
  async loadFrame(index) {
    const [frame, before] = [this.manifest.frames[index], this.#recent];
    const now = (this.#recent = new Map());
    /** @type {(value: any) => Promise<any>} */
    const resolve = async (value) => {
      if (value === null || typeof value !== "object") return value;
      if (!Array.isArray(value)) {
        const values = await Promise.all(Object.values(value).map(resolve));
        return Object.fromEntries(Object.keys(value).map((key, i) => [key, values[i]]));
      }
      if (typeof value[1] !== "number") return Promise.all(value.map(resolve));
      const key = value.join();
      now.set(key, now.get(key) ?? before.get(key) ?? this.array(/** @type {Stored} */ (value)));
      return now.get(key);
    };
    const parts = await resolve(frame.parts);
    for (const part of parts) {
      part.cube = { middle: frame.middle, reach: frame.reach };
      for (const column of part.columns) column.texts &&= textsOf(column.texts);
    }
    return { ...frame, parts };
  }

  /**
   * Some columns of each part of a frame, which is much less than the frame.
   * @type {(index: number, isWanted: (column: Column) => boolean) => Promise<Column[][]>}
   */
  loadColumns(index, isWanted) {
    /** @type {(column: any) => Promise<Column>} */
    const load = async (column) => ({
      ...column,
      values: await this.array(column.values),
      texts: column.texts && textsOf(await this.array(column.texts)),
    });
    const { parts } = this.manifest.frames[index];
    return Promise.all(parts.map(({ columns }) => Promise.all(columns.filter(isWanted).map(load))));
  }

  /**
   * The array with an entry for each cell of a dimension.
   * @type {(index: number, part: number, dim: number) => Stored | undefined}
   */
  #perCell(index, part, dim) {
    const { positions, measures } = this.manifest.frames[index].parts[part];
    return /** @type {any} */ (dim === 0 ? positions : measures[dim - 1]);
  }

  /** @type {(index: number, part: number, dim: number) => number} */
  countOf(index, part, dim) {
    const [kind, , bytes] = this.#perCell(index, part, dim) ?? ["u8", 0, 0];
    return bytes / ARRAY_TYPES[kind].BYTES_PER_ELEMENT / (dim === 0 ? 3 : 1);
  }

  /** @type {(index: number, part: number, dim: number) => Promise<ArrayLike<number>>} */
  async loadMeasures(index, part, dim) {
    const stored = this.#perCell(index, part, dim);
    return stored ? this.array(stored) : [];
  }
}
