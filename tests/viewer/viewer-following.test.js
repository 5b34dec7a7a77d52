// A picked cell through the frames, and the plots.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { Pedigree } from "../../formats/pictures/viewer/descent.js";
import { isHighlighted, launch, near, open, openStrata, pageOf } from "./browser.js";

const browser = await launch();
after(() => browser.close());

/** The heights of a chart's points, from 0 at its bottom to 1 at its top. */
async function heightsOf(chart) {
  const path = await chart.locator("path").getAttribute("d");
  return [...path.matchAll(/[ML]\S+ ([\d.]+)/g)].map(([, y]) => 1 - Number(y));
}

test("a cell of a tissue is followed to its descendants, and back to its ancestor", async () => {
  const file = pageOf("divide", "divide --cells 32 --frames 4");
  const { page, picture, click, facts, close } = await open(browser, file);
  const { left, top, width, height } = (await picture()).drawn();
  const spot = [left + 0.42 * width, top + 0.27 * height];
  await page.fill("#frame", "1");
  await picture();
  await click(spot);
  const mother = await facts();

  // This tissue does not grow, so the descendants tile their ancestor.
  await page.fill("#frame", "3");
  const family = await facts();
  assert.equal(family.title, `Cell ${mother.cell_id}`);
  assert.equal(await page.textContent("#kin"), `Its ${family.Faces} descendants in this frame.`);
  near(Number(family.Area), Number(mother.Area), 1e-5);

  await click(spot);
  const daughter = await facts();
  await page.fill("#frame", "1");
  assert.equal((await facts()).cell_id, mother.cell_id);
  assert.equal(await page.textContent("#kin"), "Its ancestor in this frame.");
  assert.equal(await page.textContent("#own-plot output"), mother.Area);
  await page.fill("#frame", "3");
  assert.deepEqual(await facts(), daughter);
  await page.selectOption("#quantity", "generation");
  await facts();
  assert.equal(await page.textContent("#own-plot output"), daughter.generation);
  assert.equal((await heightsOf(page.locator("#own-plot"))).length, 4);
  await close();
});

test("the gaps between cells are not taken for the cell that they were cut from", async () => {
  const file = pageOf("auxin", "auxin --time 100 --frames 3");
  const { page, picture, click, facts, close } = await open(browser, file);
  const { left, top, width, height } = (await picture()).drawn();
  await page.fill("#frame", "0");
  await picture();
  let mother = {};
  for (let x = 8; x < 60 && mother.kind !== "cell"; x += 5) {
    await click([left + width / 2 + x, top + height / 2 + x / 3]);
    mother = await facts();
  }
  assert.equal(mother.kind, "cell");
  await page.fill("#frame", "2");
  assert.ok(Number((await facts()).Area) > Number(mother.Area));
  assert.match(await page.textContent("#kin"), /descendants/);
  await close();
});

test("descent is right or doubted, however deep it is and however few the frames", () => {
  let seed = 1;
  const random = (count) => (seed = (seed * 48271) % 2147483647) % count;
  const all = [{ id: 1, mother: { id: 0 }, clone: 1, generation: 0, path: 1 }];
  const [living, pedigree, seen] = [[all[0]], new Pedigree(), new Set()];
  for (let step = 0; step < 400; step++) {
    const [mother] = living.splice(Math.max(0, living.length - 1 - random(3)), 1);
    for (const digit of [0, 1]) {
      const generation = mother.generation + 1;
      const path = generation <= 52 ? 2 * mother.path + digit : mother.path;
      all.push({ id: all.length + 1, mother, clone: 1, generation, path });
      living.push(all.at(-1));
    }
    if (step % 4 !== 3) continue;
    const column = (name, read) => ({ name, domain: 2, values: living.map(read) });
    const columns = [column("cell_id", (c) => c.id), column("parent_id", (c) => c.mother.id)];
    pedigree.add({ columns }, 2);
    living.forEach((cell) => seen.add(cell));
  }
  const descends = ({ mother }, old) =>
    Boolean(mother) && (mother === old || descends(mother, old));
  let deepAndKnown = 0;
  for (const old of seen) {
    for (const young of living) {
      const found = pedigree.descends(young, old);
      if (found === undefined) assert.ok(old.generation > 52);
      else assert.equal(found, descends(young, old));
      if (found && old.generation > 52) deepAndKnown++;
    }
  }
  assert.ok(deepAndKnown > 100);
});

