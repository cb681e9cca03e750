// A link's fragment: `v=1&work=…&step=N`, where the work is JSON, deflated, in base64url.
import { deflateSync } from "fflate";
import { type Work, workFrom } from "./work.ts";

const VERSION = "1";
/** A short link can inflate to any size. */
const MAX_BYTES = 4 * 2 ** 20;

export function fragmentOf(work: Work, step: number): string {
  const bytes = deflateSync(new TextEncoder().encode(JSON.stringify(work)));
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#v=${VERSION}&work=${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}&step=${step}`;
}

/** A short name that is the same for all links to one program. */
export function originOf(work: Work): string {
  let hash = 0;
  for (const character of work.program) hash = (Math.imul(hash, 31) + (character.codePointAt(0) ?? 0)) | 0;
  return `link ${hash}`;
}

export async function readFragment(fragment: string): Promise<{ work: Work; step: number }> {
  const fields = new URLSearchParams(fragment.slice(1));
  if (fields.has("v") && fields.get("v") !== VERSION) throw new Error("it was made by a later version of the playground");
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform: (chunk, out) => ((size += chunk.length) > MAX_BYTES ? out.error() : out.enqueue(chunk)),
  });
  try {
    const text = atob((fields.get("work") ?? "").replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(text, (it) => it.charCodeAt(0))]).stream();
    const data: unknown = await new Response(packed.pipeThrough(new DecompressionStream("deflate-raw")).pipeThrough(bounded)).json();
    return { work: workFrom(data), step: Math.max(0, Number.parseInt(fields.get("step") ?? "") || 0) };
  } catch {
    throw new Error(size > MAX_BYTES ? "it holds over 4 MiB" : "it is damaged, or was cut short when it was copied");
  }
}
