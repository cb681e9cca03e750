// One request to an engine that has been started.
import type { Event, Request } from "./request.ts";

type Perform = (request: string, host: unknown) => number;

/** After a crash, that instance of the engine is of no more use. */
export function performWith(perform: Perform, request: Request, emit: (event: Event) => void): void {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const host = {
    print: (bytes: Uint8Array): void => emit({ kind: "print", text: decoder.decode(bytes, { stream: true }) }),
    say: (text: string): void => emit({ kind: "say", text }),
    show: (text: string): void => emit({ kind: "show", text }),
    wrote: (name: string, text: string): void => emit({ kind: "write", name, text }),
  };
  try {
    emit({ kind: "end", code: perform(JSON.stringify(request), host) });
  } catch (error) {
    const text = /stack|recursion/i.test(String(error))
      ? "the browser's stack overflowed: a term or a recursion is too deep for it, though not for the command"
      : `the engine stopped, most likely because the browser had no more memory for it (${String(error)})`;
    emit({ kind: "crash", text });
  }
}
