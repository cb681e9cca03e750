// Runs requests in a worker, which can be ended whatever it is doing.
import type { Event, Request } from "./request.ts";

/** How long a run has to stop by itself, after its limit. */
const GRACE_SECONDS = 3;

let compiled: Promise<WebAssembly.Module> | undefined;

async function load(): Promise<WebAssembly.Module> {
  const response = await fetch("engine.wasm");
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Not every host gives the file the type that compiling from a stream needs.
  return WebAssembly.compile(await response.arrayBuffer());
}

/** A load that fails is tried again by the next run. */
function engine(): Promise<WebAssembly.Module> {
  compiled ??= load().catch((cause: unknown) => {
    compiled = undefined;
    throw cause;
  });
  return compiled;
}

/** Gives each event to `take`. The last is `end` or `crash`, unless the function that it returns stops the run first. */
export function start(request: Request, take: (event: Event) => void): () => void {
  // A new worker for each request, since WebAssembly never gives memory back.
  const worker = new Worker("worker.js");
  let [isOver, timer] = [false, 0];
  const stop = (): void => {
    isOver = true;
    clearTimeout(timer);
    worker.terminate();
  };
  const pass = (event: Event): void => {
    if (isOver) return;
    if (event.kind === "end" || event.kind === "crash") stop();
    take(event);
  };
  const crash = (text: string): void => pass({ kind: "crash", text });
  worker.onmessage = ({ data }: MessageEvent<Event>): void => pass(data);
  worker.onerror = (): void => crash("the engine could not be started");
  engine().then(
    (module) => {
      timer = window.setTimeout(() => crash(`the time limit of ${request.seconds} seconds was reached`), (request.seconds + GRACE_SECONDS) * 1000);
      worker.postMessage({ module, request });
    },
    (cause: unknown) => crash(`the engine could not be loaded (${String(cause)}); Run tries again`),
  );
  return stop;
}
