// Which lessons the visitor has solved.
import { attempt } from "./drafts.ts";

const PREFIX = "rewrite.solved.";

export function isSolved(lesson: string): boolean {
  return attempt(() => localStorage.getItem(PREFIX + lesson)) === "yes";
}

export function markSolved(lesson: string): void {
  attempt(() => localStorage.setItem(PREFIX + lesson, "yes"));
}
