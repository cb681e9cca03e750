// The visitor's own work, in the browser's storage. Each draft has its own key, so that nothing overwrites another.
import { type Work, workFrom } from "./work.ts";

const PREFIX = "rewrite.draft.";
/** The draft that this tab shows. */
const CURRENT = "rewrite.current";

export interface Draft {
  id: string;
  changed: number;
  work: Work;
}

/** A browser may refuse storage, or have none left. */
function attempt<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** The newest first. */
export function drafts(): Draft[] {
  const read = (id: string): Draft | undefined =>
    attempt(() => {
      const stored = JSON.parse(localStorage.getItem(id) ?? "") as Draft;
      return { id, changed: Number(stored.changed), work: workFrom(stored.work) };
    });
  const ids = attempt(() => Object.keys(localStorage))?.filter((key) => key.startsWith(PREFIX)) ?? [];
  return ids.flatMap((id) => read(id) ?? []).sort((a, b) => b.changed - a.changed);
}

export function lastDraft(): Draft | undefined {
  const [all, current] = [drafts(), attempt(() => sessionStorage.getItem(CURRENT))];
  return all.find((draft) => draft.id === current) ?? all[0];
}

export function remember(draft: Draft): void {
  attempt(() => sessionStorage.setItem(CURRENT, draft.id));
}

/** Stores `work` in place of `draft`, unless another tab has changed that since. Nothing, if it cannot be stored. */
export function save(work: Work, draft: Draft | undefined): Draft | undefined {
  return attempt(() => {
    const isOurs = draft && (JSON.parse(localStorage.getItem(draft.id) ?? "null") as Draft | null)?.changed === draft.changed;
    const saved = { id: isOurs ? draft.id : `${PREFIX}${Math.random().toString(36).slice(2)}`, changed: Date.now(), work };
    localStorage.setItem(saved.id, JSON.stringify({ version: 1, changed: saved.changed, work }));
    remember(saved);
    return saved;
  });
}

export function discard(draft: Draft): void {
  attempt(() => localStorage.removeItem(draft.id));
}
