// Large models without a GPU: a draft at once, and then the picture that a GPU gives.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launch, near, open, pageOf, savedPicture } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const SMALL = { viewport: { width: 800, height: 420 } };
const torus = pageOf("fine-torus", "torus --rings 200 --sides 100");

/** Counts the vertices that are drawn, and may give the renderer another name. */
const spied = (renderer) => ({
  async newPage(options) {
    const page = await browser.newPage(options);
    await page.addInitScript((renderer) => {
      const gl = WebGL2RenderingContext.prototype;
      const { drawArrays, getParameter } = gl;
      window.vertices = 0;
      gl.drawArrays = function (mode, first, count) {
        window.vertices += count;
        drawArrays.call(this, mode, first, count);
      };
      gl.getParameter = function (name) {
        const value = getParameter.call(this, name);
        return renderer && typeof value === "string" ? renderer : value;
      };
    }, renderer);
    return page;
  },
});

/** Zooms a little, and gives the triangles and the covered part of the canvas in the next frame. */
const nudge = (page) =>
  page.evaluate(() => {
    const canvas = document.getElementById("picture");
    const { width, height } = canvas.getBoundingClientRect();
    const pen = new OffscreenCanvas(width, height).getContext("2d");
    window.vertices = 0;
    canvas.dispatchEvent(new WheelEvent("wheel", { deltaY: 20, clientX: 500, clientY: 200 }));
    return new Promise((done) =>
      requestAnimationFrame(() => {
        pen.drawImage(canvas, 0, 0, width, height);
        const alphas = pen.getImageData(0, 0, width, height).data.filter((_, i) => i % 4 === 3);
        done({ triangles: window.vertices / 3, area: alphas.filter((a) => a >= 128).length });
      }),
    );
  });

test("a draft has the model's shape, and gives way to the picture that a GPU draws at once", async () => {
  const [fast, slow] = [
    await open(spied("A GPU"), torus, SMALL),
    await open(spied(), torus, SMALL),
  ];
  const [full, draft] = [await nudge(fast.page), await nudge(slow.page)];
  assert.equal(full.triangles, 40_000);
  assert.ok(draft.triangles < 20_000, `${draft.triangles} triangles`);
  near(draft.area / full.area, 1, 0.02);
  assert.ok((await slow.picture()).bytes.equals((await fast.picture()).bytes));

  // Both come while the draft is up.
  const answers = [];
  for (const { page, facts, close } of [fast, slow]) {
    await nudge(page);
    await page.mouse.click(650, 210);
    await nudge(page);
    answers.push([(await savedPicture(page)).bytes, await facts()]);
    await close();
  }
  assert.match(answers[0][1].title, /^Face \d+$/);
  assert.deepEqual(answers[1][1], answers[0][1]);
  assert.ok(answers[1][0].equals(answers[0][0]));
});

test("a draft keeps a tube that is thinner than its clusters", async () => {
  const file = pageOf("wire", "torus --rings 1000 --sides 24 --tube 0.012");
  const { page, picture, close } = await open(spied(), file, SMALL);
  const draft = await nudge(page);
  assert.ok(draft.triangles < 24_000, `${draft.triangles} triangles`);
  near(draft.area / (await picture()).drawn().area, 1, 0.35);
  await close();
});
