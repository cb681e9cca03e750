// The work that is open, with its editor, its lesson and its results.
import { type Child, button, byId } from "../viewer/dom.ts";
import { Address } from "./address.ts";
import { requestFor } from "./asking.ts";
import type { Content, Lesson } from "./content.ts";
import { listEntries, listFiles, showFields, showInUse } from "./controls.ts";
import { Desk, type Source } from "./desk.ts";
import { type Draft, drafts, stored } from "./drafts.ts";
import { Editor } from "./editor.ts";
import { type Control, withControls } from "./flags.ts";
import { LessonPane } from "./lesson.ts";
import type { Request } from "./request.ts";
import { Results } from "./results.ts";
import { type FieldName, views } from "./views.ts";
import { type File, type Work, allFiles, blank, fileFor, haveSameFiles, languageOf, programName, setByTeacher, withFile, withIncoming } from "./work.ts";

export const NOT_STORED = "This browser cannot store your work as it is now. Keep it with Download or Copy link.";

export function notify(...parts: Child[]): void {
  byId("notice").replaceChildren(...parts);
}

export class Workbench {
  readonly desk = new Desk();
  readonly editor: Editor = new Editor(() => this.checking(), (text) => this.edit(withFile(this.desk.work, { name: this.editor.file, text })));
  readonly address: Address = new Address(() => ({ work: this.desk.work, step: this.results.step, node: this.results.node }));
  readonly results: Results = new Results({
    light: (file, ranges) => this.light(file, ranges),
    onStep: () => this.address.follow(),
    onEnd: () => this.lesson.check(),
    onWrite: (file) => this.takeWritten(file),
    phrase: (text) => withControls(text, (control) => this.use(control)),
  });
  private readonly lesson: LessonPane = new LessonPane({
    use: (control) => this.use(control),
    runSample: (lesson, work) => this.runSample(lesson, work),
    work: () => this.desk.work,
    onSolved: () => listEntries(this.content, this.desk),
  });

  constructor(private readonly content: Content) {}

  run(step = 0, node?: number): void {
    const { view, options } = this.desk.work;
    const objection = views.get(view)?.objection?.(options);
    if (objection) return this.results.reset(objection);
    this.results.run(requestFor(this.desk.work, this.results.width()), step, "", node);
    this.address.follow();
    byId("answer").scrollTop = 0;
    byId("status").scrollIntoView({ block: "nearest" });
  }

  open(work: Work, source: Source): void {
    this.desk.open(work, source);
    this.showWork();
    const answer = this.desk.answer();
    if (answer) notify(`Your own version is kept as “${answer.name}”. `, button("Back to your answer", "Open it", () => this.resume(stored(answer.id) ?? answer, work)));
  }

  /** Opens an answer, with the cases and the handout that its homework has now. */
  private resume(answer: Draft, homework: Work): void {
    this.openDraft(answer);
    const updated = withIncoming(answer.work, setByTeacher(homework));
    if (haveSameFiles(updated, answer.work)) return;
    if (this.edit(updated)) notify("Your answer now has the link's cases and handout. The ones before are kept beside them.");
    this.showFile("");
  }

  openDraft(draft: Draft): void {
    this.address.unlink();
    this.desk.openDraft(draft);
    this.showWork();
  }

  /** Opens an entry of the menu. A lesson opens with the visitor's answer, if there is one. */
  openEntry(value: string): void {
    const lesson = this.content.lessons.find(({ title }) => value === `lessons ${title}`);
    const example = this.content.examples.find(({ title }) => value === `examples ${title}`);
    const own = drafts().find((draft) => draft.id === value || (lesson && draft.origin === value));
    if (own) return this.openDraft(own);
    this.address.unlink();
    const title = lesson ? `Lesson ${lesson.title}` : example?.title;
    this.open(lesson?.works[0] ?? example?.work ?? blank, title ? { origin: value, title } : { origin: "new", title: "Untitled" });
  }

  /** Changes a text of the work, which makes it the visitor's own. It says whether that could be stored. */
  edit(work: Work): boolean {
    const isNew = !this.desk.draft;
    this.desk.work = work;
    this.address.unlink();
    this.results.outdate();
    const isStored = this.keep();
    if (isNew && isStored) notify();
    showInUse(work);
    this.showLesson();
    return isStored;
  }

