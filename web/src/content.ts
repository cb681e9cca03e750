// What the build gathers from `examples/`, the tutorial and the engine.
import type { Language } from "./request.ts";
import type { Work } from "./work.ts";

export interface Example {
  title: string;
  work: Work;
}

/** An exercise is solved when the program passes its cases, and each question has one of its answers. */
export interface Exercise {
  cases: string[];
  questions: Question[];
}

export interface Question {
  text: string;
  answers: string[];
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
