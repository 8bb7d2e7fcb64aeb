import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, Plotly: "readonly", sweepChart: "readonly" } } },
  { files: ["**/Report/chart.js"], languageOptions: { sourceType: "script", globals: { sweepChart: "off" } } },
];