  keep(name?: string): boolean {
    const isStored = this.desk.keep(name);
    if (!isStored) notify(NOT_STORED);
    listEntries(this.content, this.desk);
    return isStored;
  }

  /** Changes what is asked of the program. */
  ask(part: Partial<Work>): void {
    this.desk.ask(part);
    this.address.follow();
    this.results.outdate();
    showInUse(this.desk.work);
    if (part.settings) this.editor.reread(this.shownLanguage());
  }

  showFields(): void {
    showFields(this.content, this.desk, (part) => this.ask(part));
  }

  showFile(wanted: string): void {
    const { work } = this.desk;
    const { name, text } = allFiles(work).find((file) => file.name === wanted) ?? { name: programName(work), text: work.program };
    this.editor.open(name, text, this.shownLanguage(name));
    listFiles(work, name, (chosen) => this.showFile(chosen));
    byId("run").textContent = name === programName(work) ? "Run" : `Run ${programName(work)}`;
  }

  /** Shows or folds away the lesson or the editor. */
  showPane(pane: "lesson" | "editor", isShown: boolean): void {
    byId(pane === "lesson" ? "lesson" : "work").hidden = !isShown;
    byId(`show-${pane}`).setAttribute("aria-pressed", String(isShown));
    this.results.viewer?.refresh();
  }

  private showWork(): void {
    notify();
    this.results.reset("Run shows the chosen view here.");
    this.editor.close();
    this.showFile("");
    this.showFields();
    this.showLesson();
    listEntries(this.content, this.desk);
  }

  private showLesson(): void {
    const { work } = this.desk;
    const wasEmpty = this.lesson.isEmpty();
    this.lesson.show(this.content.lessons.find(({ title }) => title === work.lesson), fileFor(work, "handout")?.text);
    byId("show-lesson").hidden = this.lesson.isEmpty();
    if (wasEmpty !== this.lesson.isEmpty()) this.showPane("lesson", wasEmpty);
  }

  private shownLanguage(name = this.editor.file): string {
    return name === programName(this.desk.work) ? this.desk.work.language : (languageOf(name) ?? "");
  }

  /** Only the program is checked, since a module or the helpers may need words that it has. */
  private checking(): Request | undefined {
    const { work } = this.desk;
    const request = requestFor({ ...work, view: "result", options: {} }, 100);
    const hasEquations = work.language === "trs" && work.program.includes("(EQUATIONS");
    return this.editor.file === request.name && !hasEquations ? request : undefined;
  }

  private light(file: string, ranges: [number, number][]): void {
    const isOwn = allFiles(this.desk.work).some(({ name }) => name === file);
    if (isOwn && ranges.length > 0 && file !== this.editor.file) this.showFile(file);
    this.editor.light(file === this.editor.file ? ranges : []);
  }

  /** A lesson's own program is shown beside the visitor's answer, and never takes its place. */
  private runSample(lesson: Lesson, work: Work): void {
    this.address.unlink();
    this.open(work, { origin: `lessons ${lesson.title}`, title: `Lesson ${lesson.title}` });
    this.run();
  }

  /** A run may add a file, but one that the visitor has is never overwritten unasked. */
  private takeWritten(file: File): void {
    const add = (): void => {
      this.desk.work = withFile(this.desk.work, file);
      this.keep();
      this.showFile(this.editor.file);
      notify(`The program wrote ${file.name}.`);
    };
    const old = allFiles(this.desk.work).find(({ name }) => name === file.name);
    if (!old || old.text === file.text) return add();
    notify(`The program wrote another ${file.name}. `, button("Replace the old one", "Take the new text", add));
  }

  private use({ change, field = "" }: Control): void {
    if (change) {
      this.ask(change(this.desk.work));
      this.showFields();
      return this.run();
    }
    const view = [...views].find(([, own]) => own.fields?.includes(field.replace("option-", "") as FieldName));
    if (view && !document.getElementById(field)) {
      this.ask({ view: view[0] });
      this.showFields();
    }
    const input = document.getElementById(field);
    if (byId("work").contains(input)) this.showPane("editor", true);
    byId<HTMLDetailsElement>("more").open ||= byId("more").contains(input);
    input?.focus();
  }
}
