// The side panel's settings. Those that the user has not touched follow the model's own look.

import { manifest } from "./data.js";
import { byId, inputById, offer } from "./dom.js";
import { rangeAlong } from "./space.js";
import { scaled } from "./vector.js";
/** @import { Plane } from "./section.js" */
/** @import { Viewer } from "./viewer.js" */

/** @type {(name: string) => string} */
const choiceOf = (name) =>
  /** @type {HTMLInputElement} */ (byId("settings").querySelector(`[name=${name}]:checked`)).value;

export class Controls {
  /** The values that the user gave, by the ids of their inputs. @type {Map<string, string>} */
  #touched = new Map();
  #cut = { axis: "off", normal: [0, 0, 1] };

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    byId("settings").addEventListener("input", ({ target }) => {
      const { id, value } = /** @type {HTMLInputElement} */ (target);
      this.#touched.set(id, value);
      viewer.changeLayout(() => this.#apply());
      if (id === "axes" && viewer.camera.pose.isFitted) viewer.fit();
    });
    this.follow();
  }

  forget() {
    /** @type {HTMLFormElement} */ (byId("settings")).reset();
    this.#touched.clear();
  }

  /** Takes up what the manifest now offers and suggests. */
  follow() {
    const { scales, palette, frames } = manifest;
    const names = ["", ...scales.map(({ name }) => name)];
    offer(
      byId("color-by"),
      names.map((name) => [name || "own colours", name]),
    );
    offer(
      byId("ramp"),
      palette.ramps.map(([name], i) => [name, String(i)]),
    );
    const wish = names.find((name) => name === this.#touched.get("color-by"));
    inputById("color-by").value = wish ?? manifest.colorBy ?? "";
    for (const id of /** @type {const} */ (["edges", "orthographic"])) {
      if (!this.#touched.has(id)) inputById(id).checked = manifest[id];
    }
    if (!this.#touched.has("axes")) inputById("axes").checked = manifest.axisTitles !== null;
    byId("axes-row").hidden = frames.some(({ projection }) => projection);
    if (!this.#touched.has("opacity")) inputById("opacity").value = String(manifest.opacity);
    const hasVolumes = frames.some(({ parts }) => parts.some(({ solids }) => solids.length));
    byId("explode-row").hidden = byId("whole-row").hidden = !hasVolumes;
    byId("hint").textContent = manifest.empty
      ? ""
      : `Drag to ${manifest.flat ? "pan" : "orbit · Shift-drag to pan"} · Scroll to zoom · Click a cell`;
    this.#apply();
  }

  /**
   * The plane faces the camera as it is when the axis is chosen, and slides across all frames.
   * @returns {Plane | null}
   */
  #plane() {
    const [axis, back] = [choiceOf("clip"), this.viewer.camera.axes[2]];
    if (axis !== this.#cut.axis) {
      const facing = back.map((x, i) => (i === Number(axis) ? Math.sign(x) || 1 : 0));
      this.#cut = { axis, normal: axis === "view" ? back : facing };
    }
    byId("clip-settings").hidden = axis === "off";
    if (axis === "off") return null;
    const [low, high] = rangeAlong(manifest.frames, this.#cut.normal);
    const share = Number(inputById("depth").value);
    // The nudge keeps the plane out of a grid's own faces, and at the far end clear of the model.
    const nudge = (share === 1 ? 1e-4 : -1e-4) * manifest.reach;
    const side = inputById("flip").checked ? -1 : 1;
    const offset = low + (high - low) * share + nudge;
    return { normal: scaled(this.#cut.normal, side), offset: offset * side };
  }

  #apply() {
    const shading = choiceOf("shading");
    this.viewer.camera.orthographic = inputById("orthographic").checked;
    this.viewer.change({
      colorBy: inputById("color-by").value,
      ramp: Number(inputById("ramp").value),
      smooth: shading === "smooth",
      unlit: shading === "unlit",
      box: inputById("axes").checked,
      faces: shading !== "wire",
      edges: inputById("edges").checked || shading === "wire",
      opacity: Number(inputById("opacity").value),
      markSize: 2 ** Number(inputById("mark-size").value),
      explode: byId("explode-row").hidden ? 0 : Number(inputById("explode").value),
      plane: this.#plane(),
      wholeCells: inputById("whole").checked,
    });
  }
}
