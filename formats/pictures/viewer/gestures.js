// Mouse, pen and touch on the canvas.

import { manifest } from "./data.js";
/** @import { Camera } from "./camera.js" */

/** A pointer that slips by fewer pixels has not moved. */
const [CLICK_SLIP, TAP_SLIP] = [4, 10];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Camera} camera
 * @param {{moved: () => void, clicked: (at: number[], isTap: boolean) => void}} on
 */
export function watchGestures(canvas, camera, on) {
  /** @type {Map<number, number[]>} */
  const pointers = new Map();
  let isDrag = false;
  /** @type {(event: MouseEvent) => number[]} */
  const placeOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    isDrag = pointers.size > 0 || event.button !== 0;
    pointers.set(event.pointerId, placeOf(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), placeOf(event)];
    if (!before) return;
    const [right, down] = [now[0] - before[0], now[1] - before[1]];
    isDrag ||= Math.hypot(right, down) >= (event.pointerType === "touch" ? TAP_SLIP : CLICK_SLIP);
    if (!isDrag) return;
    const other = [...pointers.values()].find((place) => place !== before);
    pointers.set(event.pointerId, now);
    if (other) {
      const [from, to] = [before, now].map(([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1);
      camera.pan(right / 2, down / 2);
      camera.magnify(to / from, [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
    } else if ((event.shiftKey || event.buttons > 1) !== manifest.flat) {
      camera.pan(right, down);
    } else {
      camera.orbit(right, down);
    }
    on.moved();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && !isDrag)
      on.clicked(placeOf(event), event.pointerType === "touch");
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  /** @type {(event: WheelEvent) => void} */
  const wheel = (event) => {
    event.preventDefault();
    // A pinch on a touchpad comes as small steps with the control key.
    const speed = event.deltaMode > 0 ? 0.05 : event.ctrlKey ? 0.01 : 0.0015;
    camera.magnify(Math.exp(-event.deltaY * speed), placeOf(event));
    on.moved();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
}
