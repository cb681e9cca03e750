// A homework's handout. It may come from anyone's link, so its Markdown becomes elements one by one, and never HTML.
import { Lexer, type Token, type Tokens } from "marked";
import { type Child, element } from "../viewer/dom.ts";

const TAGS = { heading: "h2", paragraph: "p", strong: "strong", em: "em", blockquote: "blockquote", list_item: "li" } as const;

function render(token: Token, flag: (text: string) => Child): Child[] {
  const inside = (tokens: Token[] = []): Child[] => tokens.flatMap((own) => render(own, flag));
  if (Object.hasOwn(TAGS, token.type)) return [element(TAGS[token.type as keyof typeof TAGS], "", ...inside((token as Tokens.Generic).tokens))];
  switch (token.type) {
    case "list":
      return [element(token.ordered ? "ol" : "ul", "", ...inside(token.items as Token[]))];
    case "code":
      return [element("pre", "", String(token.text))];
    case "table": {
      const { header, rows } = token as Tokens.Table;
      const cell = (own: Tokens.TableCell): Child => element(own.header ? "th" : "td", "", ...inside(own.tokens));
      return [element("table", "", ...[header, ...rows].map((row) => element("tr", "", ...row.map(cell))))];
    }
    case "codespan":
      return [flag(String(token.text))];
    case "link":
    case "text":
      return token.tokens ? inside(token.tokens) : [token.raw];
    default:
      return [token.raw];
  }
}

/** `flag` makes an element of a text between backticks. */
export function handout(markdown: string, flag: (text: string) => Child): Child[] {
  return Lexer.lex(markdown).flatMap((token) => render(token, flag));
}
