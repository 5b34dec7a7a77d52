// Prints the Khronos validator's errors for each glTF file that is named, as one JSON object.
import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import validator from "gltf-validator";

const errors = {};
for (const path of process.argv.slice(2)) {
  const externalResourceFunction = (uri) => readFile(resolve(dirname(path), decodeURIComponent(uri)));
  const report = await validator.validateBytes(await readFile(path), { externalResourceFunction });
  const found = report.issues.messages.filter((message) => message.severity === 0);
  if (found.length > 0) errors[path] = found.slice(0, 5).map((e) => `${e.pointer}: ${e.message}`);
}
console.log(JSON.stringify(errors));
