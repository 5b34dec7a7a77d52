import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "**/target/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: "error" } },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
