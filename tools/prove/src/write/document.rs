//! A text with headings, paragraphs and displayed lines, for a terminal or as a page.

use rewrite_views::page::escape;

enum Block {
    Heading(String),
    Paragraph(String),
    Display(Vec<String>),
}

/// A proof in words. A term in a paragraph stands between backticks.
#[derive(Default)]
pub struct Document(Vec<Block>);

impl Document {
    /// Whether it has nothing to say.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds another at its end.
    pub fn append(&mut self, other: Document) {
        self.0.extend(other.0);
    }

    /// Adds a heading.
    pub fn heading(&mut self, text: impl Into<String>) {
        self.0.push(Block::Heading(text.into()));
    }

    /// Adds a paragraph.
    pub fn say(&mut self, text: impl Into<String>) {
        self.0.push(Block::Paragraph(text.into()));
    }

    /// Adds lines that stand apart, as they are.
    pub fn show(&mut self, lines: Vec<String>) {
        self.0.extend((!lines.is_empty()).then_some(Block::Display(lines)));
    }

    /// With paragraphs in at most `width` columns.
    pub fn text(&self, width: usize) -> String {
        let block = |block: &Block| match block {
            Block::Heading(text) => format!("{text}\n{}", "-".repeat(text.chars().count())),
            Block::Paragraph(text) => textwrap::fill(
                text,
                textwrap::Options::new(width).break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation),
            ),
            Block::Display(lines) => lines.iter().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n"),
        };
        rewrite_core::visible(&self.0.iter().map(block).collect::<Vec<_>>().join("\n\n"))
    }

    /// A page that needs nothing else.
    pub fn html(&self, title: &str) -> String {
        let code = |(index, part): (usize, &str)| {
            if index % 2 == 1 { format!("<code>{}</code>", escape(part)) } else { escape(part) }
        };
        let block = |block: &Block| match block {
            Block::Heading(text) => format!("<h2>{}</h2>\n", escape(text)),
            Block::Paragraph(text) => format!("<p>{}</p>\n", text.split('`').enumerate().map(code).collect::<String>()),
            Block::Display(lines) => {
                format!("<pre>{}</pre>\n", lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\n"))
            }
        };
        rewrite_views::page::article(title, &self.0.iter().map(block).collect::<String>())
    }
}
