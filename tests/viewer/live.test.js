// Drives `cellwright live` in Chromium. CELLWRIGHT is the program.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { after, test } from "node:test";
import { launch } from "./browser.js";
import { openWorkbench } from "./workbench.js";

const PROGRAM = resolve(process.env.CELLWRIGHT);
const HOSTILE = "<img src=x onerror=alert(1)>&'<!--";
const browser = await launch();
after(() => browser.close());

const near = (found, wanted, slack) =>
  assert.ok(Math.abs(found - wanted) <= slack, `${found} is not within ${slack} of ${wanted}`);
const example = (...words) => execFileSync(PROGRAM, ["example", ...words]).toString();
const prism = (sides) =>
  `/height 1 def % of the block\n[ (0,0) (1,0) ${["(1,1)", "(0.5,2)", "(0,1)"].slice(0, sides - 2).join(" ")} ]\n` +
  "poly2doubleface\n0 0 height vector3 extrude\n";

/** Opens a workbench, which is closed when the test ends. */
async function open(t, line, files, options) {
  const bench = await openWorkbench(browser, line.split(" ").filter(Boolean), files, options);
  t.after(bench.close);
  const { page, folder } = bench;
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const shell = (script) => {
    const env = { ...process.env, PATH: `${dirname(PROGRAM)}:${process.env.PATH}` };
    return execFileSync("sh", ["-c", script], { cwd: folder, env, stdio: "pipe" }).toString();
  };
  const read = (name) => readFileSync(join(folder, name), "latin1");
  return { ...bench, press, shell, read, files: () => readdirSync(folder).sort() };
}

test("a slider changes the model from its stage on, and the camera stays", async (t) => {
  const line = "polygon --sides 4 ! transform --scale 1 ! midpoint --levels 1 ! write out.obj";
  const { page, card, reaches, counts, drawn, files, command, press } = await open(t, line);
  await reaches("done", line);
  const before = await drawn();
  const slider = card("midpoint").getByRole("slider", { name: "levels" });
  await slider.focus();
  await page.keyboard.press("ArrowRight");
  await reaches("done", "midpoint --levels 2 ! write out.obj");
  await counts("Faces", 32);
  assert.equal(await page.locator(".live-reused").count(), 2);

  const dragged = card("polygon").getByRole("slider", { name: "radius" });
  await dragged.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await dragged.boundingBox();
  await page.mouse.move(x + width / 3, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 5, y + height / 2, { steps: 6 });
  await page.mouse.up();
  const radius = await card("polygon").getByLabel("radius, as a number").inputValue();
  await reaches("done", `--radius ${radius} `);
  assert.ok(radius < 0.8);
  near((await drawn()).width, radius * before.width, 4);

  await press("Undo (Ctrl-Z)");
  await reaches("done", "--sides 4 ! transform");
  await page.reload();
  await counts("Faces", 32);
  assert.match(await command(), /--levels 2/);
  assert.deepEqual(files(), []);
});

test("stages are chosen, added, moved, switched off and removed", async (t) => {
  const { page, card, reaches, counts, press } = await open(t, "");
  await page.locator("#live-gallery").getByRole("button", { name: "cube", exact: true }).click();
  await counts("Faces", 6);
  for (const name of ["dual", "catmull-clark"]) {
    await press("Add a stage");
    await page.keyboard.type(`${name}\n`);
    await reaches("done", name);
  }
  await counts("Vertices", 98);
  await press("Move catmull-clark up");
  await counts("Vertices", 96);
  await card("catmull-clark").getByLabel("Run catmull-clark").uncheck();
  await reaches("done", "run cube ! dual");
  await counts("Faces", 8);
  await press("Remove cube");
  await reaches("failed");
  assert.match(await card("dual").textContent(), /needs a scene/);
  await counts("Faces", 8);
});

