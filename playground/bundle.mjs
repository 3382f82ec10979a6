// Writes dist/. The scripts are classic ones and carry the engine and the worker inside them, since a
// page that is opened as a file may neither fetch nor import.
import { copyFile, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const common = { bundle: true, minify: true, format: "iife", target: "es2022", logLevel: "error" };

await rm("dist", { recursive: true, force: true });
await mkdir("dist");
await copyFile("src/index.html", "dist/index.html");

const engine = await readFile("target/bindings/engine.wasm.gz");
await writeFile("dist/engine.js", `const PACKED_ENGINE = "${engine.toString("base64")}";\n`);

const worker = await build({ ...common, entryPoints: ["src/worker.ts"], write: false });
await build({
  ...common,
  entryPoints: [{ in: "src/main.ts", out: "page" }, { in: "src/style/index.css", out: "page" }],
  outdir: "dist",
  define: { WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text) },
  loader: { ".ell": "text", ".bnf": "text", ".ebnf": "text" },
});
