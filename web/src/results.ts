// The pane that shows a run as it goes.
import { type Data, type Span, dataOf } from "../viewer/data.ts";
import { type Child, button, byId, element } from "../viewer/dom.ts";
import { Viewer } from "../viewer/viewer.ts";
import { start } from "./engine.ts";
import type { Event, Request } from "./request.ts";
import type { File } from "./work.ts";

const ENDINGS = ["Done.", "It went wrong.", "It was not run.", "It reached a limit."];
const LIMIT_CODE = 3;
/** How many steps are shown of a run that does not end. */
const FIRST_STEPS = 200;

export interface Listener {
  /** Lights parts of a file. */
  light: (file: string, ranges: [number, number][]) => void;
  onStep: () => void;
  onEnd: () => void;
  onWrite: (file: File) => void;
  phrase: (text: string) => Child[];
}

export class Results {
  /** The step that the view is at. */
  step = 0;
  /** In a graph, the term that the steps lead to, if the reader has chosen one. */
  node: number | undefined;
  /** The view as a page of its own, if it has one. */
  page = "";
  viewer: Viewer | undefined;
  private stopRun: (() => void) | undefined;
  private printed = "";

  constructor(private readonly listener: Listener) {}

  /** About how many characters fit on a line. */
  width(): number {
    const letter = parseFloat(getComputedStyle(byId("output")).fontSize) * 0.61;
    return Math.max(40, Math.floor(byId("results").clientWidth / letter) - 4);
  }

  clear(...status: Child[]): void {
    this.finish(...status);
    for (const id of ["output", "messages", "page"]) byId(id).replaceChildren();
    byId("answer").classList.remove("stale");
    this.viewer = undefined;
    this.page = "";
    this.printed = "";
  }

  isStale(): boolean {
    return byId("answer").classList.contains("stale");
  }

  /** What is shown is no longer the answer to what is asked. */
  outdate(): void {
    if (!this.stopRun || this.isStale()) return;
    this.finish("This is from before your last change. Run shows it anew.");
    byId("answer").classList.add("stale");
  }

  /** Shows nothing, until the next run. */
  reset(status: string): void {
    this.clear(status);
    this.stopRun = undefined;
    this.step = 0;
  }

  run(request: Request, step: number, remark = "", node?: number): void {
    this.clear("Running…");
    this.step = step;
    this.node = node;
    byId("output").classList.toggle("aligned", isAligned(request));
    this.stopRun = start(request, (event) => this.take(request, event, remark));
    byId<HTMLButtonElement>("stop").disabled = false;
  }

  finish(...status: Child[]): void {
    this.stopRun?.();
    byId("status").replaceChildren(...status);
    if (document.activeElement === byId("stop")) byId("run").focus();
    byId<HTMLButtonElement>("stop").disabled = true;
  }

  private take(request: Request, event: Event, remark: string): void {
    switch (event.kind) {
      case "print":
        this.printed += event.text;
        if (isPrinted(request)) byId("output").append(...(request.task?.explain ? this.listener.phrase(event.text) : [event.text]));
        return;
      case "say":
        if (!isOnPage(request, event.text)) byId("messages").append(...this.listener.phrase(event.text));
        return;
      case "write":
        return this.listener.onWrite(event);
      case "show":
        return this.show(event.text);
      case "crash":
        return this.crash(request, event.text);
      case "end":
        return this.end(request, event.code, remark);
    }
  }

  /** A run that overflows the stack takes its page with it. So its first steps are taken once more. */
  private crash(request: Request, cause: string): void {
    if (request.page && canShowFirstSteps(request)) return this.showFirstSteps(request, `The whole run had to be stopped: ${cause}. `);
    byId("messages").append(`error: ${cause}\n`);
    this.finish("It had to be stopped. ", ...this.offer(request));
  }

  private end(request: Request, code: number, remark: string): void {
    // A program that prints its answer is left with what printing gives.
    if (request.task?.name === "run" && isPrinted(request) && !request.task.trace && !request.task.explain) {
      const output = byId("output");
      if (this.printed.endsWith("\n#M{}#\n")) output.textContent = this.printed.slice(0, -"#M{}#\n".length);
    }
    const offer = code === LIMIT_CODE && !request.page ? this.offer(request) : [];
    this.finish(remark || this.ending(request, code), ...(offer.length > 0 ? [" ", ...offer] : []));
    this.listener.onEnd();
  }

  private ending(request: Request, code: number): string {
    if (!request.task && code <= 1) return `${this.printed.trim().split("\n").at(-1)}.`;
    const hasVerdict = code === 1 && this.page !== "" && request.task?.name !== "run";
    if (hasVerdict) return request.task?.name === "complete" ? "Completion has failed, so nothing is decided." : "The answer is no.";
    return ENDINGS[code] ?? `It ended with the code ${code}.`;
  }

  private offer(request: Request): Child[] {
    return canShowFirstSteps(request) ? [button("Show the first steps", "Run it again, and stop early", () => this.showFirstSteps(request, ""))] : [];
  }

  private showFirstSteps(request: Request, cause: string): void {
    this.run({ ...request, task: { name: "run" }, page: true, steps: FIRST_STEPS }, 0, `${cause}These are its first steps.`);
  }

  private show(html: string): void {
    const page = new DOMParser().parseFromString(html, "text/html");
    const data = dataOf(page);
    this.page = html;
    // The engine has escaped the user's text in an article.
    if (!data) return byId("page").replaceChildren(page.querySelector("article") ?? element("p", {}));
    const onStep = (step: number, node?: number): void => {
      this.step = step;
      this.node = node;
      this.listener.onStep();
    };
    this.viewer = new Viewer(data, { light: (spans) => this.light(data, spans), onStep, phrase: this.listener.phrase });
    byId("page").replaceChildren(this.viewer.view);
    this.viewer.start(this.step, this.node);
  }

  private light(data: Data, spans: Span[]): void {
    const index = spans[0]?.[0] ?? 0;
    const { name = "", text = "" } = data.sources[index] ?? {};
    // A page's source has marks of direction that the editor's has not.
    const offset = (at: number): number => text.slice(0, at).replaceAll("\u200e", "").length;
    const own = this.isStale() ? [] : spans.filter(([source]) => source === index);
    this.listener.light(name, own.map(([, start, end]) => [offset(start), offset(end)]));
  }
}

/** The page of any other task has all that is printed. */
function isPrinted({ page, task, rivals }: Request): boolean {
  if (rivals) return true;
  if (task?.name === "search") return !task.goal && !task.always && !task.ltl;
  return !page || (task?.name === "run" && !task.derivation);
}

/** Whether the output has marks, bars or columns, which must stay under their lines. */
function isAligned({ task, settings, rivals }: Request): boolean {
  return !task || task.explain === true || "derivation" in settings || rivals !== undefined;
}

/** How a saturation ended is said, and stands on its page too. */
function isOnPage({ page, task }: Request, message: string): boolean {
  return page && task?.name === "saturate" && !/^(warning|error)/.test(message);
}

function canShowFirstSteps({ task, steps }: Request): boolean {
  return task?.name === "run" && (steps ?? Infinity) > FIRST_STEPS;
}
