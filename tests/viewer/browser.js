// Opens viewer pages in Chromium, and watches them for errors and requests.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const launch = () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
  });

export async function open(browser, file, options = {}) {
  const viewport = { width: 1072, height: 660 };
  const page = await browser.newPage({ viewport, offline: true, ...options });
  const [address, trouble] = [pathToFileURL(file).href, []];
  page.setDefaultTimeout(120_000);
  page.on("console", (line) => line.type() === "error" && trouble.push(line.text()));
  page.on("console", (line) => /INVALID_/.test(line.text()) && trouble.push(line.text()));
  page.on("pageerror", (error) => trouble.push(error.stack));
  page.on("dialog", (dialog) => trouble.push("a dialog opened") && dialog.dismiss());
  page.on("request", (sent) => sent.url() !== address && trouble.push(`request: ${sent.url()}`));

  const settled = async () => {
    await page.waitForFunction(() => {
      const status = document.getElementById("status");
      const failed = !status.hidden && !status.textContent.startsWith("Loading");
      return failed || (status.hidden && document.body.ariaBusy === "false");
    });
    assert.deepEqual(trouble, []);
  };
  await page.goto(address);
  await settled();

  /** The pixels on the canvas. */
  const picture = async () => {
    await settled();
    const { width, bytes } = await page.evaluate(() => {
      const canvas = document.getElementById("picture");
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      return new Promise((done) => {
        // WebGL keeps a drawing only until it is shown, so it is copied in the frame that draws it.
        document.getElementById("settings").dispatchEvent(new Event("input"));
        requestAnimationFrame(() => {
          copy.drawImage(canvas, 0, 0);
          const reader = new FileReader();
          reader.onload = () => done({ width: canvas.width, bytes: reader.result.split(",")[1] });
          reader.readAsDataURL(
            new Blob([copy.getImageData(0, 0, canvas.width, canvas.height).data]),
          );
        });
      });
    });
    return new Picture(width, Buffer.from(bytes, "base64"));
  };
  const click = async ([x, y]) => {
    await page.locator("#picture").click({ position: { x, y } });
    await settled();
  };
  const facts = async () => {
    await settled();
    const [terms, texts] = await Promise.all(
      ["dt", "dd"].map((tag) => page.locator(`#facts ${tag}`).allTextContents()),
    );
    const title = await page.textContent("#selected");
    return { title, ...Object.fromEntries(terms.map((term, i) => [term, texts[i]])) };
  };
  const close = () => settled().then(() => page.close());
  return { page, settled, picture, click, facts, close };
}

/** The page that a pipeline writes. Its words are parted by spaces, unless they come as a list. */
export function pageOf(name, ...words) {
  const file = join(process.env.PAGES, `${name}.html`);
  const pipeline = words.flatMap((word) => (Array.isArray(word) ? word : word.split(" ")));
  execFileSync(process.env.CELLWRIGHT, ["run", ...pipeline, "!", "write", file], { stdio: "pipe" });
  return file;
}

/** The strata are 6 by 4 in their last frame. `place` says where a point of them is drawn. */
export async function openStrata(browser, options) {
  const view = await open(browser, join(process.env.PAGES, "strata.html"), options);
  const box = (await view.picture()).drawn();
  const place = (x, y) => [box.left + (x / 6) * box.width, box.bottom - (y / 4) * box.height];
  return { ...view, box, place };
}

/** The pixels of the picture that the page saves. */
export async function savedPicture(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  const { width, bytes } = await page.evaluate(
    async (src) => {
      const image = Object.assign(new Image(), { src });
      await image.decode();
      const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
      pen.drawImage(image, 0, 0);
      const reader = new FileReader();
      reader.readAsDataURL(new Blob([pen.getImageData(0, 0, image.width, image.height).data]));
      await new Promise((done) => (reader.onload = done));
      return { width: image.width, bytes: reader.result.split(",")[1] };
    },
    `data:image/png;base64,${readFileSync(await download.path(), "base64")}`,
  );
  return new Picture(width, Buffer.from(bytes, "base64"));
}

class Picture {
  constructor(width, bytes) {
    Object.assign(this, { width, bytes });
  }

  at([x, y]) {
    const first = 4 * (Math.round(y) * this.width + Math.round(x));
    return [...this.bytes.subarray(first, first + 4)];
  }

  /** The places of the pixels whose colour passes a test. */
  where(passes) {
    const places = [];
    for (let pixel = 0; pixel < this.bytes.length / 4; pixel++) {
      if (!passes(this.bytes.subarray(4 * pixel, 4 * pixel + 4))) continue;
      places.push([pixel % this.width, Math.floor(pixel / this.width)]);
    }
    return places;
  }

  /** The number of pixels drawn, and the box around them. */
  drawn() {
    const box = { area: 0, left: Infinity, right: 0, top: Infinity, bottom: 0 };
    for (let pixel = 0; pixel < this.bytes.length / 4; pixel++) {
      if (this.bytes[4 * pixel + 3] < 128) continue;
      const [x, y] = [pixel % this.width, Math.floor(pixel / this.width)];
      [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x + 1)];
      [box.top, box.bottom] = [Math.min(box.top, y), y + 1];
      box.area++;
    }
    return { ...box, width: box.right - box.left, height: box.bottom - box.top };
  }
}

export const near = (found, wanted, slack) =>
  assert.ok(Math.abs(found - wanted) <= slack, `${found} is not within ${slack} of ${wanted}`);
export const allNear = (found, wanted, slack) => wanted.forEach((x, i) => near(found[i], x, slack));
export const sameColor = (found, wanted) => allNear(found, wanted, 2);
export const isHighlighted = ([red, green]) => red > green + 50;
