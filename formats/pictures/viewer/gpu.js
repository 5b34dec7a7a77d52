// WebGL's bookkeeping: programs, buffers and textures.

import { SHADERS } from "./shaders.js";
/** @import { Batch } from "./batches.js" */
/** @import { TextureMap } from "./data.js" */
/** @import { Model } from "./model.js" */

/** @typedef {Record<string, number | boolean | number[]>} Uniforms */

const INPUT_SIZES = { position: 3, centre: 3, color: 4, normal: 4, end: 3, uv: 2, level: 1 };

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
  /** @type {Map<Batch, {array: WebGLVertexArrayObject, buffers: WebGLBuffer[]}>} */
  #uploads = new Map();
  /** @type {Map<string, WebGLTexture | null>} */
  #textures = new Map();

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const gl = canvas.getContext("webgl2", { antialias: true });
    if (!gl) throw new Error("This page needs WebGL 2, which this browser does not offer.");
    this.gl = gl;
    this.programs = {
      triangles: new Program(gl, SHADERS.triangles),
      strokes: new Program(gl, SHADERS.strokes),
      dots: new Program(gl, SHADERS.dots),
    };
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
    const upload = { array: gl.createVertexArray(), buffers: /** @type {WebGLBuffer[]} */ ([]) };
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
      gl.vertexAttribDivisor(slot, batch.kind === "strokes" ? 1 : 0);
    }
    this.#uploads.set(batch, upload);
    return upload;
  }

  /**
   * @param {Batch} batch
   * @param {Uniforms} uniforms
   */
  draw(batch, uniforms) {
    const { gl } = this;
    this.programs[batch.kind].use(uniforms);
    gl.bindVertexArray((this.#uploads.get(batch) ?? this.#upload(batch)).array);
    if (batch.kind === "triangles") gl.drawArrays(gl.TRIANGLES, 0, 3 * batch.count);
    else if (batch.kind === "dots") gl.drawArrays(gl.POINTS, 0, batch.count);
    else gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, batch.count);
  }

  /** @param {Set<Batch>} wanted */
  releaseAllBut(wanted) {
    for (const [batch, { array, buffers }] of this.#uploads) {
      if (wanted.has(batch)) continue;
      buffers.forEach((buffer) => this.gl.deleteBuffer(buffer));
      this.gl.deleteVertexArray(array);
      this.#uploads.delete(batch);
    }
  }

  /**
   * The number that `draw` leaves at a pixel, counted from the bottom left.
   * @param {number} x
   * @param {number} y
   * @param {() => void} draw
   */
  numberAt(x, y, draw) {
    const { gl } = this;
    const [target, bytes] = [gl.createFramebuffer(), new Uint8Array(4)];
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    const planes = [
      [gl.RGBA8, gl.COLOR_ATTACHMENT0],
      [gl.DEPTH_COMPONENT24, gl.DEPTH_ATTACHMENT],
    ].map(([format, attachment]) => {
      const plane = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, plane);
      gl.renderbufferStorage(gl.RENDERBUFFER, format, gl.canvas.width, gl.canvas.height);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, plane);
      return plane;
    });
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(x, y, 1, 1);
    draw();
    gl.readPixels(x, y, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    gl.disable(gl.SCISSOR_TEST);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.deleteFramebuffer(target);
    planes.forEach((plane) => gl.deleteRenderbuffer(plane));
    return new Uint32Array(bytes.buffer)[0];
  }
}
