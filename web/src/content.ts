// What the build gathers from `examples/`, the tutorial and the engine.
import type { Language } from "./request.ts";
import type { Work } from "./work.ts";

export interface Example {
  title: string;
  work: Work;
}

/** An exercise is solved when the program passes these cases, and for each of `shows` one run has printed all its texts, which ` & ` parts. */
export interface Exercise {
  cases: string[];
  shows: string[];
}

export interface Lesson {
  title: string;
  /** Each button has the index of a work in `data-work`, and each flag its text in `data-flag`. */
  html: string;
  works: Work[];
  exercise: Exercise;
}

export interface Content {
  languages: Language[];
  lessons: Lesson[];
  examples: Example[];
}
