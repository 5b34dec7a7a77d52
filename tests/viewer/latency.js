// A benchmark: how long after a change `cellwright live` shows it, beside the stage's own time.
// CELLWRIGHT=target/release/cellwright node tests/viewer/latency.js

import { spawnSync } from "node:child_process";
import { launch } from "./browser.js";
import { openWorkbench } from "./workbench.js";

const CHANGES = 9;
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const CASES = [
  ["torus --rings 40 --sides 25", "tube", (i) => 0.2 + i / 100],
  ["torus --rings 125 --sides 80", "tube", (i) => 0.2 + i / 100],
  ["torus --rings 400 --sides 250", "tube", (i) => 0.2 + i / 100],
  ["cube ! catmull-clark --levels 7 ! transform", "fit", (i) => 1.5 + i / 100],
  ["torus --rings 400 --sides 240", "sides", (i) => 241 + i],
  ["torus --rings 1250 --sides 800", "tube", (i) => 0.2 + i / 100],
];

/** The milliseconds from a change of a control to the call that draws, and to the finished pixels. */
function change([label, value]) {
  const [state, canvas] = ["live-state", "picture"].map((id) => document.getElementById(id));
  const box = document.querySelector(`[aria-label="${label}, as a number"]`);
  const gl = canvas.getContext("webgl2");
  return new Promise((done) => {
    const observer = new MutationObserver(() => {
      if (state.dataset.state !== "done") return;
      observer.disconnect();
      const issued = performance.now() - start;
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      done([issued, performance.now() - start]);
    });
    observer.observe(state, { attributes: true });
    const start = performance.now();
    box.value = value;
    ["input", "change"].forEach((kind) => box.dispatchEvent(new Event(kind)));
  });
}

/** The milliseconds that `cellwright run` gives for the last stage. */
function ownTime(words) {
  const line = ["run", "--timings", ...words, "!", "write", "/dev/null", "--format", "off"];
  const times = spawnSync(process.env.CELLWRIGHT, line)
    .stderr.toString()
    .match(/ [\d.]+$/gm);
  return 1000 * times.at(-2);
}

const browser = await launch();
for (const [line, flag, valueAt] of CASES) {
  const { page, reaches, close } = await openWorkbench(browser, line.split(" "));
  await reaches("done", line);
  const rows = [];
  for (let i = 0; i < CHANGES; i++) {
    await page.waitForFunction(() => document.body.ariaBusy === "false");
    await page.waitForTimeout(300);
    const own = ownTime([...line.split(" "), `--${flag}`, valueAt(i)]);
    await page.waitForTimeout(50);
    rows.push([own, ...(await page.evaluate(change, [flag, valueAt(i)]))]);
  }
  const [own, issued, seen] = [0, 1, 2].map((i) => median(rows.map((row) => row[i])));
  const beyond = (time) => `${(time - own).toFixed(0)} ms`;
  console.log(
    `${line}: the stage takes ${own.toFixed(0)} ms; then ${beyond(issued)} to the GPU, ${beyond(seen)} to pixels (at most 100)`,
  );
  await close();
}
await browser.close();
