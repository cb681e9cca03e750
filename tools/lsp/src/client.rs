//! What the editor has said that it understands.

use serde_json::Value;

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub shows_markdown: bool,
    /// Whether a diagnostic may point to further places.
    pub shows_related: bool,
    /// Whether an action may carry its own edits.
    pub takes_actions: bool,
    /// Whether an entry of the outline may have a range and a name within it.
    pub takes_nested_symbols: bool,
}

impl Client {
    /// From the parameters of `initialize`.
    pub fn new(params: &Value) -> Client {
        let own = &params["capabilities"]["textDocument"];
        let formats = own["hover"]["contentFormat"].as_array();
        Client {
            shows_markdown: formats.is_some_and(|formats| formats.iter().any(|format| format == "markdown")),
            shows_related: own["publishDiagnostics"]["relatedInformation"] == true,
            takes_actions: own["codeAction"]["codeActionLiteralSupport"].is_object(),
            takes_nested_symbols: own["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
        }
    }
}