test("a file that is saved, broken and mended is followed", async (t) => {
  const { page, save, reaches, counts, press, read, card } = await open(t, "a.gml --control", {
    "a.gml": prism(3),
  });
  await counts("Faces", 5);
  save("a.gml", prism(4));
  await counts("Faces", 6);
  save("a.gml", prism(5).replace("poly2doubleface", `"${HOSTILE}" poly2doubleface`));
  await reaches("failed");
  await press("Show line 3");
  const editor = page.getByLabel("The model's text");
  const [mark, text] = [await page.locator(".live-mark").boundingBox(), await editor.boundingBox()];
  near(mark.y - text.y, 2 * mark.height, 1);
  await counts("Faces", 6);
  save("a.gml", prism(5));
  await counts("Faces", 7);
  await page.locator(".live-mark").waitFor({ state: "hidden" });

  // In the page, an edit is run at once, and written only when asked.
  await editor.fill(`${prism(3)}nonsense\n`);
  await reaches("failed", "nonsense");
  assert.match(await page.textContent("#live-editor .live-error"), /a\.gml:5:/);
  await editor.fill(prism(3));
  await counts("Faces", 5);
  assert.equal(read("a.gml"), prism(5));
  save("a.gml", prism(4));
  await counts("Faces", 6);
  await press("Bring my edit back");
  await counts("Faces", 5);
  await press("Save");
  await page.waitForFunction(() =>
    document.getElementById("live-command").textContent.startsWith("cellwright"),
  );
  assert.equal(read("a.gml"), prism(3));

  await card("gml").getByLabel("height, as a number").fill("2.5");
  await reaches("done", "--define height=2.5");
});

test("no edit, and no save from elsewhere, is lost in silence", async (t) => {
  const { page, folder, save, reaches, counts, press, read } = await open(t, "a.gml --control", {
    "a.gml": prism(3),
  });
  await counts("Faces", 5);
  await press("Edit");
  const editor = page.getByLabel("The model's text");
  // The save comes while the user is still typing.
  await editor.press("Control+End");
  const typing = page.keyboard.type(`% ${"x".repeat(20)}`, { delay: 40 });
  save("a.gml", prism(4));
  await typing;
  await counts("Faces", 6);
  await page.locator("#live-editor", { hasText: "saved elsewhere" }).waitFor();
  await editor.blur();
  while (await page.getByRole("button", { name: "Undo" }).isEnabled()) {
    await press("Undo (Ctrl-Z)");
    assert.doesNotMatch(await page.textContent("#live-command"), /\(1,1\) \]/);
  }
  await page.reload();
  await page.locator("#live-banner", { hasText: "saved elsewhere" }).waitFor();
  await press("Show it");
  await press("Discard it");

  await editor.fill(prism(5));
  await editor.blur();
  rmSync(join(folder, "a.gml"));
  await page.waitForResponse(/model$/);
  await press("Save");
  await page.locator("#live-editor button:disabled", { hasText: "Save" }).waitFor();
  assert.equal(read("a.gml"), prism(5));
  await reaches("done");
});

test("a pipeline file is followed too", async (t) => {
  const stages = (sides) => `[[stage]]\nrun = "prism"\nsides = ${sides}\n`;
  const { page, save, counts } = await open(t, "p.toml", { "p.toml": stages("[") });
  await page.locator("#live-banner", { hasText: "p.toml:3" }).waitFor();
  save("p.toml", stages(5));
  await counts("Faces", 7);
  save("p.toml", `${stages(5)}colour = 1`);
  await page.locator("#live-banner", { hasText: "p.toml:4" }).waitFor();
  save("p.toml", stages(9));
  await counts("Faces", 11);
  assert.equal(await page.textContent("#live-banner"), "");

  await page.getByLabel("sides, as a number").fill("4");
  await counts("Faces", 6);
  const address = page.url();
  await page.goto("about:blank");
  save("p.toml", stages(6));
  await page.goto(address);
  await counts("Faces", 8);
  await page.locator("#live-banner", { hasText: "has replaced your changes" }).waitFor();
});

test("the attractor follows a control point", async (t) => {
  const { page, reaches, drawn, shell, command, press, files } = await open(
    t,
    "bcifs --preset curve --roughness 0",
  );
  await reaches("done", "curve");
  const centre = async (index) => {
    const { x, y, width, height } = await page.locator(".live-handle").nth(index).boundingBox();
    return [x + width / 2, y + height / 2];
  };
  // The parabola runs from (0, 0) to (2, 0), and rises half as high as its middle point.
  const [start, end, box] = [await centre(0), await centre(2), await drawn()];
  const unit = (end[0] - start[0]) / 2;
  near(box.left, start[0], 3);
  near(box.height, 0.75 * unit, 4);
  await page.mouse.move(...end);
  await page.mouse.down();
  await page.mouse.move(end[0] - 0.5 * unit, end[1], { steps: 8 });
  await page.mouse.up();
  await reaches("done", "[1.5, 0]]");
  near((await drawn()).width, 1.5 * unit, 5);
  assert.deepEqual(files(), []);
  const dragged = await command();
  await press("Undo (Ctrl-Z)");
  await reaches("done", "--preset curve");
  near(JSON.parse(shell(`${dragged} ! info --json`)).bounds[1][0], 1.5, 1e-9);
});

