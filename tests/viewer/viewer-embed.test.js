// The viewer inside a page that feeds it: `embedded.html` of the `pages` example.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { allNear, launch, near, open } from "./browser.js";

const browser = await launch();
after(() => browser.close());

async function openEmbedded(options) {
  const view = await open(browser, join(process.env.PAGES, "embedded.html"), options);
  /** Hands over some updates of a run without waiting between them, and counts the draws. */
  const feed = (name, from = 0, to = undefined) =>
    view.page.evaluate(
      async ([name, from, to]) => {
        const { viewer, runs } = window;
        let draws = 0;
        viewer.hooks.drawn = () => draws++;
        const receive = ({ json, pieces }, i) => {
          const buffers = pieces.map((bytes) => new Uint8Array(bytes).buffer);
          return viewer.receive(json, buffers, from + i === 0);
        };
        await Promise.all(runs[name].slice(from, to).map(receive));
        return draws;
      },
      [name, from, to],
    );
  const call = (name, argument) =>
    view.page.evaluate(([name, argument]) => window.viewer[name](argument), [name, argument]);
  return { ...view, feed, call };
}

test("frames are appended, fitted and followed until the user steps in", async () => {
  const { page, feed, call, picture, close } = await openEmbedded();
  assert.equal((await picture()).drawn().area, 0);
  assert.equal(await feed("strata", 0, 3), 1);
  assert.equal(await page.textContent("#count"), "3 / 3");
  const box = (await picture()).drawn();
  allNear(await call("toScreen", [0, 0, 0]), [box.left, box.bottom], 2);
  allNear(await call("toScreen", [6, 3, 0]), [box.right, box.top], 2);
  near((box.top + box.bottom) / 2, (await page.locator("#timeline").boundingBox()).y / 2, 2);

  await page.fill("#frame", "0");
  await page.mouse.move(600, 300);
  await page.mouse.wheel(0, 200);
  const before = (await picture()).drawn();
  await feed("strata", 3);
  assert.equal(await page.textContent("#count"), "1 / 4");
  assert.deepEqual((await picture()).drawn(), before);
  await close();
});

test("the camera holds from model to model, unless the model would be lost", async () => {
  const { feed, call, picture, close } = await openEmbedded();
  const spot = () => call("toScreen", [0.3, 0.2, 0.9]);
  await feed("cube");
  const [first, whole] = [await spot(), (await picture()).drawn()];
  await feed("half");
  allNear(await spot(), first, 1e-9);
  near((await picture()).drawn().width / whole.width, 0.5, 0.03);
  await feed("empty");
  assert.equal((await picture()).drawn().area, 0);
  await feed("large");
  assert.equal((await picture()).drawn().area, 800 * 660);
  for (const frame of [0, 1, 2]) await feed("growing", frame, frame + 1);
  await feed("cube");
  allNear(await spot(), first, 1e-9);

  for (const lost of ["aside", "huge", "cube"]) {
    await feed(lost);
    near((await picture()).drawn().height, whole.height, 2);
  }
  await call("refit");
  await feed("half");
  near((await picture()).drawn().height, whole.height, 2);
  await feed("strata");
  assert.deepEqual(await call("back"), [0, 0, 1]);
  await close();
});

test("settings stay if the user changed them, and else follow the model", async () => {
  const { page, feed, call, close } = await openEmbedded();
  const state = async () => [await page.inputValue("#color-by"), await page.isChecked("#edges")];
  await feed("cube");
  assert.deepEqual(await state(), ["cell", true]);
  await feed("strata");
  assert.deepEqual(await state(), ["layer", true]);
  await page.selectOption("#color-by", "age");
  await page.uncheck("#edges");
  await feed("cube");
  assert.deepEqual(await state(), ["cell", false]);
  await feed("strata");
  assert.deepEqual(await state(), ["age", false]);
  await call("refit");
  await feed("strata");
  assert.deepEqual(await state(), ["layer", true]);
  await close();
});

test("the camera holds while a timeline and a legend come and go, on a phone too", async () => {
  const { page, feed, call, close } = await openEmbedded({ viewport: { width: 390, height: 500 } });
  await feed("cube");
  const before = await call("toScreen", [1, 1, 1]);
  await feed("growing");
  assert.ok(await page.isVisible("#timeline"));
  allNear(await call("toScreen", [1, 1, 1]), before, 1e-9);
  await close();
});

