// The page's side of a worker. Work is stopped by ending the worker; the next question starts another.
import type { FromWorker, Subject, ToWorker, Wishes } from "./questions";

/** The engine's own report of why it has no answer. */
export class Refusal extends Error {}
export class Stopped extends Error {}

interface Pending {
  question: string;
  onLines?: (lines: string[]) => void;
  resolve: (answer: unknown) => void;
  reject: (reason: Error) => void;
}

async function compile(): Promise<WebAssembly.Module> {
  const packed = Uint8Array.from(atob(PACKED_ENGINE), (sign) => sign.charCodeAt(0));
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

const compiled = compile();
const workerAddress = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

/** Half of a surrogate pair cannot cross into Rust. U+FFFD keeps the offsets. */
const wellFormed = (_key: string, value: unknown) => (typeof value === "string" ? value.toWellFormed() : value);

export class Engine {
  private worker?: Worker;
  /** The first is being worked on. */
  private queue: Pending[] = [];

  get isBusy(): boolean {
    return this.queue.length > 0;
  }

  ask<Wish extends keyof Wishes>(
    subject: Subject,
    wish: Wish,
    details: Wishes[Wish][0],
    onLines?: (lines: string[]) => void,
  ): Promise<Wishes[Wish][1]> {
    const question = JSON.stringify({ ...subject, wish, ...details }, wellFormed);
    const answer = new Promise((resolve, reject) => this.queue.push({ question, onLines, resolve, reject }));
    if (this.queue.length === 1) void this.begin();
    return answer as Promise<Wishes[Wish][1]>;
  }

  stop() {
    if (!this.isBusy) return;
    this.endWorker();
    for (const pending of this.queue.splice(0)) pending.reject(new Stopped());
  }

  private endWorker() {
    this.worker?.terminate();
    this.worker = undefined;
  }

  private async begin() {
    const pending = this.queue[0];
    if (!pending) return;
    try {
      const module = await compiled;
      if (this.queue[0] !== pending) return;
      this.worker ??= this.start(module);
      this.worker.postMessage({ question: pending.question } satisfies ToWorker);
    } catch (error) {
      if (this.queue[0] === pending) this.receive({ failure: String(error) });
    }
  }

  private start(module: WebAssembly.Module): Worker {
    const worker = new Worker(workerAddress);
    const receive = (message: FromWorker) => worker === this.worker && this.receive(message);
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => receive(data);
    worker.onerror = (event) => receive({ failure: event.message });
    worker.postMessage({ module } satisfies ToWorker);
    return worker;
  }

  private receive(message: FromWorker) {
    if ("lines" in message) {
      this.queue[0]?.onLines?.(message.lines);
      return;
    }
    const pending = this.queue.shift();
    if ("answer" in message) {
      pending?.resolve(message.answer);
    } else if ("refusal" in message) {
      pending?.reject(new Refusal(message.refusal));
    } else {
      // After a trap, the engine's memory cannot be trusted.
      this.endWorker();
      pending?.reject(new Error(`The engine has failed, and is started anew: ${message.failure}`));
    }
    void this.begin();
  }
}