test("a click on a GML model calls its function with the point under the pointer", async (t) => {
  const program = `[ (0,0) (1,0) (1,1) (0,1) ] poly2doubleface (0,0,1) extrude pop (0,1,0) (0,0,1) setview
    { usereg pop pop dup getX exch getY !y !x
      [ :x :y 2 vector3 dup (0.01,0,0) add dup (0,0.01,0) add ] poly2doubleface (0,0,1) extrude pop
    } pickmesh pop`;
  const { page, reaches, counts, drawn, shell, command } = await open(t, "a.gml --control", {
    "a.gml": program,
  });
  await counts("Faces", 6);
  await reaches("done");
  const { left, bottom, width, height } = await drawn();
  await page.mouse.click(left - 30, bottom);
  await page.mouse.click(left + 0.25 * width, bottom - 0.625 * height);
  await reaches("done", "--pick");
  await counts("Faces", 11);
  assert.equal((await command()).match(/--pick/g).length, 1);
  const obj = shell(`${await command()} ! select 'z > 1.5' ! write - --format obj`);
  const [x, y] = obj
    .match(/^v (.*)/m)[1]
    .split(" ")
    .map(Number);
  near(x, 0.25, 0.02);
  near(y, 0.625, 0.02);
});

test("frames appear as they are made, and a run can be stopped", async (t) => {
  const { page, reaches, press } = await open(t, "auxin --growth 0 --time 1e6 --frames 100000");
  await page.waitForFunction(() => Number(document.getElementById("frame").max) >= 2);
  await page.locator("#live-panel progress[value]").waitFor();
  await press("Stop");
  await reaches("stopped");
  assert.match(await page.textContent("#live-state"), /Stopped early, \d+ frames/);
});

test("a dropped mesh is checked and converted, and the command gives the same bytes", async (t) => {
  const { page, counts, card, press, read, files, shell, reaches } = await open(t, "cube");
  await counts("Faces", 6);
  const obj = `o ${HOSTILE}\nv 0 0 0\nv 2 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\nf 1 4 2\n`;
  await page.evaluate(
    ([name, text]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    [`é ${HOSTILE}.obj`, obj],
  );
  await reaches("done", "! check");
  await counts("Faces", 2);
  assert.match(await card("check").locator("dl").textContent(), /holes1.*printableno/);
  assert.equal(await page.textContent("#title"), `é ${HOSTILE}.obj`);
  assert.deepEqual(files(), []);

  await press("Export…");
  await page.getByLabel("Format", { exact: true }).selectOption("stl");
  await page.locator("#live-export").getByLabel("ascii", { exact: true }).check();
  await press("Write");
  await page.locator("#live-export .live-done").waitFor();
  const written = read("model.stl");
  assert.equal(written.match(/facet normal/g).length, 2);
  assert.match(written, /vertex 2\S* 0\S* 0/);
  shell(`rm model.stl\n${await page.textContent("#live-export pre")}`);
  assert.equal(read("model.stl"), written);
  await press("Write");
  await press("Replace it");
  await page.locator("#live-export .live-done").waitFor();

  await page.getByLabel("Format", { exact: true }).selectOption("toml");
  await press("Write");
  await page.locator("#live-export .live-done").waitFor();
  assert.match(shell("cellwright run model.toml"), /2 faces/);
});

test("a model file's values and a stranger's flags have controls", async (t) => {
  const plugin = join(dirname(PROGRAM), "deps", "libfrozen.so");
  const model = `${example("ifs", "sierpinski").replace(/^depth.*/m, "depth = 1")}`;
  const { card, reaches, counts, drawn, command } = await open(
    t,
    `--plugin ${plugin} m.toml ! stretch`,
    { "m.toml": model },
  );
  await counts("Faces", 3);
  assert.equal(await card("ifs").getByRole("slider", { name: "depth" }).inputValue(), "1");
  await reaches("done");
  const before = await drawn();
  await card("stretch").getByRole("slider", { name: "factor" }).fill("0.5");
  await reaches("done", "stretch --factor 0.5");
  near((await drawn()).width, before.width / 2, 3);

  await card("ifs").locator("summary", { hasText: "state 1" }).click();
  await card("ifs").getByLabel("maps 2 offset 1, as a number").fill("1");
  await reaches("done", "cat > m.toml");
  assert.match(await command(), /offset = \[1, /);
  near((await drawn()).width, 0.75 * before.width, 3);
});