test("a selection passes to the next model, if that has the cell", async () => {
  const { page, feed, call, click, facts, close } = await openEmbedded();
  await feed("strata");
  await click(await call("toScreen", [4, 1.5, 0]));
  for (const frame of [0, 1]) await feed("strata", frame, frame + 1);
  assert.equal((await facts()).Name, "shale/east");
  await feed("cube");
  assert.ok(await page.isHidden("#inspector"));
  await click([380, 300]);
  const { title } = await facts();
  await feed("half");
  assert.deepEqual([(await facts()).title, (await facts()).Volume], [title, "0.125"]);
  await close();
});

test("points and rays are in the scene's coordinates, however it is drawn", async () => {
  const { page, feed, call, click, facts, close } = await openEmbedded();
  for (const [run, corner] of [
    ["tall", [1, 1, 1]],
    ["tesseracts", [1, 1, 1, 1]],
  ]) {
    await call("refit");
    await feed(run);
    const inside = corner.map((x, i) => x - [0.03, 0.03, 0, 0][i]);
    await click(await call("toScreen", inside));
    await page.click('#chain button:text-is("Vertex")');
    assert.equal((await facts()).Position, "1, 1, 1");

    const point = [0.3, 0.8, -0.2];
    const { origin, direction } = await call("rayAt", await call("toScreen", point));
    const length = Math.hypot(...origin.map((x, i) => x - point[i]));
    assert.ok(length > 2);
    const reached = origin.map((x, i) => x + length * direction[i]);
    allNear(reached, point, 1e-9);
  }
  await close();
});

test("the host page keeps its clicks, keys and styles", async () => {
  const { page, feed, call, click, close } = await openEmbedded();
  await feed("cube");
  await page.evaluate(() => {
    window.viewer.hooks.clicked = (at) => Boolean((window.taken = at));
    const own = `<aside id="own"><section><textarea></textarea><nav data-own-keys><button>b`;
    document.body.insertAdjacentHTML("afterbegin", own);
  });
  await click([300, 300]);
  allNear(await page.evaluate(() => window.taken), [300, 300], 1);
  assert.ok(await page.isHidden("#inspector"));
  for (const own of ["textarea", "#own button"]) {
    await page.press(own, "e");
    assert.ok(await page.isChecked("#edges"));
  }
  const styles = await page.$eval("#own section", (section) => {
    const { padding, color } = getComputedStyle(section);
    return [padding, color, getComputedStyle(section.lastChild).position];
  });
  assert.deepEqual(styles, ["0px", "rgb(1, 2, 3)", "static"]);
  await call("setTitle", "<b>moss");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  assert.equal(await page.textContent("h1"), "<b>moss");
  assert.match(download.suggestedFilename(), /moss\.png$/);
  await close();
});

test("a fit includes the points of `alsoFit`, which renew it until the view is another's", async () => {
  const { page, feed, call, settled, close } = await openEmbedded();
  const fit = (points) => page.evaluate((points) => void (window.viewer.alsoFit = points), points);
  const isSeen = async (point) => {
    const [x, y] = await call("toScreen", point);
    return x > 0 && x < 800 && y > 0 && y < 660;
  };
  const spot = () => call("toScreen", [1, 1, 1]);
  const [beside, above] = [
    [9, 0, 0],
    [0, 40],
  ];
  // It lies behind the eye of a plain fit.
  const before = [12, 6, 15];

  await fit([beside]);
  await feed("cube");
  assert.deepEqual([await isSeen(beside), await isSeen(above)], [true, false]);
  await fit([before, above, [NaN, 0, 0]]);
  for (const point of [before, above, [-1, -1, -1]]) assert.ok(await isSeen(point), `${point}`);
  await fit([]);
  assert.ok(!(await isSeen(beside)));

  for (const takeOver of [() => page.mouse.wheel(0, -50), () => feed("half")]) {
    await page.mouse.move(600, 300);
    await takeOver();
    await page.evaluate(() => new Promise(requestAnimationFrame));
    await settled();
    const kept = await spot();
    await fit([above]);
    assert.deepEqual(await spot(), kept);
    await page.keyboard.press("r");
    assert.ok(await isSeen(above));
    await fit([]);
    await page.click("#reset");
    assert.ok(!(await isSeen(above)));
  }
  await call("refit");
  await feed("cube");
  await fit([above]);
  assert.ok(await isSeen(above));
  await close();
});
