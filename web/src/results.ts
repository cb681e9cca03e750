// The pane that shows a run as it goes.
import { byId, element } from "./dom.ts";
import { start } from "./engine.ts";
import type { Event, Request } from "./request.ts";

/** The script of `frame.ts`, which the build puts here. */
declare const FRAME_SCRIPT: string;

const ENDINGS = ["Done.", "It went wrong.", "It was not run.", "It reached a limit."];
const PAINT_EVERY_MS = 50;

export class Results {
  /** The step that a view's page is at. */
  step = 0;
  private stopRun: (() => void) | undefined;
  private waiting: Record<"output" | "messages", string> = { output: "", messages: "" };
  private painter = 0;

  constructor(onStep: () => void) {
    addEventListener("message", ({ source, data }: MessageEvent<unknown>) => {
      if (source !== byId("page").querySelector("iframe")?.contentWindow || typeof data !== "number") return;
      this.step = data;
      onStep();
    });
  }

  /** About how many characters fit on a line. */
  width(): number {
    return Math.floor(byId("results").clientWidth / 8.6) - 4;
  }

  clear(status: string): void {
    this.finish(status);
    for (const id of ["output", "messages", "page"]) byId(id).replaceChildren();
  }

  run(request: Request, step: number): void {
    this.clear("Running…");
    this.step = step;
    // The page of any other task has all that is printed.
    const isPrinted = !request.page || (request.task?.name === "run" && !request.task.derivation);
    this.stopRun = start(request, (event) => (event.kind !== "print" || isPrinted) && this.take(event));
    byId<HTMLButtonElement>("stop").disabled = false;
  }

  finish(status: string): void {
    this.stopRun?.();
    this.paint();
    byId("status").textContent = status;
    if (document.activeElement === byId("stop")) byId("run").focus();
    byId<HTMLButtonElement>("stop").disabled = true;
  }

  private take(event: Event): void {
    if (event.kind === "end") return this.finish(ENDINGS[event.code] ?? `It ended with the code ${event.code}.`);
    if (event.kind === "show") return this.show(event.text);
    this.waiting[event.kind === "print" ? "output" : "messages"] += event.kind === "crash" ? `error: ${event.text}\n` : event.text;
    if (event.kind === "crash") return this.finish("It had to be stopped.");
    this.painter ||= window.setTimeout(() => this.paint(), PAINT_EVERY_MS);
  }

  private paint(): void {
    clearTimeout(this.painter);
    for (const [id, text] of Object.entries(this.waiting)) if (text) byId(id).append(text);
    [this.waiting, this.painter] = [{ output: "", messages: "" }, 0];
  }

  private show(html: string): void {
    const frame = element("iframe", { title: "The view" });
    // Without the playground's origin, it cannot reach the visitor's drafts.
    frame.sandbox.add("allow-scripts");
    frame.srcdoc = `${html}<script data-step="${this.step}">${FRAME_SCRIPT}</script>`;
    byId("page").replaceChildren(frame);
  }
}
