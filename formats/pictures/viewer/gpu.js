// WebGL's bookkeeping: programs, buffers and textures.

import { STROKES_A_ROW, featuresOf, shaderSources } from "./shaders.js";
import { Target, contextOf } from "./targets.js";
/** @import { Batch } from "./batches.js" */
/** @import { TextureMap } from "./data.js" */
/** @import { Model } from "./model.js" */

/**
 * @typedef {Record<string, number | boolean | number[]>} Uniforms
 * @typedef {{array: WebGLVertexArrayObject, buffers: WebGLBuffer[], tables: WebGLTexture[]}} Upload
 */

const INPUT_SIZES = { position: 3, centre: 3, color: 4, normal: 4, uv: 2, level: 1 };
/** The texture units of the inputs of strokes, which come after the maps and the ramp. */
const STROKE_UNITS = { positions: 4, ends: 5, centres: 6, colors: 7 };

/** @type {(map: TextureMap) => string} */
const imageKey = ({ image }) => image[3] ?? image.join();

class Program {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {string[]} sources
   */
  constructor(gl, sources) {
    const program = gl.createProgram();
    for (const [i, type] of [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].entries()) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(type));
      gl.shaderSource(shader, sources[i]);
      gl.compileShader(shader);
      if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) {
        throw new Error(`A shader failed: ${gl.getShaderInfoLog(shader)}`);
      }
      gl.attachShader(program, shader);
    }
    Object.keys(INPUT_SIZES).forEach((name, slot) => gl.bindAttribLocation(program, slot, name));
    gl.linkProgram(program);
    this.gl = gl;
    this.program = program;
    const length = gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS);
    this.uniforms = Array.from({ length }, (_, i) => {
      const { name, type } = /** @type {WebGLActiveInfo} */ (gl.getActiveUniform(program, i));
      return { name, type, location: gl.getUniformLocation(program, name) };
    });
  }

  /** @param {Uniforms} values */
  use(values) {
    const { gl } = this;
    gl.useProgram(this.program);
    for (const { name, type, location } of this.uniforms) {
      const numbers = [values[name] ?? 0].flat().map(Number);
      if (type === gl.FLOAT) gl.uniform1fv(location, numbers);
      else if (type === gl.FLOAT_VEC2) gl.uniform2fv(location, numbers);
      else if (type === gl.FLOAT_VEC3) gl.uniform3fv(location, numbers);
      else if (type === gl.FLOAT_VEC4) gl.uniform4fv(location, numbers);
      else if (type === gl.FLOAT_MAT3) gl.uniformMatrix3fv(location, false, numbers);
      else gl.uniform1iv(location, numbers);
    }
  }
}

