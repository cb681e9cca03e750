// The pane with a lesson or a handout, which says when an exercise is solved.
import { type Child, byId, element } from "../viewer/dom.ts";
import { requestFor } from "./asking.ts";
import type { Lesson } from "./content.ts";
import { start } from "./engine.ts";
import { type Control, controlButton, controlFor } from "./flags.ts";
import { handout } from "./handout.ts";
import type { Work } from "./work.ts";

export class LessonPane {
  private readonly view = byId("lesson");
  private lesson: Lesson | undefined;
  private markdown: string | undefined;
  /** For each part of the exercise that no run has shown yet, the texts that one run has to show. */
  private unseen: string[][] = [];
  private stopCheck = (): void => {};

  constructor(
    private readonly use: (control: Control) => void,
    private readonly runWork: (lesson: Lesson, work: Work) => void,
  ) {}

  isEmpty(): boolean {
    return !this.view.hasChildNodes();
  }

  /** It stays as it is if it has the same already. */
  show(lesson: Lesson | undefined, markdown: string | undefined): void {
    if (lesson === this.lesson && markdown === this.markdown) return;
    this.lesson = lesson;
    this.markdown = markdown;
    this.unseen = lesson?.exercise.shows.map((texts) => texts.split(" & ").map((text) => text.replaceAll("\\n", "\n"))) ?? [];
    this.stopCheck();
    this.view.scrollTop = 0;
    if (!lesson) return this.view.replaceChildren(...handout(markdown ?? "", (text) => this.flag(text)));
    // This is the project's own tutorial, and never text from a link.
    this.view.innerHTML = lesson.html;
    for (const code of this.view.querySelectorAll<HTMLElement>("[data-flag]")) code.replaceWith(this.flag(code.dataset.flag ?? ""));
    for (const button of this.view.querySelectorAll<HTMLElement>("[data-work]")) {
      const work = lesson.works[Number(button.dataset.work)];
      button.onclick = (): void => work && this.runWork(lesson, work);
    }
    this.view.querySelector(".exercise")?.append(element("span", { id: "verdict", role: "status" }));
  }

  /** Looks at the exercise again, after a run that showed this text. */
  check(work: Work, shown: string): void {
    if (!this.lesson) return;
    const { cases } = this.lesson.exercise;
    this.unseen = this.unseen.filter((texts) => !texts.every((text) => `\n${shown}`.includes(text)));
    this.stopCheck();
    if (cases.length === 0 || this.unseen.length > 0) return this.tell(this.unseen.length === 0);
    const files = [{ name: "cases.txt", text: cases.join("\n") }];
    const request = requestFor({ ...work, files, view: "tests", settings: {}, options: { timeout: "3" } }, 100);
    this.stopCheck = start(request, (event) => {
      if (event.kind === "end" || event.kind === "crash") this.tell(event.kind === "end" && event.code === 0);
    });
  }

  private tell(isSolved: boolean): void {
    this.view.querySelector(".exercise")?.classList.toggle("solved", isSolved);
    byId("verdict").textContent = isSolved ? "✓ Solved." : "Not solved yet.";
  }

  private flag(text: string): Child {
    // A command may go on with the name of its file.
    const control = controlFor(text) ?? controlFor(text.replace(/ \S+\.\w+$/, ""));
    return control ? controlButton(control, this.use) : element("code", "", text);
  }
}
