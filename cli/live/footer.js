// The foot of the panel: how the run stands, and its command.

import { duration } from "./cards.js";
import { make, textButton } from "./elements.js";
/** @import { Runner } from "./runner.js" */

export class Footer {
  #state = make("output", { id: "live-state" });
  #progress = make("progress");
  #command = make("pre", { id: "live-command", tabIndex: 0 });
  #stop = textButton("Stop", () =>
    this.runner.status.state === "running" ? this.runner.stop() : this.runner.request(false),
  );
  #copy = textButton("Copy", async () => {
    getSelection()?.selectAllChildren(this.#command);
    await navigator.clipboard.writeText(this.runner.command);
    this.#copy.textContent = "Copied";
    setTimeout(() => (this.#copy.textContent = "Copy"), 1200);
  });

  /** @param {Runner} runner @param {Node} extra It stands beside the state. */
  constructor(runner, extra) {
    this.runner = runner;
    const status = make(
      "div",
      { className: "live-status" },
      this.#state,
      this.#progress,
      this.#stop,
      extra,
    );
    this.node = make(
      "footer",
      {},
      status,
      make("div", { className: "live-command" }, this.#command, this.#copy),
    );
  }

  showCommand() {
    const { command, status } = this.runner;
    this.#state.dataset.state = status.state;
    if (this.#command.textContent === command) return;
    this.#command.textContent = command;
    // An unsaved model's text comes before the command itself.
    this.#command.scrollTop = command.startsWith("cellwright") ? 0 : this.#command.scrollHeight;
  }

  showState() {
    const { status, pipeline } = this.runner;
    const { state, fraction, frames, working, seconds = 0 } = status;
    const isRunning = state === "running";
    const running = (working && pipeline.stage(working)?.stage) || "Running";
    const texts = { running, done: duration(seconds), failed: "Failed", stopped: "Stopped early" };
    const count = frames > 1 ? `, ${frames} frames` : "";
    this.#state.textContent = pipeline.state.stages.length > 0 ? texts[state] + count : "No stages";
    this.#progress.hidden = !isRunning;
    if (fraction === undefined) this.#progress.removeAttribute("value");
    else this.#progress.value = fraction;
    Object.assign(this.#stop, {
      hidden: state === "done",
      textContent: isRunning ? "Stop" : "Run again",
    });
  }
}
