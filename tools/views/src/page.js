// Draws one step at a time from the page's data. Users' text only ever goes in as text nodes.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const lastStep = Math.max(0, ...data.lanes.map((lane) => lane.steps.length));
let position = 0;

/** @typedef {{marked: boolean, pieces: (string | Subterm)[]}} Subterm */
/** @typedef {{label: string, marked: boolean, children: Branch[], width: number, span: number}} Branch */

/** @param {string} tag @param {string} className @param {...(Node | string)} children @returns {HTMLElement} */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...string} text @returns {SVGElement} */
function shape(tag, attributes, ...text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...text);
  return made;
}

/** Reads a term in which each subterm stands between braces. @param {string} outline @returns {Subterm} */
function parse(outline) {
  const open = [{ marked: false, pieces: [] }];
  for (const [token] of outline.matchAll(/\{!?|\}|(?:\\.|[^{}\\])+/gs)) {
    if (token === "}") open.at(-2).pieces.push(open.pop());
    else if (token[0] === "{") open.push({ marked: token === "{!", pieces: [] });
    else open.at(-1).pieces.push(token.replace(/\\(.)/gs, "$1"));
  }
  return open[0].pieces.length === 1 ? open[0].pieces[0] : open[0];
}

/** @param {Subterm} term @returns {(Node | string)[]} */
function asText(term) {
  const parts = term.pieces.flatMap((piece) => (typeof piece === "string" ? [piece] : asText(piece)));
  return term.marked ? [element("mark", "", ...parts)] : parts;
}

const GAP = 8, LEVEL = 46, HEIGHT = 24, LETTER = 8.5;

