// Headless Chromium, and dist/ served on loopback.
import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const found = paths.find((path) => existsSync(path));
  if (!found) throw new Error("no Chromium is on the PATH");
  return found;
}

export async function startSite() {
  const files = new Map();
  for (const name of await readdir("dist")) files.set(`/${name}`, await readFile(join("dist", name)));
  const server = createServer(({ url }, response) => {
    response.writeHead(files.has(url) ? 200 : 404, { "Content-Type": TYPES[extname(url)] ?? "text/plain" });
    response.end(files.get(url));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const browser = await chromium.launch({ executablePath: findChromium() });
  return {
    browser,
    files,
    address: `http://127.0.0.1:${server.address().port}/index.html`,
    async close() {
      await browser.close();
      server.close();
    },
  };
}
