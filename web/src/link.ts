// A link's fragment: `v=1&work=…&step=N`, where the work is JSON, deflated, in base64url. In a graph, `&node=K` may follow.
import { Inflate, deflateSync } from "fflate";
import { natural } from "./views.ts";
import { type Work, workFrom } from "./work.ts";

const VERSION = "1";
/** A short link can inflate to any size. */
const MAX_BYTES = 4 * 2 ** 20;
/** So it is inflated this many bytes at a time. */
const PIECE = 1024;

export function fragmentOf(work: Work, step: number, node?: number): string {
  const bytes = deflateSync(new TextEncoder().encode(JSON.stringify(work)));
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#v=${VERSION}&work=${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}&step=${step}${node === undefined ? "" : `&node=${node}`}`;
}

/** A short name that is the same for all links to one program. */
export function originOf(work: Work): string {
  let hash = 0;
  for (const character of work.program) hash = (Math.imul(hash, 31) + (character.codePointAt(0) ?? 0)) | 0;
  return `link ${hash}`;
}

export function readFragment(fragment: string): { work: Work; step: number; node?: number } {
  const fields = new URLSearchParams(fragment.slice(1));
  if (fields.has("v") && fields.get("v") !== VERSION) throw new Error("it was made by a later version of the playground");
  const decoder = new TextDecoder();
  let size = 0;
  let json = "";
  const inflater = new Inflate((chunk, isLast) => {
    size += chunk.length;
    if (size > MAX_BYTES) throw new RangeError();
    json += decoder.decode(chunk, { stream: !isLast });
  });
  try {
    const text = atob((fields.get("work") ?? "").replaceAll("-", "+").replaceAll("_", "/"));
    const packed = Uint8Array.from(text, (it) => it.charCodeAt(0));
    for (let at = 0; at < packed.length; at += PIECE) inflater.push(packed.subarray(at, at + PIECE), at + PIECE >= packed.length);
    return { work: workFrom(JSON.parse(json)), step: natural(fields.get("step") ?? "") ?? 0, node: natural(fields.get("node") ?? "") };
  } catch {
    throw new Error(size > MAX_BYTES ? "it holds over 4 MiB" : "it is damaged, or was cut short when it was copied");
  }
}
