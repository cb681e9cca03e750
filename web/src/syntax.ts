// How each language is coloured, in the playground and in VS Code. At each place, the first rule that matches wins.

export type Kind = "comment" | "string" | "regexp" | "number" | "keyword" | "operator" | "variable" | "type" | "word";

/** With an `end`, it goes on until that matches, across lines. The patterns mean the same to JavaScript and to Oniguruma. */
export interface Rule {
  kind: Kind;
  match: string;
  end?: string;
}

export interface Syntax {
  title: string;
  extensions: string[];
  lineComment?: string;
  rules: Rule[];
}

const raw = String.raw;
const tail = raw`[\p{L}\p{N}_']*`;
const word: Rule = { kind: "word", match: raw`\p{L}` + tail };
const number: Rule = { kind: "number", match: raw`\d+` };
const string: Rule = { kind: "string", match: '"', end: raw`(?:[^"\\]|\\.)*"` };
const keywords = (words: string): Rule => ({ kind: "keyword", match: raw`(?:${words})(?![\p{L}\p{N}_'])` });

export const syntaxes: Record<string, Syntax> = {
  treep: {
    title: "Treep",
    extensions: ["trp", "treep"],
    lineComment: "#",
    rules: [
      { kind: "comment", match: raw`#(?:[ \t].*|$)|^#!.*` },
      { kind: "regexp", match: raw`#\{`, end: raw`.*?\}#` },
      string,
      { kind: "keyword", match: raw`##(?:\p{L}${tail}|[-+*/<>=]+)|#f\b` },
      { kind: "operator", match: raw`-->|\|\|-|\|-|::=|#<|>#|#\[|\]#|&&|[|=!$]` },
      { kind: "variable", match: raw`_${tail}(?:\.\.\.)?|\\\d+` },
      word,
      number,
    ],
  },
  trep: {
    title: "Trep",
    extensions: ["trep"],
    lineComment: "#",
    rules: [{ kind: "comment", match: "#.*" }, { kind: "variable", match: raw`\$[^\s();=]*` }, { kind: "operator", match: "[=;]" }, word],
  },
  treacle: {
    title: "Treacle",
    extensions: ["treacle"],
    lineComment: ";",
    rules: [{ kind: "comment", match: ";.*" }, { kind: "variable", match: raw`\?\s+[^\s()]+` }, keywords(":i|:o"), { kind: "operator", match: "->|[:*]" }, word, number],
  },
  rho: {
    title: "RhoStratego",
    extensions: ["rho"],
    lineComment: "//",
    rules: [
      { kind: "comment", match: "//.*" },
      { kind: "comment", match: raw`/\*`, end: raw`.*?\*/` },
      string,
      keywords("let|in|data|forall|fail|import|export"),
      { kind: "type", match: raw`\p{Lu}` + tail },
      { kind: "operator", match: raw`->|<\+|::|[=|^?]` },
      word,
      number,
    ],
  },
  ae: {
    title: "AE",
    extensions: ["ae"],
    lineComment: "#",
    rules: [{ kind: "comment", match: "#.*" }, { kind: "operator", match: "[-+]" }, number],
  },
  rec: {
    title: "REC",
    extensions: ["rec"],
    lineComment: "#",
    rules: [keywords("REC-SPEC|END-SPEC|SORTS|CONS|OPNS|VARS|RULES|EVAL|and-if|if|#include"), { kind: "comment", match: "[#%].*" }, { kind: "operator", match: "->|<>|[=:]" }, word],
  },
  ari: {
    title: "ARI",
    extensions: ["ari"],
    lineComment: ";",
    rules: [{ kind: "comment", match: ";.*" }, keywords("format|fun|rule"), word, number],
  },
  trs: {
    title: "TRS",
    extensions: ["trs"],
    rules: [{ kind: "comment", match: raw`\(COMMENT`, end: raw`(?:[^()]|\([^()]*\))*\)` }, keywords("VAR|RULES|STRATEGY"), { kind: "operator", match: raw`->|\|` }, word],
  },
  srs: {
    title: "SRS",
    extensions: ["srs"],
    rules: [{ kind: "comment", match: raw`\(COMMENT`, end: raw`(?:[^()]|\([^()]*\))*\)` }, keywords("RULES|STRATEGY"), { kind: "operator", match: "->" }, word],
  },
};