export class Gpu {
  /** @type {Map<Batch, Upload>} */
  #uploads = new Map();
  /** @type {Map<string, WebGLTexture | null>} */
  #textures = new Map();
  /** @type {Map<string, Program>} */
  #programs = new Map();

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const { gl, isSlow } = contextOf(canvas);
    this.gl = gl;
    this.isSlow = isSlow;
    this.ramp = gl.createTexture();
  }

  /**
   * The ramp stays on texture unit 3.
   * @param {number[]} colors
   */
  setRamp(colors) {
    const [{ gl }, bytes] = [this, new Uint8Array(new Uint32Array(colors).buffer)];
    gl.activeTexture(gl.TEXTURE3);
    gl.bindTexture(gl.TEXTURE_2D, this.ramp);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, colors.length, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
  }

  /**
   * An image that the browser cannot decode is left out.
   * @param {TextureMap} map
   * @param {Model} model
   */
  async loadTexture(map, model) {
    if (this.#textures.has(imageKey(map))) return;
    const bitmap = await createImageBitmap(new Blob([await model.unpack(map.image)]), {
      premultiplyAlpha: "none",
      colorSpaceConversion: "none",
    }).catch(() => null);
    const [{ gl }, texture] = [this, bitmap && this.gl.createTexture()];
    this.#textures.set(imageKey(map), texture);
    if (!bitmap) return;
    gl.activeTexture(gl.TEXTURE0);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
    gl.generateMipmap(gl.TEXTURE_2D);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
  }

  /** @param {TextureMap[]} maps */
  releaseTexturesBut(maps) {
    const wanted = new Set(maps.map(imageKey));
    for (const [key, texture] of this.#textures) {
      if (wanted.has(key)) continue;
      this.gl.deleteTexture(texture);
      this.#textures.delete(key);
    }
  }

  /**
   * @param {number} slot
   * @param {TextureMap | null | undefined} map
   * @returns {boolean} Whether there is an image to show.
   */
  bindTexture(slot, map) {
    const [{ gl }, texture] = [this, map && this.#textures.get(imageKey(map))];
    gl.activeTexture(gl.TEXTURE0 + slot);
    gl.bindTexture(gl.TEXTURE_2D, texture ?? this.ramp);
    if (!map || !texture) return false;
    /** @type {Record<string, number>} */
    const modes = { repeat: gl.REPEAT, clamp: gl.CLAMP_TO_EDGE, mirror: gl.MIRRORED_REPEAT };
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, modes[map.wrap[0]]);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, modes[map.wrap[1]]);
    return true;
  }

  /** @param {Batch} batch */
  #upload(batch) {
    const { gl } = this;
    /** @type {Upload} */
    const upload = { array: gl.createVertexArray(), buffers: [], tables: [] };
    this.#uploads.set(batch, upload);
    if (batch.kind === "strokes") {
      const { position, end, centre, color } = batch.inputs;
      upload.tables = [position, end, centre, color].map((data) => this.#table(data, batch.count));
      return upload;
    }
    gl.bindVertexArray(upload.array);
    for (const [slot, [name, size]] of Object.entries(INPUT_SIZES).entries()) {
      const data = batch.inputs[name];
      if (!data) continue;
      const buffer = gl.createBuffer();
      upload.buffers.push(buffer);
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      gl.bufferData(gl.ARRAY_BUFFER, data, gl.STATIC_DRAW);
      const type = name === "color" ? gl.UNSIGNED_BYTE : name === "normal" ? gl.BYTE : gl.FLOAT;
      gl.enableVertexAttribArray(slot);
      gl.vertexAttribPointer(slot, size, type, type !== gl.FLOAT, 0, 0);
    }
    return upload;
  }

  /**
   * A texture with a texel for each stroke: three floats, or the four bytes of a colour.
   * @type {(data: Batch["inputs"][string], count: number) => WebGLTexture}
   */
  #table(data, count) {
    const [{ gl }, texture] = [this, this.gl.createTexture()];
    const [storage, format, type, size] =
      data instanceof Float32Array
        ? [gl.RGB32F, gl.RGB, gl.FLOAT, 3]
        : [gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE, 4];
    const [rows, rest] = data ? [Math.floor(count / STROKES_A_ROW), count % STROKES_A_ROW] : [0, 0];
    gl.activeTexture(gl.TEXTURE0 + STROKE_UNITS.positions);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texStorage2D(gl.TEXTURE_2D, 1, storage, rows > 0 ? STROKES_A_ROW : rest || 1, rows + 1);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    if (!data) return texture;
    const numbers = data instanceof Float32Array ? data : new Uint8Array(data.buffer);
    for (const [top, width, height] of [
      [0, STROKES_A_ROW, rows],
      [rows, rest, 1],
    ]) {
      if (width * height === 0) continue;
      const first = top * STROKES_A_ROW * size;
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, top, width, height, format, type, numbers, first);
    }
    return texture;
  }

  /**
   * @param {Batch} batch
   * @param {Uniforms} uniforms
   * @param {number[]} range Its first primitive, and how many.
   */
  draw(batch, uniforms, [first, count]) {
    const { gl } = this;
    const features = featuresOf(batch.kind, uniforms);
    const key = [batch.kind, ...features].join();
    const program = this.#programs.get(key) ?? new Program(gl, shaderSources(batch.kind, features));
    this.#programs.set(key, program);
    program.use({ ...uniforms, ...STROKE_UNITS });
    const { array, tables } = this.#uploads.get(batch) ?? this.#upload(batch);
    gl.bindVertexArray(array);
    tables.forEach((table, i) => {
      gl.activeTexture(gl.TEXTURE0 + STROKE_UNITS.positions + i);
      gl.bindTexture(gl.TEXTURE_2D, table);
    });
    const corners = { triangles: 3, strokes: 6, dots: 1 }[batch.kind];
    gl.drawArrays(
      batch.kind === "dots" ? gl.POINTS : gl.TRIANGLES,
      corners * first,
      corners * count,
    );
  }

  /** @param {Set<Batch>} wanted */
  releaseAllBut(wanted) {
    for (const [batch, { array, buffers, tables }] of this.#uploads) {
      if (wanted.has(batch)) continue;
      buffers.forEach((buffer) => this.gl.deleteBuffer(buffer));
      tables.forEach((table) => this.gl.deleteTexture(table));
      this.gl.deleteVertexArray(array);
      this.#uploads.delete(batch);
    }
  }

  /**
   * The number that `draw` leaves at a pixel, counted from the bottom left.
   * @type {(at: number[], size: number[], draw: (target: Target) => void) => number}
   */
  numberAt([x, y], size, draw) {
    const { gl } = this;
    const [target, bytes] = [new Target(gl, size, false), new Uint8Array(4)];
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(x, y, 1, 1);
    draw(target);
    gl.readPixels(x, y, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    gl.disable(gl.SCISSOR_TEST);
    target.release();
    return new Uint32Array(bytes.buffer)[0];
  }
}
