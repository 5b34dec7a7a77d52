// Drives the viewer in Chromium. CELLWRIGHT is the program; PAGES is the folder that the `pages`
// example wrote to.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { isHighlighted, launch, near, open, openStrata, sameColor } from "./browser.js";

const { CELLWRIGHT, PAGES } = process.env;
const HOSTILE = '<img src=x onerror=alert(1)>&"<!--<';
const browser = await launch();
after(() => browser.close());

/** The page that `cellwright view` makes for an OBJ file. */
function viewObj(name, text, ...flags) {
  const file = join(PAGES, `${name}.obj`);
  writeFileSync(file, text);
  const env = { TMPDIR: PAGES };
  return open(
    browser,
    execFileSync(CELLWRIGHT, ["view", file, ...flags], { env })
      .toString()
      .trim(),
  );
}

test("a flat model is drawn true to shape and colour, and its cells can be picked", async () => {
  const { page, box, place, picture, click, facts, close } = await openStrata(browser);
  near(box.width / box.height, 6 / 4, 0.02);
  sameColor((await picture()).at(place(1, 0.5)), [0x5b, 0x9b, 0xd5]);
  await click(place(4, 1.5));
  assert.deepEqual(await facts(), {
    ...{ title: "Face 5", Dimension: "2", Name: "shale/east", Object: "basin" },
    ...{ Area: "3", layer: "shale", age: "5" },
  });
  await click(place(3, 0.5));
  const { Dimension, Name, Length } = await facts();
  assert.deepEqual([Dimension, Name, Length], ["1", "fault", "1"]);

  await page.keyboard.press("Escape");
  await page.selectOption("#color-by", "age");
  // The ends of viridis.
  sameColor((await picture()).at(place(1, 0.5)), [253, 231, 37]);
  sameColor((await picture()).at(place(1, 3.5)), [68, 1, 84]);
  await close();
});

test("frames change under a steady camera, and a name stays selected through them", async () => {
  const { page, box, place, picture, facts, close } = await openStrata(browser);
  await page.click('#names .label:text-is("granite")');
  assert.deepEqual(await facts(), { title: "granite", Faces: "2", Area: "6" });
  await page.fill("#frame", "1");
  const early = await picture();
  assert.equal(await page.textContent("#time"), "t = 2.5");
  near(early.drawn().height, box.height / 2, 3);
  near(early.drawn().bottom, box.bottom, 2);
  assert.ok([1, 5].every((x) => isHighlighted(early.at(place(x, 0.5)))));
  sameColor(early.at(place(1, 1.5)), [0xf2, 0xa6, 0x5a]);

  await page.click('#names .label:text-is("shale")');
  await page.fill("#frame", "0");
  assert.equal((await facts()).Cells, "none in this frame");
  await page.click("#play");
  await page.waitForSelector('#count:text-is("4 / 4")');
  await page.click("#play");
  assert.equal(await page.getAttribute("#play", "aria-label"), "Play");
  await close();
});

test("names stay text", async () => {
  const { page, place, click, facts, close } = await openStrata(browser);
  await click(place(1, 3.5));
  assert.equal((await facts()).Name, `${HOSTILE}/script>/west`);
  assert.ok((await page.locator("#names .label").allTextContents()).includes(HOSTILE));
  assert.equal(await page.locator("img").count(), 0);
  await close();
});

