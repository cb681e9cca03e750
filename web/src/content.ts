// What the build gathers from `examples/`, the tutorial and the engine.
import type { Language } from "./request.ts";
import type { Work } from "./work.ts";

export interface Entry {
  title: string;
  /** A lesson's text. Each of its buttons has the index of a work in `data-work`. */
  html?: string;
  works: Work[];
}

export interface Content {
  languages: Language[];
  lessons: Entry[];
  examples: Entry[];
}