test("an organism's cell is followed as a vertex, and a block by its names", async () => {
  const organism = await open(browser, pageOf("organism", "sds --time 3 --frames 3"));
  await organism.page.fill("#frame", "0");
  const { left, top, width, height } = (await organism.picture()).drawn();
  await organism.click([left + width / 2, top + height / 2]);
  await organism.page.click('#chain button:text-is("Vertex")');
  const { title } = await organism.facts();
  await organism.page.fill("#frame", "2");
  const later = await organism.facts();
  assert.deepEqual([later.title, later.age], [title, "3"]);
  await organism.close();

  const { page, place, click, facts, close } = await openStrata(browser);
  await click(place(4, 1.5));
  await page.fill("#frame", "0");
  assert.equal((await facts()).Cells, "none in this frame");
  await page.fill("#frame", "2");
  assert.deepEqual([(await facts()).title, (await facts()).age], ["shale/east", "2.5"]);
  await close();
});

test("a name comes from those that `parents` lists, and from those above it", () => {
  const pedigree = new Pedigree();
  const column = (name, texts) => ({ name, domain: 2, values: [0, 1], texts });
  const columns = [column("name", ["a/3", "a/3/1"]), column("parents", ["a/1/2 + a/2", "a/3"])];
  pedigree.add({ columns }, 2);
  assert.deepEqual([...pedigree.forebears("a/3/1")].sort(), ["a", "a/1", "a/1/2", "a/2", "a/3"]);
});

test("series are plotted clear of the model, mark the frame, and scrub", async () => {
  const { page, box, settled, close } = await openStrata(browser);
  const chart = page.locator("figure", { hasText: "measure" });
  (await heightsOf(chart)).forEach((height, frame) => near(height, frame / 3, 1e-3));
  assert.deepEqual(await chart.locator("small, output").allTextContents(), ["24", "24", "6"]);
  const area = await chart.locator(".area").boundingBox();
  assert.ok(box.bottom < area.y);
  await page.mouse.click(area.x + 0.4 * area.width, area.y + 10);
  await settled();
  assert.equal(await page.textContent("#count"), "2 / 4");
  assert.equal(await chart.locator("output").textContent(), "12");
  near((await chart.locator("i").boundingBox()).x, area.x + area.width / 3, 1);
  await page.click("#show-plots");
  assert.ok(await page.isHidden("#plots"));
  await close();
});

test("with a lineage, an organism's cell is followed to its daughters, also as a sphere", async () => {
  const model = join(process.env.PAGES, "doubling.toml");
  const rules = `rules = ["generation == 0 and age > 0.1 -> divide(normal)"]`;
  writeFileSync(model, `time = 0.4\n${rules}\n[body]\nshape = "disc"\ncells = 12`);
  for (const flags of [[], ["--spheres"]]) {
    const file = join(process.env.PAGES, "doubling.html");
    const words = ["run", "sds", model, "--lineage", "--frames", "2", "!", "write", file, ...flags];
    execFileSync(process.env.CELLWRIGHT, words, { stdio: "pipe" });
    const { page, picture, click, facts, close } = await open(browser, file);
    await page.fill("#frame", "0");
    const drawn = (await picture()).where(([, , , alpha]) => alpha === 255);
    await click(drawn[drawn.length >> 4]);
    await page.click('#chain button:text-is("Vertex")');
    const mother = await facts();
    await page.fill("#frame", "1");
    const family = await facts();
    assert.deepEqual([family.title, family.Vertices], [`Cell ${mother.cell_id}`, "2"]);
    assert.equal(await page.textContent("#kin"), "Its 2 descendants in this frame.");
    const marked = (await picture()).where(isHighlighted).length;
    assert.ok(marked > (flags.length ? 3000 : 100), `${marked} pixels`);
    await close();
  }
});
