// What the page and the engine say to each other.

/** A subcommand with its options. A run's are those of `Shown` in `tools/tasks`. */
export type Task = { name: string } & Record<string, unknown>;

export interface Request {
  language: string;
  /** What messages call the program. */
  name: string;
  program: string;
  term?: string;
  /** Whether that runs as a case does, without the program's own term before it. */
  alone?: boolean;
  /** The text of each file beside the program, and which of them have the cases and the rules to add for those. */
  files?: Record<string, string>;
  cases?: string;
  helpers?: string;
  /** For a comparison of several programs: each other one, with its language. */
  rivals?: Record<string, string>;
  input: string;
  arguments: string[];
  settings: Record<string, string>;
  /** Without one, the program's cases are run. */
  task?: Task;
  /** Whether to make the page that `--html` would. */
  page: boolean;
  strict: boolean;
  width: number;
  steps?: number;
  memory: number;
  seconds: number;
}

export type Event =
  | { kind: "print" | "say" | "show" | "crash"; text: string }
  | { kind: "write"; name: string; text: string }
  | { kind: "end"; code: number };

export interface Language {
  name: string;
  extensions: string[];
  /** The values of each setting. A flag has none. */
  settings: Record<string, string[]>;
}

/** A part of what `check --json` prints. Lines and columns count from 1, in characters. */
export interface Place {
  file: string;
  start: { line: number; column: number };
  end: { line: number; column: number };
  text: string;
}

export interface Finding {
  severity: "warning" | "error";
  message: string;
  places: Place[];
  notes: string[];
  help: string[];
  edits: Place[];
}
