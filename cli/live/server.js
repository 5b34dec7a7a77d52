// Asking the server. Its routes are in cli/src/live/routes.rs, and its events in engine/src/live/wire.rs.

/**
 * @typedef {{message: string, hint?: string | null}} Fault
 * @typedef {{event: string, [key: string]: any}} RunEvent
 * @typedef {import("./fields.js").Parameter} Parameter
 *
 * @typedef {object} Signature
 * @property {string} name
 * @property {string | null} plugin
 * @property {string} about
 * @property {"required" | "optional" | "ignored"} input
 * @property {boolean} is_simulator
 * @property {string | null} argument
 * @property {{name: string, about: string}[]} presets
 * @property {Parameter[]} parameters
 *
 * @typedef {{name: string, about: string, extensions: string[], parameters: Parameter[]}} Format
 * @typedef {{stages: Signature[], formats: Format[], folder: string, scratch: string, thumbnails: string[]}} Catalog
 */

const LONGEST_BURST_MS = 30;

/** @type {(fault: Fault) => string} */
export const faultText = ({ message, hint }) => (hint ? `${message} (${hint})` : message);

export class Refused extends Error {
  /** @param {Fault} fault @param {number} status 0 if the server is gone. */
  constructor(fault, status) {
    super(faultText(fault));
    this.status = status;
  }
}

export const serverGone = () =>
  new Refused({ message: "The server has gone", hint: "start `cellwright live` again" }, 0);

/** @type {(route: string, options?: RequestInit) => Promise<Response>} */
export async function request(route, options) {
  const answer = await fetch(route, options).catch(() => Promise.reject(serverGone()));
  if (!answer.ok) throw new Refused(await answer.json(), answer.status);
  return answer;
}

/** @type {(route: string, body: unknown) => Promise<any>} */
export const ask = async (route, body) =>
  (await request(route, { method: "POST", body: JSON.stringify(body) })).json();

/**
 * Starts a run, and gives its events with their arrays. To abort ends the run.
 * @param {unknown} order
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<[RunEvent, ArrayBuffer[]]>}
 */
export async function* runEvents(order, signal) {
  const { body } = await request("run", { method: "POST", body: JSON.stringify(order), signal });
  const reader = /** @type {ReadableStream<Uint8Array>} */ (body).getReader();
  /** @type {Uint8Array} */
  let rest = new Uint8Array();
  /** @type {(length: number) => Promise<ArrayBuffer>} */
  const take = async (length) => {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      if (rest.length === 0) {
        const { value } = await reader.read().catch(() => ({ value: undefined }));
        if (!value) throw serverGone();
        rest = value;
      }
      const piece = rest.subarray(0, length - filled);
      bytes.set(piece, filled);
      filled += piece.length;
      rest = rest.subarray(piece.length);
    }
    return bytes.buffer;
  };
  let [lastPause, frames] = [performance.now(), 0];
  while (!signal.aborted) {
    const head = await take(new DataView(await take(4)).getUint32(0, true));
    const [event, lengths] = JSON.parse(new TextDecoder().decode(head));
    const parts = [];
    for (const length of lengths) parts.push(await take(length));
    if (!signal.aborted) yield [event, parts];
    // Events that are waiting come without a pause, in which the page could draw or take a click.
    if (
      performance.now() - lastPause > LONGEST_BURST_MS &&
      event.event === "frame" &&
      frames++ > 0
    ) {
      await new Promise((done) => setTimeout(done));
      lastPause = performance.now();
    }
  }
}
