// The canvas's context, and pictures that are drawn away from it.

const SOFTWARE = /swiftshader|llvmpipe|softpipe|basic render|software/i;
/** As many as a browser gives a canvas. */
const SAMPLES = 4;

/** A canvas keeps the settings of its first context, so another one is asked. */
function isSoftware() {
  const gl = document.createElement("canvas").getContext("webgl2", { antialias: false });
  const name = gl?.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL;
  const found = SOFTWARE.test(gl?.getParameter(name ?? gl.RENDERER) ?? "");
  gl?.getExtension("WEBGL_lose_context")?.loseContext();
  return found;
}

/**
 * In software, multisampling triples the time. The canvas then has none, and takes the drafts.
 * @param {HTMLCanvasElement} canvas
 */
export function contextOf(canvas) {
  const isSlow = isSoftware();
  const gl = canvas.getContext("webgl2", { antialias: !isSlow });
  if (!gl) throw new Error("This page needs WebGL 2, which this browser does not offer.");
  return { gl, isSlow };
}

/** @type {(gl: WebGL2RenderingContext, size: number[]) => void} */
export function resizeCanvas({ canvas }, [width, height]) {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}

export class Target {
  /** @type {WebGLRenderbuffer[]} */
  #planes;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {number[]} size In pixels.
   * @param {boolean} isSmooth
   */
  constructor(gl, size, isSmooth) {
    this.gl = gl;
    this.size = size;
    this.frame = gl.createFramebuffer();
    const samples = isSmooth ? Math.min(SAMPLES, gl.getParameter(gl.MAX_SAMPLES)) : 0;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.frame);
    this.#planes = [
      [gl.RGBA8, gl.COLOR_ATTACHMENT0],
      [gl.DEPTH_COMPONENT24, gl.DEPTH_ATTACHMENT],
    ].map(([format, attachment]) => {
      const plane = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, plane);
      gl.renderbufferStorageMultisample(gl.RENDERBUFFER, samples, format, size[0], size[1]);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, plane);
      return plane;
    });
  }

  /** Copies it to the canvas. */
  show() {
    const [{ gl }, [width, height]] = [this, this.size];
    resizeCanvas(gl, this.size);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    // Chromium does not count a copy as drawing, and would clear the canvas after it.
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, this.frame);
    gl.blitFramebuffer(0, 0, width, height, 0, 0, width, height, gl.COLOR_BUFFER_BIT, gl.NEAREST);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, null);
  }

  release() {
    this.gl.deleteFramebuffer(this.frame);
    this.#planes.forEach((plane) => this.gl.deleteRenderbuffer(plane));
  }
}
