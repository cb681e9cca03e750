// Colours for the editor.
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { Tag } from "@lezer/highlight";
import { type Kind, syntaxes } from "./syntax.ts";

const kinds: Kind[] = ["comment", "string", "regexp", "number", "keyword", "operator", "variable", "type", "word"];
// CodeMirror has meanings of its own for some of the plain names.
const tokenTable = Object.fromEntries(kinds.map((kind) => [`is${kind}`, Tag.define()]));
const style = HighlightStyle.define(Object.entries(tokenTable).map(([name, tag]) => ({ tag, class: name.replace("is", "is-") })));

export function highlighting(language: string): Extension {
  const anchored = (pattern: string): RegExp => new RegExp(`^(?:${pattern})`, "u");
  const syntax = syntaxes[language];
  const rules = (syntax?.rules ?? []).map(({ kind, match, end }) => ({ kind, match: anchored(match), end: end && anchored(end) }));
  // The state is the rule whose end has not come yet.
  const token = (stream: StringStream, state: { open: number }): string | null => {
    if (state.open < 0) state.open = rules.findIndex((it) => stream.match(it.match));
    const rule = rules[state.open];
    if (!rule) stream.next();
    else if (!rule.end || stream.match(rule.end)) state.open = -1;
    else stream.skipToEnd();
    return rule ? `is${rule.kind}` : null;
  };
  const languageData = { commentTokens: { line: syntax?.lineComment }, closeBrackets: { brackets: ["(", "[", '"'] } };
  return [StreamLanguage.define({ startState: () => ({ open: -1 }), token, tokenTable, languageData }), syntaxHighlighting(style)];
}
