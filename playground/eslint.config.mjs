import eslint from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["dist", "target"] },
  eslint.configs.recommended,
  ...typescript.configs.strict,
  { files: ["tests/*"], languageOptions: { globals: { process: "readonly", URL: "readonly" } } },
];