/** A list takes its label from its function or its operator. @param {Subterm} term @param {boolean} inMark @returns {Branch} */
function asBranch(term, inMark) {
  const marked = inMark || term.marked;
  const children = term.pieces.filter((piece) => typeof piece !== "string").map((part) => asBranch(part, marked));
  let label = term.pieces.filter((piece) => typeof piece === "string").join("");
  if (children.length > 0) label = label.replace(/[(),]/g, "").replace(/\s+/g, " ").trim();
  const names = (child, pattern) => child?.children.length === 0 && child.marked === marked && pattern.test(child.label);
  if (label === "" && children.length === 3 && names(children[1], /^[^\p{L}\p{N}"#_[\]()…]+$/u)) label = children.splice(1, 1)[0].label;
  else if (label === "" && children.length > 1 && names(children[0], /^[^\p{N}"[_…]/u)) label = children.shift().label;
  label = [...label].length > 22 ? [...label].slice(0, 21).join("") + "…" : label || "·";
  const width = Math.max(HEIGHT, [...label].length * LETTER + 12);
  return { label, marked, children, width, span: Math.max(width + GAP, children.reduce((sum, child) => sum + child.span, 0)) };
}

/** @param {Subterm} term @returns {HTMLElement} */
function asTree(term) {
  const root = fitted(asBranch(term, false), treeRoom()), lines = [], boxes = [];
  let height = 0;
  const draw = (branch, left, y) => {
    let next = left + (branch.span - branch.children.reduce((sum, child) => sum + child.span, 0)) / 2;
    const x = left + branch.span / 2;
    for (const child of branch.children) {
      lines.push(shape("line", { x1: x, y1: y, x2: next + child.span / 2, y2: y + LEVEL }));
      draw(child, next, y + LEVEL);
      next += child.span;
    }
    const box = { x: x - branch.width / 2, y: y - HEIGHT / 2, width: branch.width, height: HEIGHT, rx: 6 };
    boxes.push(shape("rect", { ...box, class: branch.marked ? "marked" : "" }), shape("text", { x, y }, branch.label));
    height = Math.max(height, y + HEIGHT);
  };
  draw(root, 0, HEIGHT * 0.6);
  const svg = shape("svg", { viewBox: `0 0 ${root.span} ${height}`, role: "img", "aria-label": "The term as a tree" });
  svg.style.width = `min(100%, ${root.span / 15}rem)`;
  svg.append(...lines, ...boxes);
  return element("div", "tree", svg);
}

/** @param {string} heading @param {string} role @param {string} outline @returns {HTMLElement} */
function termPanel(heading, role, outline) {
  const term = parse(outline);
  return element("section", `term ${role}`, element("h3", "", heading), element("div", "text", ...asText(term)), asTree(term));
}

/** @param {object} lane @returns {HTMLElement} */
function lanePanel(lane) {
  const panel = element("article", "lane"), step = lane.steps[position - 1];
  const add = (tag, className, ...children) => panel.append(element(tag, className, ...children));
  if (lane.name) add("h2", "", lane.name);
  if (step) {
    add("p", "", element("span", "rule", step.title), " ", element("span", "place", step.place));
    if (step.bindings.length) add("ul", "bindings", ...step.bindings.map(([name, value]) => element("li", "", `${name} = ${value}`)));
    add("div", "terms", termPanel("Before", "redex", step.before), termPanel("After", "replacement", step.after));
    panel.append(...reasons(step));
  } else if (lane.start) {
    const isOver = position > 0 && lane.steps.length > 0;
    panel.append(isOver ? termPanel("Last term", "", lane.steps.at(-1).after.replaceAll(/\\.|\{!/gs, (it) => (it === "{!" ? "{" : it))) : termPanel("Start", "", lane.start));
    if (position === 0) panel.append(...opening(lane));
  }
  if (position >= lane.steps.length && lane.omitted) add("p", "omitted", lane.omitted);
  if (position === 0 || position >= lane.steps.length) add("p", "outcome", lane.outcome);
  return panel;
}

/** The lines of the source that is on show, and those of them that are lit. */
let listing = { index: -1, lines: [], lit: [] };

/** @param {number} index */
function listSource(index) {
  const { name, text } = data.sources[index], view = byId("source");
  let end = -1;
  const lines = text.replace(/\n$/, "").split("\n").map((line) => {
    const start = end + 1;
    end = start + line.length;
    return { start, end, view: element("div", "line", line) };
  });
  view.replaceChildren();
  for (const line of lines) view.append(line.view);
  byId("source-name").textContent = name;
  listing = { index, lines, lit: [] };
}

/** Lights each rule that this step applies, and scrolls to the first. */
function showSource(chosen = data.lanes.map((lane) => lane.steps[position - 1]?.rule)) {
  const rules = [...new Set(chosen.map((rule) => data.rules[rule]))].filter(Boolean);
  const index = rules[0]?.[0] ?? 0, { text } = data.sources[index], view = byId("source");
  if (index !== listing.index) listSource(index);
  const spans = rules.filter(([source]) => source === index).sort((a, b) => a[1] - b[1]);
  const spansOn = (line) => spans.filter(([, start, end]) => start < line.end && end > line.start);
  const lit = listing.lines.filter((line) => spansOn(line).length > 0);
  for (const line of new Set([...listing.lit, ...lit])) {
    const parts = [];
    let done = line.start;
    for (const [, start, end] of spansOn(line)) {
      const [from, to] = [Math.max(start, done), Math.min(end, line.end)];
      parts.push(text.slice(done, from), element("mark", "", text.slice(from, to)));
      done = to;
    }
    line.view.replaceChildren(...parts, text.slice(done, line.end));
  }
  listing.lit = lit;
  const first = lit[0]?.view;
  if (first && (first.offsetTop < view.scrollTop || first.offsetTop + first.offsetHeight > view.scrollTop + view.clientHeight)) {
    view.scrollTop = first.offsetTop - view.clientHeight / 3;
  }
}

/** In a graph, lights the arrow that this step follows and the term that it reaches. */
function showEdge() {
  const view = byId("graph"), edge = byId(`edge-${data.lanes[0].steps[position - 1]?.edge}`);
  const node = byId(`node-${edge?.dataset.to ?? 0}`);
  for (const lit of view.querySelectorAll(".current")) lit.classList.remove("current");
  edge?.classList.add("current");
  if (!node) return;
  node.classList.add("current");
  const [inner, outer] = [node.getBoundingClientRect(), view.getBoundingClientRect()];
  view.scrollBy(inner.x + inner.width / 2 - outer.x - outer.width / 2, inner.y - outer.y - outer.height / 2);
}

/** @param {number} wanted */
function show(wanted) {
  position = Math.max(0, Math.min(lastStep, wanted));
  byId("slider").value = position;
  byId("position").textContent = `${position.toLocaleString("en")} / ${lastStep.toLocaleString("en")}`;
  byId("first").disabled = byId("back").disabled = position === 0;
  byId("last").disabled = byId("forward").disabled = position === lastStep;
  byId("parting").classList.toggle("here", position === data.parting?.[0]);
  byId("lanes").replaceChildren(...data.lanes.map(lanePanel));
  showSource();
  showEdge();
}

const moves = { first: () => 0, back: () => position - 1, forward: () => (position || data.lanes[0]?.setup || 0) + 1, last: () => lastStep };
const keys = { Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "forward", PageDown: "forward", End: "last" };
for (const [id, move] of Object.entries(moves)) byId(id).onclick = () => show(move());
document.onkeydown = (event) => {
  if (!Object.hasOwn(keys, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(moves[keys[event.key]]());
};
byId("slider").max = lastStep;
byId("slider").oninput = (event) => show(Number(event.target.value));
byId("theme").onclick = () => {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
const drawing = byId("graph").querySelector("svg");
if (drawing) {
  drawing.style.setProperty("--natural", `${drawing.viewBox.baseVal.width / 16}rem`);
  byId("zoom").hidden = false;
  byId("zoom").onclick = () => {
    byId("zoom").textContent = byId("graph").classList.toggle("whole") ? "Close up" : "Whole graph";
    showEdge();
  };
}
if (data.parting) {
  const [button, reason] = byId("parting").children;
  [button.textContent, reason.textContent, byId("parting").hidden] = [`Step ${data.parting[0]}`, data.parting[1], false];
  button.onclick = () => show(data.parting[0]);
}
[byId("title").textContent, byId("kind").textContent, document.body.className] = [data.title, data.kind, data.kind];
show(Number(location.hash.slice(1)) || 0);
