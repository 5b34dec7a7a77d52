// Starts `cellwright live` in a folder of its own, and opens its page.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

export async function openWorkbench(browser, words, files = {}, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), "workbench-"));
  const save = (name, text) => writeFileSync(join(folder, name), text);
  Object.entries(files).forEach((file) => save(...file));
  const server = spawn(resolve(process.env.CELLWRIGHT), ["live", "--no-open", ...words], {
    cwd: folder,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const end = () => server.kill();
  process.once("exit", end);
  const { value: address } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
  assert.ok(address, `cellwright live ${words.join(" ")} did not start`);

  const page = await browser.newPage({ viewport: { width: 1500, height: 800 }, ...options });
  const trouble = [];
  page.setDefaultTimeout(Number(process.env.TIMEOUT_MS ?? 60_000));
  page.on("console", (line) => {
    // The browser reports each refusal, which the page expects.
    if (line.type() === "error" && !/status of 4/.test(line.text())) trouble.push(line.text());
  });
  page.on("pageerror", (error) => trouble.push(error.stack));
  page.on("dialog", (dialog) => {
    if (dialog.type() !== "beforeunload") trouble.push("a dialog opened");
    dialog.accept();
  });
  page.on("request", (sent) => {
    if (!sent.url().startsWith(address) && !/^(data|blob):/.test(sent.url()))
      trouble.push(sent.url());
  });
  await page.goto(address);

  /** Waits for something in the page, and else fails with what the page says. */
  const until = (holds, given) =>
    page.waitForFunction(holds, given).catch(async () => {
      const texts = await page
        .locator("#live-banner, #live-state, #live-command, #summary")
        .allTextContents();
      assert.fail([`not reached: ${given}`, ...texts, ...trouble].join("\n"));
    });
  /** Waits for the run to be in that state, with this in its command. */
  const reaches = async (state, text = "") => {
    await until(
      ([state, text]) =>
        document.getElementById("live-state")?.dataset.state === state &&
        document.getElementById("live-command").textContent.includes(text),
      [state, text],
    );
    assert.deepEqual(trouble, []);
  };
  /** Waits until the viewer counts so many cells in the model that it shows. */
  const counts = (word, count) =>
    until(
      ([word, count]) =>
        [...document.querySelectorAll("#summary dt")].some(
          (term) =>
            term.textContent === word &&
            term.nextSibling.textContent.replace(/\D/g, "") === String(count),
        ),
      [word, count],
    );
  /** The box round what is drawn, in the page's pixels. */
  const drawn = () =>
    page.evaluate(() => {
      const canvas = document.getElementById("picture");
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      // WebGL keeps a drawing only until it is shown, so it is copied in the frame that draws it.
      document.getElementById("settings").dispatchEvent(new Event("input"));
      return new Promise((done) =>
        requestAnimationFrame(() => {
          copy.drawImage(canvas, 0, 0);
          const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
          const { x, y } = canvas.getBoundingClientRect();
          let [left, right, top, bottom] = [Infinity, 0, Infinity, 0];
          for (let pixel = 0; pixel < data.length / 4; pixel++) {
            if (data[4 * pixel + 3] < 64) continue;
            const [column, row] = [
              x + (pixel % canvas.width),
              y + Math.floor(pixel / canvas.width),
            ];
            [left, right, top, bottom] = [
              Math.min(left, column),
              Math.max(right, column),
              Math.min(top, row),
              row,
            ];
          }
          done({ left, right, top, bottom, width: right - left, height: bottom - top });
        }),
      );
    });
  const close = async () => {
    await page.close();
    server.kill();
    await once(server, "exit");
    process.off("exit", end);
    rmSync(folder, { recursive: true });
    assert.deepEqual(trouble, []);
  };
  const card = (name) => page.locator(`.live-card[aria-label="${name}"]`);
  const command = () => page.textContent("#live-command");
  return { page, folder, save, reaches, counts, drawn, card, command, close };
}
