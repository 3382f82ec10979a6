// Holds the engine, and answers one question at a time.
import { ask, initSync } from "../target/bindings/engine.js";
import type { FromWorker, ToWorker } from "./questions";

/** After so many lines, the others go in batches, which keeps the page responsive. */
const SENT_SINGLY = 500;
const BATCH_MILLISECONDS = 50;

const send = (message: FromWorker) => postMessage(message);
let waiting: string[] = [];
let printed = 0;
let lastSent = 0;

function flush() {
  if (waiting.length > 0) send({ lines: waiting });
  waiting = [];
  lastSent = performance.now();
}

function printLine(line: string) {
  waiting.push(line);
  printed += 1;
  if (printed <= SENT_SINGLY || performance.now() - lastSent > BATCH_MILLISECONDS) flush();
}

Object.assign(globalThis, { printLine });

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  try {
    if ("module" in data) {
      initSync({ module: data.module });
      return;
    }
    printed = 0;
    const outcome = JSON.parse(ask(data.question)) as FromWorker;
    flush();
    send(outcome);
  } catch (error) {
    flush();
    send({ failure: String(error) });
  }
};
