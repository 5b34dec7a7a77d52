// The panel beside the viewer, and how the workbench's parts hear of each other.

import { startViewer } from "../../formats/pictures/viewer/embed.js";
import { Card, FLICKER_MS, duration } from "./cards.js";
import { openDropped, watchDrops } from "./drop.js";
import { Editor, placeOfFault } from "./editor.js";
import { arrange, iconButton, make, remark, textButton } from "./elements.js";
import { showExport } from "./export.js";
import { showGallery, showStages } from "./gallery.js";
import { Handles } from "./handles.js";
import { Models } from "./models.js";
import { Pipeline } from "./pipeline.js";
import { Runner } from "./runner.js";
import { ask, faultText, request } from "./server.js";
/** @import { Catalog, Fault } from "./server.js" */

class Workbench {
  /** @type {Card[]} */
  #cards = [];
  #list = make("div", { id: "live-cards" });
  #state = make("output", { id: "live-state" });
  #progress = make("progress");
  #stop = textButton("Stop", () =>
    this.runner.status.state === "running" ? this.runner.stop() : this.runner.request(false),
  );
  #command = make("pre", { id: "live-command", tabIndex: 0 });
  #banner = make("div", { id: "live-banner", role: "alert" });
  #undo = iconButton("undo", "Undo (Ctrl-Z)", () => this.pipeline.undo());
  #showsHandles = make("input", {
    type: "checkbox",
    checked: true,
    onchange: () => this.#showControls(),
  });
  #handlesSwitch = make(
    "label",
    { className: "live-casting" },
    this.#showsHandles,
    "Control points",
  );
  /** What went wrong outside a run, such as with a pipeline file. */
  #complaint = "";
  /** The versions of the pipeline files, when the stages were taken from them. */
  #sources = "";
  #isPending = false;

  /** @param {Catalog} catalog */
  constructor(catalog) {
    this.view = startViewer();
    this.pipeline = new Pipeline(catalog);
    this.models = new Models(this.pipeline);
    this.runner = new Runner(this.pipeline, this.view);
    this.editor = new Editor(this.models, () => this.#showRun());
    this.handles = new Handles(this.models, this.view);
    this.#build();
    this.pipeline.changed = (goesOn) => {
      this.#complaint = "";
      this.runner.request(goesOn);
      this.pipeline.store();
      this.#showControls();
    };
    this.models.arrived = () => this.#showControls();
    this.runner.hooks.updated = () => this.#runChanged();
    this.runner.hooks.started = (versions, isAfterSaving) => {
      this.models.refresh(versions, isAfterSaving);
      this.#followSources(versions);
    };
    this.view.hooks.drawn = () => this.handles.place();
    this.view.hooks.clicked = (at) => this.#cast(at);
    watchDrops((files) => this.#take(files));
    addEventListener("keydown", (event) => this.#press(event));
    addEventListener(
      "beforeunload",
      (event) => this.runner.edited.length && event.preventDefault(),
    );
  }

  #build() {
    const { catalog } = this.pipeline;
    const files = make("input", { type: "file", multiple: true, hidden: true, id: "live-files" });
    files.addEventListener("change", () =>
      this.#take([...(files.files ?? [])]).then(() => (files.value = "")),
    );
    const copy = textButton("Copy", async () => {
      getSelection()?.selectAllChildren(this.#command);
      await navigator.clipboard.writeText(this.runner.command);
      copy.textContent = "Copied";
      setTimeout(() => (copy.textContent = "Copy"), 1200);
    });
    const help = make("input", {
      type: "checkbox",
      onchange: () => panel.classList.toggle("live-helped"),
    });
    const panel = make(
      "div",
      { id: "live-panel" },
      make(
        "header",
        {},
        textButton("Gallery", () => this.#showGallery()),
        textButton("Open…", () => files.click()),
        textButton("Export…", () => showExport(this.runner), "live-main"),
        make(
          "label",
          { className: "live-casting", title: "Show what each flag means" },
          help,
          "Help",
        ),
        this.#undo,
        files,
      ),
      make(
        "div",
        { className: "live-scroll" },
        this.#list,
        textButton(
          "Add a stage",
          () => showStages(catalog, (...chosen) => this.#add(...chosen)),
          "live-adder",
        ),
      ),
      make(
        "footer",
        {},
        make(
          "div",
          { className: "live-status" },
          this.#state,
          this.#progress,
          this.#stop,
          this.#handlesSwitch,
        ),
        make("div", { className: "live-command" }, this.#command, copy),
      ),
    );
    panel.dataset.ownKeys = this.editor.node.dataset.ownKeys = "";
    document.body.prepend(panel, this.editor.node);
    document.getElementById("picture")?.after(this.handles.node, this.#banner);
  }

  async start() {
    if (this.pipeline.restore()) return this.pipeline.changed(false);
    const opened = await ask("open", null);
    this.#open(opened, null);
    if (opened.document.stages.length + opened.document.sources.length === 0) this.#showGallery();
  }

  /** @type {(opened: {document: any, error: Fault | null}, origin: string | null) => void} */
  #open({ document, error }, origin) {
    // While a pipeline file is broken, the stages that it had stay.
    const stages = error ? this.pipeline.state.stages : document.stages;
    this.pipeline.replace({ ...document, stages }, origin);
    this.#complaint = error ? faultText(error) : "";
    this.#showControls();
  }

  #showGallery() {
    showGallery(this.pipeline.catalog, (stage, parameters) => {
      this.view.refit();
      this.#open(
        { document: { stages: [{ stage, parameters, off: false }], sources: [] }, error: null },
        null,
      );
    });
  }

  /** @param {File[]} files */
  async #take(files) {
    if (files.length === 0) return;
    document.querySelector("dialog")?.close();
    try {
      const opened = await openDropped(files);
      Object.assign(this.pipeline.state.drafts, opened.drafts);
      this.view.refit();
      this.#sources = "";
      this.#open(opened, opened.file);
    } catch (error) {
      this.#complaint = /** @type {Error} */ (error).message;
      this.#showRun();
    }
  }

  /** @type {(stage: string, parameters: Record<string, any>) => void} */
  #add(stage, parameters) {
    const id = this.pipeline.freeId;
    this.pipeline.change(({ stages }) => {
      // The stages that write come last.
      const place =
        stage === "write" ? stages.length : stages.findLastIndex((s) => s.stage !== "write") + 1;
      stages.splice(place, 0, { id, stage, parameters, off: false });
    });
    this.#cards.find((card) => card.id === id)?.node.scrollIntoView({ block: "nearest" });
  }

  /** Takes the stages anew if their file has changed. @param {Record<string, string>} versions */
  async #followSources(versions) {
    const { sources, origin } = this.pipeline.state;
    const before = this.#sources;
    this.#sources = sources.length > 0 ? JSON.stringify(sources.map((file) => versions[file])) : "";
    if (before && this.#sources && before !== this.#sources)
      this.#open(await ask("open", origin), origin);
  }

  /** Gives a click to the last stage that takes rays. @param {number[]} at */
  #cast(at) {
    const card = this.#cards.findLast(({ rays }) => rays);
    if (!card?.rays) return false;
    const [{ origin, direction }, { name }] = [this.view.rayAt(at), card.rays];
    const ray = [...origin, ...direction].map((x) => Number(x.toPrecision(7))).join();
    const { parameters } = this.pipeline.stage(card.id);
    this.pipeline.change(() => (parameters[name] = [parameters[name] ?? [], ray].flat()));
    return true;
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (!(event.ctrlKey || event.metaKey) || event.shiftKey || document.querySelector("dialog"))
      return;
    const isTyping = document.activeElement?.matches("textarea, input:not([type]), [type=text]");
    if (event.key === "s") {
      this.editor.commit();
      Promise.all(this.runner.edited.map((file) => this.models.save(file))).catch(({ message }) => {
        this.#complaint = message;
        this.#showRun();
      });
    } else if (event.key === "z" && !isTyping) {
      this.pipeline.undo();
    } else {
      return;
    }
    event.preventDefault();
  }

  #showControls() {
    const { stages } = this.pipeline.state;
    const actions = {
      edit: (/** @type {number} */ id) => this.editor.open(id),
      write: (/** @type {number} */ id) => showExport(this.runner, this.pipeline.stage(id)),
    };
    this.#cards = stages.map(
      (stage) =>
        this.#cards.find(({ id, name }) => id === stage.id && name === stage.stage) ??
        new Card(stage, this.models, actions),
    );
    arrange(
      this.#list,
      this.#cards.map(({ node }) => node),
    );
    this.#cards.forEach((card) => card.showControls());
    this.#undo.disabled = !this.pipeline.canUndo;
    this.#handlesSwitch.hidden = !this.handles.update(this.#showsHandles.checked);
    const [first] = stages;
    const title = String(
      first?.parameters.file ?? first?.parameters.preset ?? first?.stage ?? "Workbench",
    );
    this.view.setTitle(title.split("/").pop() ?? "");
    document.title = `${title.split("/").pop()} · Cellwright`;
    this.#showRun();
  }

  /** A run tells of much, so the panel follows it only a few times a second, and at its end. */
  #runChanged() {
    this.#state.dataset.state = this.runner.status.state;
    if (this.runner.status.state !== "running") return this.#showRun();
    if (this.#isPending) return;
    this.#isPending = true;
    setTimeout(() => {
      this.#isPending = false;
      this.#showRun();
      if (this.runner.status.state === "running") this.#runChanged();
    }, FLICKER_MS / 2);
  }

  #showRun() {
    const { status, command } = this.runner;
    const { state, failure, fraction, frames, seconds = 0 } = status;
    if (this.#command.textContent !== command) {
      this.#command.textContent = command;
      // An unsaved model's text comes before the command itself.
      this.#command.scrollTop = command.startsWith("cellwright") ? 0 : this.#command.scrollHeight;
    }
    /** @type {Record<string, unknown>} */
    let report = {};
    for (const card of this.#cards) {
      card.showRun(status, report);
      report = status.stages.get(card.id)?.made?.report ?? report;
    }
    const isRunning = state === "running";
    if (isRunning && performance.now() - status.began < FLICKER_MS) return;
    const working = this.#cards.find(({ id }) => id === status.working)?.name ?? "Running";
    const count =
      frames > 1 || (frames === 1 && state !== "done")
        ? `, ${frames} frame${frames > 1 ? "s" : ""}`
        : "";
    const texts = {
      running: working,
      done: duration(seconds),
      failed: "Failed",
      stopped: "Stopped early",
    };
    this.#state.textContent = this.#cards.length > 0 ? texts[state] + count : "No stages";
    this.#progress.hidden = !isRunning;
    if (fraction === undefined) this.#progress.removeAttribute("value");
    else this.#progress.value = fraction;
    Object.assign(this.#stop, {
      hidden: state === "done",
      textContent: isRunning ? "Stop" : "Run again",
    });
    this.editor.show(failure?.text ?? "");
    this.#showFault(this.#complaint || (failure?.text ?? ""), failure?.id);
  }

  /** @type {(text: string, id: number | undefined) => void} */
  #showFault(text, id) {
    const [displaced] = this.models.displaced.keys();
    const stage = id === undefined ? undefined : this.pipeline.stage(id);
    const own = stage && this.models.model(this.models.source(stage))?.name;
    const place = placeOfFault(text, [...(own ? [own] : []), ...this.runner.opened]);
    const isMarked = place && place.name === this.editor.name;
    const lines = text && !isMarked ? [remark("error", `${text} `)] : [];
    if (place && !isMarked) {
      const show = () => this.editor.open(place.name === own ? Number(id) : place.name);
      lines[0].append(textButton(`Show line ${place.line}`, show));
    }
    if (displaced && this.editor.node.hidden) {
      lines.push(
        remark("warning", `${displaced} was saved elsewhere, and that replaced your edit. `),
      );
      lines.at(-1)?.append(textButton("Show it", () => this.editor.open(displaced)));
    }
    if (this.#banner.textContent !== lines.map((line) => line.textContent).join("")) {
      this.#banner.replaceChildren(...lines);
    }
  }
}

// The viewer's own panel starts closed where both would leave little for the model.
document.body.classList.toggle("toggled", innerWidth < 1500 && innerWidth > 720);
new Workbench(await (await request("catalog")).json()).start();
