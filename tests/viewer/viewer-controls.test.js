// Phones, keys, trees, picking and sections.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { launch, near, open, openStrata, pageOf } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const phone = (width, height) => ({ viewport: { width, height }, hasTouch: true, isMobile: true });
const overlap = (a, b) =>
  Math.min(a.x + a.width, b.x + b.width) > Math.max(a.x, b.x) + 0.5 &&
  Math.min(a.y + a.height, b.y + b.height) > Math.max(a.y, b.y) + 0.5;

for (const [width, height] of [
  [390, 720],
  [320, 520],
  [700, 340],
]) {
  test(`on a phone of ${width} by ${height}, nothing covers the model or a button`, async () => {
    const { page, place, picture, facts, close } = await openStrata(browser, phone(width, height));
    // Right on the fault, which a mouse would pick.
    await page.touchscreen.tap(...place(3, 0.5));
    assert.equal((await facts()).Dimension, "2");

    const { left, top, ...drawn } = (await picture()).drawn();
    near(drawn.width / drawn.height, 6 / 4, 0.05);
    assert.ok(drawn.width > 0.4 * width);
    const boxes = { model: { x: left, y: top, ...drawn } };
    for (const id of ["inspector", "legend", "tools", "play", "frame", "fps", "show-plots"]) {
      const box = await page.locator(`#${id}`).boundingBox();
      assert.ok(box.x + box.width <= width && box.y + box.height <= height, `${id} is outside`);
      for (const other in boxes) assert.ok(!overlap(box, boxes[other]), `${id} is over ${other}`);
      boxes[id] = box;
    }
    assert.ok(boxes.frame.width > 250 && boxes.frame.height >= 34);
    await close();
  });
}

test("a tap passes over walls that have colours of their own", async () => {
  const file = pageOf("walls", "grid --cells 2,2 ! set", ["wall = id"], "--dim 1");
  const { page, picture, facts, close } = await open(browser, file, phone(390, 720));
  await page.$eval("#color-by", (select) => {
    select.value = "wall";
    select.dispatchEvent(new Event("input", { bubbles: true }));
  });
  const { left, top, width } = (await picture()).drawn();
  await page.touchscreen.tap(left + width / 2 + 1, top + width / 4);
  assert.equal((await facts()).Dimension, "2");
  await close();
});

test("the keys work after any control has been used", async () => {
  const { page, place, click, close } = await openStrata(browser);
  const isPlaying = async () => (await page.getAttribute("#play", "aria-label")) === "Pause";
  const controls = [
    "#opacity",
    "#orthographic",
    "#frame",
    "[value=flat]",
    '.label:text-is("sand")',
  ];
  for (const control of controls) {
    if (!control.includes("label")) await click(place(1, 0.5));
    await page.click(control);
    const state = () =>
      Promise.all([page.isChecked("#orthographic"), page.isVisible("#inspector")]);
    const before = await state();
    for (const wanted of [true, false]) {
      await page.keyboard.press(" ");
      assert.equal(await isPlaying(), wanted, control);
      assert.deepEqual(await state(), before, control);
      await page.keyboard.press("e");
      assert.equal(await page.isChecked("#edges"), !wanted, control);
    }
    await page.keyboard.press("Escape");
    assert.ok(await page.isHidden("#inspector"), control);
  }
  // Without a pointer, Space still works the control that has the focus.
  await page.focus("#edges");
  await page.keyboard.press("Tab");
  await page.keyboard.press(" ");
  assert.deepEqual([await page.isChecked("#axes"), await isPlaying()], [true, false]);
  await close();
});

test("the name tree knows every frame, and a click on it outlasts a change of frame", async () => {
  const { page, settled, facts, close } = await openStrata(browser);
  await page.hover('.label:text-is("sand")');
  await page.mouse.down();
  await page.keyboard.press("Home");
  await settled();
  await page.mouse.up();
  assert.deepEqual(await facts(), { title: "sand", Cells: "none in this frame" });
  await page.fill("#search", "ALE/e");
  assert.deepEqual(await page.locator("#names .absent").allTextContents(), ["shale", "east"]);
  await close();

  // Blocks that have split are in no later frame.
  const ground = await open(browser, pageOf("ground", "geology --frames 6"));
  await ground.page.fill("#search", "sand");
  assert.ok((await ground.page.locator("#names .absent").count()) > 0);
  await ground.close();
});

test("a hidden object shows no selection, and a wire frame's cells can be picked", async () => {
  const { page, place, picture, click, facts, close } = await openStrata(browser);
  await page.check("[value=wire]");
  await click(place(4, 1.5));
  assert.equal((await facts()).Name, "shale/east");
  await page.click('[title="Show basin"]');
  assert.equal((await picture()).where(([, , , alpha]) => alpha > 0).length, 0);
  await close();
});

test("a section that is set in the first frame reaches the top of the last", async () => {
  const { page, picture, close } = await open(browser, join(process.env.PAGES, "growing.html"));
  const whole = (await picture()).drawn();
  await page.fill("#frame", "0");
  await picture();
  await page.check('[name=clip][value="1"]');
  await page.fill("#frame", "1");
  assert.ok((await picture()).drawn().top > whole.top + 50);
  await page.fill("#depth", "1");
  assert.deepEqual((await picture()).drawn(), whole);
  await close();
});
