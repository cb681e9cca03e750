// Starts `rewrite lsp` for the files of each language.
import { workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { syntaxes } from "../src/syntax.ts";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const command = workspace.getConfiguration("rewrite").get("path", "rewrite");
  const documentSelector = Object.keys(syntaxes).map((language) => ({ language }));
  client = new LanguageClient("rewrite", "rewrite", { command, args: ["lsp"] }, { documentSelector });
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
