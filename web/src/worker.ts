// The engine's thread.
import init, { perform } from "../generated/engine.js";
import { performWith } from "./perform.ts";
import type { Event, Request } from "./request.ts";

/** More text than this would stall the page. */
const MAX_TEXT = 200_000;
/** The first texts are sent at once, and the later ones together, since a flood of messages would keep Stop waiting. */
const PROMPT_MESSAGES = 200;
const SEND_EVERY_MS = 100;

self.onmessage = async ({ data }: MessageEvent<{ module: WebAssembly.Module; request: Request }>): Promise<void> => {
  try {
    await init({ module_or_path: data.module });
  } catch (cause) {
    return self.postMessage({ kind: "crash", text: `the engine could not be started (${String(cause)})` });
  }
  const room = { print: MAX_TEXT, say: MAX_TEXT };
  const waiting = { print: "", say: "" };
  let sent = 0;
  let sentAt = 0;
  const send = (): void => {
    for (const kind of ["print", "say"] as const) {
      if (waiting[kind]) self.postMessage({ kind, text: waiting[kind] });
      waiting[kind] = "";
    }
    sent += 1;
    sentAt = performance.now();
  };
  performWith(perform, data.request, (event: Event) => {
    if (event.kind !== "print" && event.kind !== "say") {
      send();
      return self.postMessage(event);
    }
    const left = room[event.kind];
    if (left < 0) return;
    room[event.kind] -= event.text.length;
    const isCut = room[event.kind] < 0;
    waiting[event.kind] += event.text.slice(0, left) + (isCut ? "\n… the rest is left out\n" : "");
    if (isCut || sent < PROMPT_MESSAGES || performance.now() > sentAt + SEND_EVERY_MS) send();
  });
};
