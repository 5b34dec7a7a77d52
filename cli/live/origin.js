// Where the stages come from: the command line, the gallery or a drop. A pipeline file is followed.

import { openDropped } from "./drop.js";
import { ask, faultText } from "./server.js";
/** @import { Notices } from "./notices.js" */
/** @import { Stage } from "./pipeline.js" */
/** @import { Runner } from "./runner.js" */
/** @import { Fault } from "./server.js" */

/** @typedef {{document: {stages: Omit<Stage, "id">[], sources: string[]}, error?: Fault | null}} Opened */

/** @type {(stages: Omit<Stage, "id">[]) => string} */
const outlineOf = (stages) => JSON.stringify(stages.map((s) => [s.stage, s.parameters, s.off]));

export class Origin {
  /** @param {Runner} runner @param {Notices} notices */
  constructor({ pipeline, view }, notices) {
    this.pipeline = pipeline;
    this.view = view;
    this.notices = notices;
  }

  /** Goes on from before a reload, or else from the command line. Returns whether there is anything. */
  async start() {
    const { pipeline } = this;
    if (pipeline.restore()) pipeline.changed(false);
    else {
      this.open(await ask("open", null), null);
      pipeline.forget();
    }
    return pipeline.state.stages.length + pipeline.state.sources.length > 0;
  }

  /**
   * Starts on another model.
   * @type {(opened: Opened, origin: string | null) => void}
   */
  open({ document, error }, origin) {
    const [taken, fault] = [outlineOf(document.stages), error ? faultText(error) : ""];
    Object.assign(this.pipeline.kept, { versions: "", taken, fault });
    this.view.refit();
    this.pipeline.replace(document, origin);
    this.notices.show();
  }

  /** @param {File[]} files */
  async take(files) {
    if (files.length === 0) return;
    document.querySelector("dialog")?.close();
    try {
      const { opened, file, others } = await openDropped(files, this.pipeline);
      this.open(opened, file);
      if (others.length > 0) {
        this.notices.say("warning", `Only one model is opened, and not ${others.join(", ")}.`);
      }
    } catch (error) {
      this.notices.say("error", /** @type {Error} */ (error).message);
    }
  }

  /**
   * Takes the stages anew if their file has changed. While that is broken, those that it had stay.
   * @param {Record<string, string>} versions
   */
  async follow(versions) {
    const { pipeline } = this;
    const [{ kept }, { sources, origin }, before] = [
      pipeline,
      pipeline.state,
      pipeline.kept.versions,
    ];
    kept.versions = sources.length > 0 ? JSON.stringify(sources.map((file) => versions[file])) : "";
    if (before && kept.versions && before !== kept.versions) {
      /** @type {Opened} */
      const { document, error } = await ask("open", origin);
      const [taken, isChanged] = [
        outlineOf(document.stages),
        outlineOf(pipeline.state.stages) !== kept.taken,
      ];
      kept.fault = error ? faultText(error) : "";
      if (!error && taken !== kept.taken) {
        kept.taken = taken;
        const loses = isChanged && outlineOf(pipeline.state.stages) !== taken;
        pipeline.replace(document, origin);
        if (loses)
          this.notices.say(
            "warning",
            `${sources.join(", ")} has replaced your changes. Undo brings them back.`,
          );
      }
      this.notices.show();
    }
    pipeline.store();
  }
}