test("the mouse pans and zooms, and two fingers pinch", async () => {
  const { page, box, picture, close } = await openStrata(browser, { hasTouch: true });
  await page.mouse.move(600, 300);
  await page.mouse.down();
  await page.mouse.move(630, 280);
  await page.mouse.up();
  near((await picture()).drawn().left, box.left + 30, 1);
  await page.mouse.wheel(0, Math.LN2 / 0.0015);
  await page.evaluate(() => new Promise(requestAnimationFrame));
  near((await picture()).drawn().width, box.width / 2, 2);

  await page.keyboard.press("r");
  const session = await page.context().newCDPSession(page);
  for (const [type, half] of [["touchStart", 120], ["touchMove", 30], ["touchEnd"]]) {
    const touchPoints = half ? [-half, half].map((x, id) => ({ x: 670 + x, y: 300, id })) : [];
    await session.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
  near((await picture()).drawn().width, box.width / 4, 2);
  await close();
});

test("a volume is orbited, cut open and exploded", async () => {
  const { page, picture, click, facts, close } = await open(browser, join(PAGES, "blocks.html"));
  await page.check("#orthographic");
  // Undo the three-quarter view, to look along z.
  await page.mouse.move(600, 300);
  await page.mouse.down();
  const [turn, tilt] = [Math.atan2(0.55, 0.78), Math.atan2(0.45, Math.hypot(0.55, 0.78))];
  await page.mouse.move(600 + turn / 0.008, 300 - tilt / 0.008);
  await page.mouse.up();
  const whole = (await picture()).drawn();
  near(whole.area / (whole.width * whole.height), 1, 0.03);
  const middle = [whole.left + whole.width / 2, whole.top + whole.height / 2];
  const volumeInTheMiddle = async () => {
    await click(middle);
    const { title, Volume } = await facts();
    await page.click("#deselect");
    return [title, Volume];
  };
  assert.deepEqual(await volumeInTheMiddle(), ["Volume 22", "4"]);

  await page.check('[name=clip][value="2"]');
  assert.deepEqual(await volumeInTheMiddle(), ["Volume 13", "8"]);
  await page.fill("#depth", "0.4");
  await page.check("#whole");
  assert.deepEqual(await volumeInTheMiddle(), ["Volume 4", "4"]);

  await page.check("[name=clip][value=off]");
  await page.fill("#explode", "0.5");
  near((await picture()).drawn().area / whole.area, 0.65 ** 2, 0.03);
  await close();
});

test("a click in a projected grid finds a 4-cell and all that bounds it", async () => {
  const { page, picture, click, facts, close } = await open(
    browser,
    join(PAGES, "tesseracts.html"),
  );
  await click([330, 400]);
  const { Dimension, Measure } = await facts();
  assert.deepEqual([Dimension, Measure], ["4", "1"]);
  const tabs = await page.locator("#chain button").allTextContents();
  assert.deepEqual(tabs, ["4-cell", "Volume", "Face", "Vertex"]);
  assert.ok(isHighlighted((await picture()).at([330, 400])));
  await close();
});

test("objects, lines and points from a file can be picked and hidden", async () => {
  const { page, picture, click, facts, close } = await viewObj(
    "marks",
    "o sheet\nv 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\no wire\nv 3 0 0\nv 3 2 0\nl 4 5\no dot\nv 4 1 0\np 6\n",
  );
  const box = (await picture()).drawn();
  const place = (x, y) => [box.left + (x / 2) * box.height, box.bottom - (y / 2) * box.height];
  await click(place(3, 1));
  assert.deepEqual(await facts(), { title: "Edge 0", Dimension: "1", Object: "wire", Length: "2" });
  await click(place(4, 1));
  assert.equal((await facts()).Position, "4, 1, 0");
  await page.click('[title="Show sheet"]');
  assert.equal((await picture()).at(place(0.5, 0.5))[3], 0);
  await close();
});

test("a texture is drawn the right way up", async () => {
  // Red in the lower left half of the image, and blue in the rest.
  writeFileSync(join(PAGES, "red.obj"), "v 0 0 0 1 0 0\nv 1 0 0 1 0 0\nv 0 1 0 1 0 0\nf 1 2 3\n");
  const flags = ["--size", "64,64", "--background", "0000ff"];
  execFileSync(CELLWRIGHT, ["convert", "red.obj", "map.png", ...flags], { cwd: PAGES });
  writeFileSync(join(PAGES, "map.mtl"), "newmtl map\nKd 1 1 1\nmap_Kd map.png\n");
  const corners = ["0 0", "1 0", "1 1", "0 1"].map((xy) => `v ${xy} 0\nvt ${xy}\n`).join("");
  const text = `mtllib map.mtl\n${corners}usemtl map\nf 1/1 2/2 3/3 4/4\n`;
  const { picture, close } = await viewObj("textured", text);
  const drawing = await picture();
  const { left, top, width } = drawing.drawn();
  sameColor(drawing.at([left + 0.5 * width, top + 0.8 * width]), [255, 0, 0]);
  sameColor(drawing.at([left + 0.5 * width, top + 0.2 * width]), [0, 0, 255]);
  await close();
});
