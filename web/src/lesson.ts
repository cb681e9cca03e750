// The pane with a lesson or a handout, and the marking of its exercise.
import { type Child, byId, element } from "../viewer/dom.ts";
import { requestFor } from "./asking.ts";
import type { Lesson, Question } from "./content.ts";
import { start } from "./engine.ts";
import { type Control, controlButton, controlFor } from "./flags.ts";
import { handout } from "./handout.ts";
import { isSolved, markSolved } from "./progress.ts";
import type { Work } from "./work.ts";

/** How long the cases of an exercise may take, in seconds. */
const TIME_TO_MARK = "6";

export interface Listener {
  use: (control: Control) => void;
  runSample: (lesson: Lesson, work: Work) => void;
  work: () => Work;
  onSolved: () => void;
}

/** Neither spaces nor capitals nor a full stop make an answer wrong. */
function isRight({ answers }: Question, given: string): boolean {
  const bare = (text: string): string => text.toLowerCase().replace(/\s|\.$/g, "");
  return answers.some((answer) => bare(answer) === bare(given));
}

export class LessonPane {
  private readonly view = byId("lesson");
  private lesson: Lesson | undefined;
  private markdown: string | undefined;
  /** One for each question. */
  private fields: HTMLInputElement[] = [];
  private stopCheck = (): void => {};

  constructor(private readonly listener: Listener) {}

  isEmpty(): boolean {
    return !this.view.hasChildNodes();
  }

  /** It stays as it is if it has the same already. */
  show(lesson: Lesson | undefined, markdown: string | undefined): void {
    if (lesson === this.lesson && markdown === this.markdown) return;
    this.lesson = lesson;
    this.markdown = markdown;
    this.stopCheck();
    this.view.scrollTop = 0;
    byId("verdict").textContent = lesson && isSolved(lesson.title) ? "✓ You have solved this exercise before." : "";
    if (!lesson) return this.view.replaceChildren(...handout(markdown ?? "", (text) => this.flag(text)));
    // This is the project's own tutorial, and never text from a link.
    this.view.innerHTML = lesson.html;
    for (const code of this.view.querySelectorAll<HTMLElement>("[data-flag]")) code.replaceWith(this.flag(code.dataset.flag ?? ""));
    for (const button of this.view.querySelectorAll<HTMLElement>("[data-work]")) {
      const work = lesson.works[Number(button.dataset.work)];
      button.onclick = (): void => work && this.listener.runSample(lesson, work);
    }
    this.fields = [];
    this.view.querySelector(".exercise")?.append(...lesson.exercise.questions.map((question) => this.ask(question)));
  }

  /** Marks the exercise, by its questions and then by its cases. */
  check(): void {
    if (!this.lesson) return;
    const { cases, questions } = this.lesson.exercise;
    this.stopCheck();
    const open = questions.findIndex((question, index) => !isRight(question, this.fields[index]?.value ?? ""));
    const fault = this.fields[open]?.value ? "This answer is wrong:" : "This question is open:";
    if (open >= 0) return this.tell(false, `${fault} ${questions[open]?.text}`);
    if (cases.length === 0) return this.tell(true);
    const files = [{ name: "cases.txt", text: cases.join("\n") }];
    const request = requestFor({ ...this.listener.work(), files, view: "tests", settings: {}, options: { timeout: TIME_TO_MARK } }, 70);
    let report = "";
    this.stopCheck = start(request, (event) => {
      if (event.kind === "print" || event.kind === "say" || event.kind === "crash") report += event.text;
      if (event.kind === "end" && event.code === 0) return this.tell(true);
      const firstFailure = /^(fail|error|limit) [^]*?\n\n/m.exec(report)?.[0] ?? report;
      if (event.kind === "end" || event.kind === "crash") this.tell(false, element("pre", "", firstFailure.trimEnd()));
    });
  }

  private ask({ text }: Question): HTMLElement {
    const field = element("input", { spellcheck: false, autocapitalize: "off", onchange: () => this.check() });
    this.fields.push(field);
    return element("label", {}, text, field);
  }

  private tell(isPassed: boolean, reason: Child = ""): void {
    this.view.querySelector(".exercise")?.classList.toggle("solved", isPassed);
    byId("verdict").replaceChildren(element("b", "", isPassed ? "✓ Solved." : "Not solved yet."), " ", reason);
    if (!isPassed || !this.lesson) return;
    markSolved(this.lesson.title);
    this.listener.onSolved();
  }

  private flag(text: string): Child {
    // A command may go on with the name of its file.
    const control = controlFor(text) ?? controlFor(text.replace(/ \S+\.\w+$/, ""));
    return control ? controlButton(control, this.listener.use) : element("code", "", text);
  }
}
