// The dialog that writes the model, or the pipeline, to a file.

import { make, remark, showDialog, textButton } from "./elements.js";
import { assign, field } from "./fields.js";
import { Refused, faultText, runEvents } from "./server.js";
/** @import { Stage } from "./pipeline.js" */
/** @import { Runner } from "./runner.js" */
/** @import { Format } from "./server.js" */

/** @type {Format} */
const PIPELINE = {
  name: "pipeline",
  about: "The stages, for `cellwright run`",
  extensions: ["toml"],
  parameters: [],
};
const CONFLICT = 409;

/** The flags of the last export, which the next begins with. @type {Record<string, any>} */
let lastExport = { file: "model.glb" };

/**
 * @param {Runner} runner
 * @param {Stage} [writer] A `write` of the pipeline. Without one, the end of the pipeline is written.
 */
export function showExport(runner, writer) {
  const { pipeline } = runner;
  const formats = [...pipeline.catalog.formats, ...(writer ? [] : [PIPELINE])];
  const values = { ...(writer?.parameters ?? lastExport) };
  const file = make("input", { value: values.file ?? "", ariaLabel: "File", spellcheck: false });
  const options = formats.flatMap(({ name, about, extensions }) =>
    extensions.map((value) =>
      make("option", { value }, `.${value}: ${about || name}`.replaceAll("`", "")),
    ),
  );
  const menu = make("select", { ariaLabel: "Format" }, ...options);
  const [flags, notes] = [
    make("div", { className: "live-flags" }),
    make("div", { className: "live-remarks" }),
  ];
  const [command, progress] = [make("pre"), make("progress", { hidden: true })];
  /** @type {Format | undefined} */
  let format;
  let [current, replace] = [new AbortController(), false];

  const showFormat = () => {
    const extension = values.format ?? file.value.split(".").pop()?.toLowerCase();
    const found = formats.find(
      ({ name, extensions }) => extensions.includes(extension) || name === values.format,
    );
    menu.value = extension;
    [replace, go.textContent] = [false, "Write"];
    if (found === format) return;
    format = found;
    // A picture is taken from where the user looks, which for a flat model is its default.
    const back = runner.view.back().map((x) => Number(x.toFixed(3)) + 0);
    if (!writer && format?.parameters.some(({ name, fewest }) => name === "view" && fewest === 3))
      values.view = String(back) === "0,0,1" ? undefined : back;
    const fields = (format?.parameters ?? []).map((flag) => {
      const { node, show } = field(flag, (value) => {
        assign(values, flag, value);
        show(values[flag.name], flag.default);
      });
      show(values[flag.name], flag.default);
      return node;
    });
    flags.replaceChildren(...fields);
  };

  const order = () => {
    const { stages } = pipeline.state;
    if (format === PIPELINE) {
      return {
        document: pipeline.document(stages, runner.opened),
        goal: { save: file.value },
        replace,
      };
    }
    const isKnown = (/** @type {string} */ key) =>
      key === "format" || format?.parameters.some(({ name }) => name === key);
    const given = Object.entries(values).filter(
      ([key, value]) => isKnown(key) && value !== undefined,
    );
    const parameters = { file: file.value, ...Object.fromEntries(given) };
    if (!writer) lastExport = parameters;
    const before = stages.slice(0, writer && stages.findIndex(({ id }) => id === writer.id));
    const all = [
      ...before.filter(({ stage }) => stage !== "write"),
      { stage: "write", parameters, off: false },
    ];
    return { document: pipeline.document(all, runner.opened), goal: "write", replace };
  };

  const write = async () => {
    const [asked, { signal }] = [order(), (current = new AbortController())];
    [go.disabled, progress.hidden, command.textContent] = [true, false, ""];
    progress.removeAttribute("value");
    notes.replaceChildren();
    [replace, go.textContent] = [false, "Write"];
    try {
      for await (const [told] of runEvents(asked, signal)) {
        if (told.event === "started") command.textContent = told.command;
        if (told.event === "progress") progress.value = told.fraction;
        if (told.event === "told") notes.append(remark(told.notice, told.text));
        if (told.event === "failed") throw new Error(faultText(told.error));
        if (told.event === "done") break;
      }
      notes.append(remark("done", `Written: ${file.value}`));
      for (const name of format === PIPELINE ? Object.keys(asked.document.drafts) : []) {
        notes.append(
          remark("warning", `Your edit of ${name} is not saved, so the pipeline lacks it.`),
        );
      }
      if (format === PIPELINE && command.textContent?.includes(pipeline.catalog.scratch)) {
        notes.append(
          remark("warning", "It names the copy of a dropped file, which goes with the server."),
        );
      }
    } catch (error) {
      replace = error instanceof Refused && error.status === CONFLICT;
      go.textContent = replace ? "Replace it" : "Write";
      notes.append(remark(replace ? "warning" : "error", /** @type {Error} */ (error).message));
    }
    [go.disabled, progress.hidden] = [false, true];
  };

  const go = textButton("Write", write, "live-main");
  file.addEventListener("input", showFormat);
  file.addEventListener("keydown", ({ key }) => key === "Enter" && !replace && go.click());
  menu.addEventListener("change", () => {
    delete values.format;
    file.value = `${file.value.replace(/\.[^./]*$/, "")}.${menu.value}`;
    notes.replaceChildren();
    showFormat();
  });
  showFormat();
  const row = (/** @type {string} */ label, /** @type {Node} */ control) =>
    make("label", { className: "live-field" }, make("span", {}, label), control);
  const dialog = showDialog(
    "live-export",
    "Export",
    make("p", {}, "The file goes into ", make("code", {}, pipeline.catalog.folder)),
    row("file", file),
    row("format", menu),
    flags,
    notes,
    command,
    make("footer", {}, progress, go),
  );
  dialog.addEventListener("close", () => current.abort());
  file.focus();
}
