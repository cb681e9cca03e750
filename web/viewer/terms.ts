// A term as text and as a tree, with its changes marked.
import type { Outline } from "./data.ts";
import { type Child, element, shape } from "./dom.ts";

interface Subterm {
  marked: boolean;
  pieces: (string | Subterm)[];
}

interface Branch {
  label: string;
  marked: boolean;
  children: Branch[];
}

/** Sizes in a tree's own units, of which its letters are 14 high. */
const GAP = 8;
const LEVEL = 46;
const HEIGHT = 24;
const LETTER = 8.5;
const MAX_LABEL = 22;
/** The levels to show inside a change and around it, from the most to the least. */
const DETAILS = [[8, 8], [8, 3], [5, 2], [4, 1], [3, 1], [3, 0], [2, 0], [2, -1], [1, -1], [0, -1]] as const;

function parse(outline: Outline): Subterm {
  const top: Subterm = { marked: false, pieces: [] };
  const open = [top];
  for (const [token] of outline.matchAll(/\{!?|\}|(?:\\.|[^{}\\])+/gs)) {
    const parent = open.at(-1) ?? top;
    if (token === "}") {
      open.pop();
    } else if (token.startsWith("{")) {
      const part = { marked: token === "{!", pieces: [] };
      parent.pieces.push(part);
      open.push(part);
    } else {
      parent.pieces.push(token.replace(/\\(.)/gs, "$1"));
    }
  }
  const [only, other] = top.pieces;
  return typeof only === "object" && other === undefined ? only : top;
}

export function unmarked(outline: Outline): Outline {
  return outline.replace(/\\.|\{!/gs, (token) => (token === "{!" ? "{" : token));
}

function asText(term: Subterm): Child[] {
  const parts = term.pieces.flatMap((piece) => (typeof piece === "string" ? [piece] : asText(piece)));
  return term.marked ? [element("mark", "", ...parts)] : parts;
}

/** A list takes its label from its function or its operator. */
function asBranch(term: Subterm, isInMark: boolean): Branch {
  const marked = isInMark || term.marked;
  const children = term.pieces.filter((piece) => typeof piece !== "string").map((part) => asBranch(part, marked));
  let label = term.pieces.filter((piece) => typeof piece === "string").join("");
  if (children.length > 0) label = label.replace(/[(),]/g, "").replace(/\s+/g, " ").trim();
  const isName = (child: Branch | undefined, pattern: RegExp): boolean => child?.children.length === 0 && child.marked === marked && pattern.test(child.label);
  if (label === "" && children.length === 3 && isName(children[1], /^[^\p{L}\p{N}"#_[\]()…]+$/u)) {
    label = children.splice(1, 1)[0]?.label ?? "";
  } else if (label === "" && children.length > 1 && isName(children[0], /^[^\p{N}"[_…]/u)) {
    label = children.shift()?.label ?? "";
  }
  const letters = [...label];
  return { label: letters.length > MAX_LABEL ? `${letters.slice(0, MAX_LABEL - 1).join("")}…` : label || "·", marked, children };
}

function widthOf(branch: Branch): number {
  return Math.max(HEIGHT, [...branch.label].length * LETTER + 12);
}

function spanOfAll(branches: Branch[]): number {
  return branches.reduce((sum, branch) => sum + spanOf(branch), 0);
}

function spanOf(branch: Branch): number {
  return Math.max(widthOf(branch) + GAP, spanOfAll(branch.children));
}

function holdsMark(branch: Branch): boolean {
  return branch.marked || branch.children.some(holdsMark);
}

/** A tree with `inside` levels of each change, and `around` levels of all else. Each cut is one `…`. */
function pruned(branch: Branch, inside: number, around: number, left: number): Branch {
  // The top of a change is never cut.
  if (branch.marked && inside === 0 && branch.children.length > 0) return { label: `${branch.label} …`, marked: true, children: [] };
  if (left < 0 || (left === 0 && branch.children.length > 0)) return { label: "…", marked: branch.marked, children: [] };
  const levels = (child: Branch): number => {
    if (branch.marked || !holdsMark(branch)) return left - 1;
    if (child.marked) return inside;
    return holdsMark(child) ? Infinity : around;
  };
  const children = branch.children.map((child) => pruned(child, inside, around, levels(child)));
  return { ...branch, children: children.filter((child, at) => child.label !== "…" || children[at - 1]?.label !== "…") };
}

/** As much of a tree as fits in `room`. What is far from the change goes first. */
function fitted(whole: Branch, room: number): Branch {
  const ancestors = [whole];
  for (let at = whole; !at.marked; ) {
    const [next, other] = at.children.filter(holdsMark);
    if (!next || other) break;
    ancestors.push(next);
    at = next;
  }
  const root = ancestors.at(-4) ?? whole;
  let tree = root;
  for (const [inside, around] of DETAILS) {
    tree = pruned(root, inside, around, root.marked || !holdsMark(root) ? inside : Infinity);
    if (spanOf(tree) <= room) break;
  }
  return root === whole ? tree : { label: "…", marked: false, children: [tree] };
}

function asTree(root: Branch): HTMLElement {
  const lines: SVGElement[] = [];
  const boxes: SVGElement[] = [];
  let height = 0;
  const draw = (branch: Branch, left: number, y: number): void => {
    const x = left + spanOf(branch) / 2;
    let next = x - spanOfAll(branch.children) / 2;
    for (const child of branch.children) {
      lines.push(shape("line", { x1: x, y1: y, x2: next + spanOf(child) / 2, y2: y + LEVEL }));
      draw(child, next, y + LEVEL);
      next += spanOf(child);
    }
    const width = widthOf(branch);
    boxes.push(shape("rect", { x: x - width / 2, y: y - HEIGHT / 2, width, height: HEIGHT, rx: 6, class: branch.marked ? "marked" : "" }));
    boxes.push(shape("text", { x, y }, branch.label));
    height = Math.max(height, y + HEIGHT);
  };
  draw(root, 0, HEIGHT * 0.6);
  const svg = shape("svg", { viewBox: `0 0 ${spanOf(root)} ${height}`, role: "img", "aria-label": "The term as a tree" }, ...lines, ...boxes);
  svg.style.width = `min(100%, ${spanOf(root) / 15}rem)`;
  return element("div", "tree", svg);
}

/** `room` is the panel's width in `rem`. Without any, there is no tree. */
export function termPanel(heading: string, role: string, outline: Outline, room: number): HTMLElement {
  const term = parse(outline);
  const tree = room > 0 ? [asTree(fitted(asBranch(term, false), room * 18))] : [];
  return element("section", `term ${role}`, element("h3", "", heading), element("div", "text", ...asText(term)), ...tree);
}
