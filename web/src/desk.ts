// What is open, and how it is kept. A lesson, an example or a link becomes a draft once it is changed.
import { type Draft, discard, drafts, newDraft, remember, save, stored } from "./drafts.ts";
import { type Work, blank } from "./work.ts";

export interface Source {
  /** It is the value of an entry of the menu, or names a link. */
  origin: string;
  title: string;
}

export class Desk {
  work = blank;
  draft: Draft | undefined;
  source: Source = { origin: "new", title: "Untitled" };

  open(work: Work, source: Source): void {
    this.work = work;
    this.source = source;
    this.draft = undefined;
  }

  openDraft(draft: Draft): void {
    this.open(draft.work, { origin: draft.origin, title: draft.name });
    this.draft = draft;
    remember(draft.id);
  }

  /** The newest draft that began as what is open, unless that is a draft itself. */
  answer(): Draft | undefined {
    if (this.draft || this.source.origin === "new") return undefined;
    return drafts().find((draft) => draft.origin === this.source.origin);
  }

  /** Changes what is asked of a program. That alone makes no draft. */
  ask(part: Partial<Work>): void {
    this.work = { ...this.work, ...part };
    if (this.draft) this.keep();
  }

  /** Stores the work, perhaps under a new name. It says whether the browser could. */
  keep(name?: string): boolean {
    const draft = this.draft ?? newDraft(this.source.title, this.source.origin, this.work);
    const saved = save({ ...draft, name: name || draft.name, work: this.work });
    this.draft = saved ?? this.draft;
    return saved !== undefined;
  }

  /** The same draft as another tab has since stored it, if one has. */
  newer(): Draft | undefined {
    const own = this.draft && stored(this.draft.id);
    return own && own.changed !== this.draft?.changed ? own : undefined;
  }

  isDeletedElsewhere(): boolean {
    return this.draft !== undefined && stored(this.draft.id) === undefined;
  }

  /** It gives the draft, unless there is none or another tab has changed it. */
  discard(): Draft | undefined {
    return this.draft && discard(this.draft) ? this.draft : undefined;
  }
}
