// Lines and texts in CSS pixels, drawn alike in the page and in a saved picture.

/**
 * A line through some points, or a text about its middle. Without a colour it has the ink's.
 * @typedef {{points: number[][], width?: number, opacity?: number, color?: string}} LineMark
 * @typedef {{text: string, at: number[], isUpright?: boolean, color?: string}} TextMark
 * @typedef {LineMark | TextMark} Mark
 */

export const EM = 12;
export const FONT = `${EM}px system-ui, sans-serif`;

const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
ruler.font = FONT;

/** @type {(text: string) => number} */
export const textWidth = (text) => ruler.measureText(text).width;

/** @type {(tag: string, attributes: Record<string, string | number>, text?: string) => SVGElement} */
export function svgElement(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.textContent = text;
  return made;
}

/** @type {(mark: Mark) => SVGElement} */
function markElement(mark) {
  const color = mark.color ?? "currentColor";
  if ("text" in mark) {
    const transform = `translate(${mark.at[0]} ${mark.at[1]})${mark.isUpright ? " rotate(-90)" : ""}`;
    return svgElement("text", { transform, fill: color }, mark.text);
  }
  const { points, width = 1, opacity = 1 } = mark;
  const line = points.map(([x, y]) => `${x},${y}`).join(" ");
  return svgElement("polyline", { points: line, stroke: color, "stroke-width": width, opacity });
}

/** @type {(svg: Element, marks: Mark[]) => void} */
export function showMarks(svg, marks) {
  const key = JSON.stringify(marks);
  if (shownMarks.get(svg) !== key) svg.replaceChildren(...marks.map(markElement));
  shownMarks.set(svg, key);
}

/** @type {WeakMap<Element, string>} */
const shownMarks = new WeakMap();

/** @type {(pen: CanvasRenderingContext2D, marks: Mark[], ink: string) => void} */
export function paintMarks(pen, marks, ink) {
  for (const mark of marks) {
    pen.save();
    pen.fillStyle = pen.strokeStyle = mark.color ?? ink;
    if ("text" in mark) {
      Object.assign(pen, { font: FONT, textAlign: "center", textBaseline: "middle" });
      pen.translate(mark.at[0], mark.at[1]);
      pen.rotate(mark.isUpright ? -Math.PI / 2 : 0);
      pen.fillText(mark.text, 0, 0);
    } else {
      const { width = 1, opacity = 1 } = mark;
      Object.assign(pen, { lineWidth: width, globalAlpha: opacity, lineCap: "round" });
      pen.beginPath();
      mark.points.forEach(([x, y]) => pen.lineTo(x, y));
      pen.stroke();
    }
    pen.restore();
  }
}
