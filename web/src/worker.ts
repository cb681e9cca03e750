// The engine's thread.
import init, { perform } from "../generated/engine.js";
import { performWith } from "./perform.ts";
import type { Event, Request } from "./request.ts";

/** More text than this would stall the page. */
const MAX_TEXT = 500_000;

self.onmessage = async ({ data }: MessageEvent<{ module: WebAssembly.Module; request: Request }>): Promise<void> => {
  await init({ module_or_path: data.module });
  const room = { print: MAX_TEXT, say: MAX_TEXT };
  performWith(perform, data.request, (event: Event) => {
    if (event.kind !== "print" && event.kind !== "say") return self.postMessage(event);
    const left = room[event.kind];
    room[event.kind] -= event.text.length;
    const cut = room[event.kind] < 0 ? "\n… the rest is left out\n" : "";
    if (left >= 0) self.postMessage({ kind: event.kind, text: event.text.slice(0, left) + cut });
  });
};
