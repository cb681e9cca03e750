// The visitor's own work, in the browser's storage. Each draft has its own key, so that nothing overwrites another.
import { type Work, workFrom } from "./work.ts";

const PREFIX = "rewrite.draft.";
/** The entry of the menu that this tab shows: a draft, a lesson or an example. */
const CURRENT = "rewrite.current";

export interface Draft {
  id: string;
  changed: number;
  name: string;
  /** The lesson, example or link that it began as. */
  origin: string;
  work: Work;
}

/** A browser may refuse storage, or have none left. */
export function attempt<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export function stored(id: string): Draft | undefined {
  return attempt(() => {
    const own = JSON.parse(localStorage.getItem(id) ?? "") as Partial<Draft>;
    const work = workFrom(own.work);
    const firstLine = work.program.replace("##layout", "").trim().split("\n")[0]?.slice(0, 32);
    return { id, changed: Number(own.changed), name: String(own.name || firstLine || "Untitled"), origin: String(own.origin ?? ""), work };
  });
}

/** The newest first. */
export function drafts(): Draft[] {
  const ids = attempt(() => Object.keys(localStorage))?.filter((key) => key.startsWith(PREFIX)) ?? [];
  return ids.flatMap((id) => stored(id) ?? []).sort((a, b) => b.changed - a.changed);
}

export function lastDraft(): Draft | undefined {
  return stored(attempt(() => sessionStorage.getItem(CURRENT)) ?? "") ?? drafts()[0];
}

/** The entry that this tab showed last, if that is a lesson or an example, and else the last draft. */
export function lastEntry(): string | undefined {
  const entry = attempt(() => sessionStorage.getItem(CURRENT)) ?? "";
  return /^(lessons|examples) /.test(entry) ? entry : lastDraft()?.id;
}

export function remember(entry: string): void {
  attempt(() => sessionStorage.setItem(CURRENT, entry));
}

/** A draft that is not stored yet, with a name that no other has. */
export function newDraft(title: string, origin: string, work: Work): Draft {
  const taken = new Set(drafts().map((draft) => draft.name));
  let name = title;
  for (let number = 2; taken.has(name); number++) name = `${title} (${number})`;
  return { id: `${PREFIX}${Math.random().toString(36).slice(2)}`, changed: 0, name, origin, work };
}

/** Whether another tab has stored a draft since this one last did. */
function isOvertaken(draft: Draft): boolean {
  return (stored(draft.id)?.changed ?? draft.changed) !== draft.changed;
}

/** Stores a draft, or a copy of it if it has been overtaken. Nothing, if it cannot be stored. */
export function save(draft: Draft): Draft | undefined {
  const { id, name, origin, work } = isOvertaken(draft) ? newDraft(draft.name, draft.origin, draft.work) : draft;
  const changed = Math.max(Date.now(), draft.changed + 1);
  return attempt(() => {
    localStorage.setItem(id, JSON.stringify({ version: 1, changed, name, origin, work }));
    const saved = { id, changed, name, origin, work };
    remember(id);
    return saved;
  });
}

/** Deletes a draft, unless it has been overtaken. It says whether it did. */
export function discard(draft: Draft): boolean {
  if (isOvertaken(draft)) return false;
  attempt(() => localStorage.removeItem(draft.id));
  return true;
}
