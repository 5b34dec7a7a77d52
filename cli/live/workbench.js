// The panel beside the viewer, and how the workbench's parts hear of each other.

import { startViewer } from "../../formats/pictures/viewer/embed.js";
import { Card, FLICKER_MS } from "./cards.js";
import { watchDrops } from "./drop.js";
import { Editor } from "./editor.js";
import { arrange, iconButton, make, textButton } from "./elements.js";
import { showExport } from "./export.js";
import { Footer } from "./footer.js";
import { showGallery, showStages } from "./gallery.js";
import { Handles } from "./handles.js";
import { Models } from "./models.js";
import { Notices } from "./notices.js";
import { Origin } from "./origin.js";
import { Pipeline } from "./pipeline.js";
import { Runner } from "./runner.js";
import { request } from "./server.js";
/** @import { Catalog } from "./server.js" */

class Workbench {
  /** @type {Card[]} */
  #cards = [];
  #list = make("div", { id: "live-cards" });
  #undo = iconButton("undo", "Undo (Ctrl-Z)", () => this.pipeline.undo());
  #isPending = false;

  /** @param {Catalog} catalog */
  constructor(catalog) {
    this.view = startViewer();
    this.pipeline = new Pipeline(catalog);
    this.models = new Models(this.pipeline);
    this.runner = new Runner(this.pipeline, this.view);
    this.editor = new Editor(this.models, () => this.notices.show());
    this.notices = new Notices(this.runner, this.editor);
    this.origin = new Origin(this.runner, this.notices);
    this.handles = new Handles(this.models, this.view);
    this.footer = new Footer(this.runner, this.handles.switch);
    this.#build();
    this.#connect();
  }

  #build() {
    const files = make("input", { type: "file", multiple: true, hidden: true, id: "live-files" });
    files.onchange = () =>
      this.origin.take([...(files.files ?? [])]).then(() => (files.value = ""));
    const help = make("input", {
      type: "checkbox",
      onchange: () => panel.classList.toggle("live-helped"),
    });
    const header = make(
      "header",
      {},
      textButton("Gallery", () => this.showGallery()),
      textButton("Open…", () => files.click()),
      textButton("Export…", () => showExport(this.runner), "live-main"),
      make("label", { className: "live-switch", title: "Show what each flag means" }, help, "Help"),
      this.#undo,
      files,
    );
    const adder = textButton("Add a stage", () => this.#showStages(), "live-adder");
    const stages = make("div", { className: "live-scroll" }, this.#list, adder, this.notices.idle);
    const panel = make("div", { id: "live-panel" }, header, stages, this.footer.node);
    panel.dataset.ownKeys = this.editor.node.dataset.ownKeys = "";
    document.body.prepend(panel, this.editor.node);
    document.getElementById("picture")?.after(this.handles.node, this.notices.node);
  }

  #connect() {
    const { pipeline, models, runner, view } = this;
    pipeline.changed = (goesOn) => {
      this.notices.clear();
      runner.request(goesOn);
      pipeline.store();
      this.#showControls();
    };
    models.arriving = () => this.editor.commit();
    models.arrived = () => this.#showControls();
    runner.hooks.updated = () => this.#runChanged();
    runner.hooks.started = (versions, isAfterSaving) => {
      models.refresh(versions, isAfterSaving);
      this.origin.follow(versions);
    };
    view.hooks.drawn = () => this.handles.place();
    view.hooks.clicked = (at) => this.#cast(at);
    watchDrops((files) => this.origin.take(files));
    addEventListener("keydown", (event) => this.#press(event));
    addEventListener("beforeunload", (event) => {
      this.editor.commit();
      if (pipeline.hasUnsavedText) event.preventDefault();
    });
  }

  showGallery() {
    showGallery(this.pipeline.catalog, (stage, parameters) => {
      const stages = [{ stage, parameters, off: false }];
      this.origin.open({ document: { stages, sources: [] } }, null);
    });
  }

  #showStages() {
    showStages(this.pipeline.catalog, (stage, parameters) => {
      const id = this.pipeline.freeId;
      this.pipeline.change(({ stages }) => {
        // The stages that write come last.
        const place = stages.findLastIndex((other) => stage === "write" || other.stage !== "write");
        stages.splice(place + 1, 0, { id, stage, parameters, off: false });
      });
      this.#cards.find((card) => card.id === id)?.node.scrollIntoView({ block: "nearest" });
    });
  }

  /** Gives a click on the model to the last stage that takes rays. @param {number[]} at */
  #cast(at) {
    const card = this.#cards.findLast(({ rays }) => rays);
    if (!card?.rays || !this.view.isOnModel(at)) return false;
    const [{ origin, direction }, { name }] = [this.view.rayAt(at), card.rays];
    const ray = [...origin, ...direction].map((x) => Number(x.toPrecision(7))).join();
    const { parameters } = this.pipeline.stage(card.id);
    this.pipeline.change(() => (parameters[name] = [parameters[name] ?? [], ray].flat()));
    return true;
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const isCommand = (event.ctrlKey || event.metaKey) && !event.shiftKey;
    if (!isCommand || document.querySelector("dialog")) return;
    const isTyping = document.activeElement?.matches("textarea, input:not([type]), [type=text]");
    if (event.key === "s") this.#save();
    else if (event.key === "z" && !isTyping) this.pipeline.undo();
    else return;
    event.preventDefault();
  }

  /** Saves what is in the editor, and what the stages use. */
  async #save() {
    await this.editor.save();
    try {
      for (const file of this.runner.edited) {
        if (file !== this.editor.name) await this.models.save(file);
      }
    } catch (error) {
      this.notices.say("error", /** @type {Error} */ (error).message);
    }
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
    this.handles.update();
    const { parameters = {}, stage = "Workbench" } = stages[0] ?? {};
    const title = String(parameters.file ?? parameters.preset ?? stage).replace(/.*\//, "");
    this.view.setTitle(title);
    document.title = `${title} · Cellwright`;
    this.#showRun();
    this.notices.show();
  }

  /** A run tells of much, so the panel follows it only a few times a second, and at its end. */
  #runChanged() {
    this.footer.showCommand();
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
    const { status } = this.runner;
    /** @type {Record<string, unknown>} */
    let report = {};
    for (const card of this.#cards) {
      card.showRun(status, report);
      report = status.stages.get(card.id)?.made?.report ?? report;
    }
    if (status.state === "running" && performance.now() - status.began < FLICKER_MS) return;
    this.footer.showState();
    this.notices.failure = status.failure;
    this.notices.show();
  }
}

// The viewer's own panel starts closed where both would leave little for the model.
document.body.classList.toggle("toggled", innerWidth < 1500 && innerWidth > 720);
const workbench = new Workbench(await (await request("catalog")).json());
if (!(await workbench.origin.start())) workbench.showGallery();
