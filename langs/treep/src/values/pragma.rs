//! The names of the pragmas, and what each takes.

use rewrite_core::{Arithmetic, Store, Term};

/// A pragma, by the file of `pragmas/` that performs it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pragma {
    Arithmetic(Arithmetic),
    Import,
    Export,
    Text(OnText),
    Term(OnTerm),
    Collection(OnCollection),
    Process(OnProcess),
    Socket(OnSocket),
    Parse(OnGrammar),
    Data(OnData),
    Fraction(OnFraction),
    /// A function of the Rust program that embeds this one.
    Host,
    Chain,
    /// `##in`.
    Plug,
    Names(OnNames),
    Answers,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnGrammar {
    Parse,
    TryParse,
    Accepts,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnData {
    ReadJson,
    WriteJson,
    Field,
    ReadCsv,
    ReadRecords,
    WriteCsv,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnFraction {
    Lowest,
    Exact,
    Decimal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnText {
    Integer,
    Length,
    Slice,
    Lower,
    Upper,
    Trim,
    Code,
    Char,
    Matches,
    Pieces,
    Join,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnTerm {
    Same,
    Order,
    IsNumber,
    IsString,
    IsSymbol,
    IsList,
    Show,
    Fresh,
    Result,
    Callable,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnNames {
    Subst,
    Free,
    Alike,
}

/// The pragmas that begin a declaration. They are settled when a file is read, so no run meets one.
pub const DECLARATIONS: [&str; 6] = ["##syntax", "##context", "##binds", "##relation", "##bag", "##notation"];
/// The hole, as a form of `##context` has it.
pub const HOLE_FORM: &str = "##hole";
/// The pragmas that are never called: they are part of a declaration, an item of a production, or a form of their own.
pub const FORMS: [&str; 8] = [HOLE_FORM, "##not", "##at", "##many", "##some", "##maybe", FUNCTION_FORM, TRY_FORM];
pub const FUNCTION_FORM: &str = "##fn";
pub const TRY_FORM: &str = "##try";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnCollection {
    Count,
    Nth,
    Between,
    Append,
    Unpile,
    Sort,
    Tally,
    Table,
    Put,
    Get,
    Remove,
    Entries,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnProcess {
    File,
    Load,
    Stream,
    Write,
    Print,
    Warn,
    Arguments,
    Fail,
    Exit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnSocket {
    Listen,
    Address,
    Accept,
    Connect,
    Send,
    Close,
}

/// Where a pragma is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Anywhere,
    /// At a live position, once its arguments have no step left.
    Live,
    /// The same, and only the library can spell it.
    Library,
}

pub struct Entry {
    pub name: &'static str,
    pub pragma: Pragma,
    pub reach: Reach,
    /// A letter for each argument, from [`KINDS`].
    parameters: &'static str,
}

const KINDS: [(char, &str); 20] = [
    ('L', "a list of lists"),
    ('N', "a list of numbers"),
    ('S', "a list of strings"),
    ('a', "a term"),
    ('c', "a connection"),
    ('e', "a listener"),
    ('f', "a function"),
    ('h', "a heap"),
    ('i', "a path or a connection"),
    ('k', "a socket"),
    ('l', "a list"),
    ('n', "a number"),
    ('q', "a number"),
    ('r', "a regexp"),
    ('s', "a string"),
    ('t', "a table"),
    ('u', "`()`"),
    ('v', "a name"),
    ('w', "a word"),
    ('x', "a context"),
];

const fn entry(name: &'static str, parameters: &'static str, reach: Reach, pragma: Pragma) -> Entry {
    Entry { name, pragma, reach, parameters }
}

pub const PRAGMAS: [Entry; 78] = {
    use Reach::{Anywhere, Library, Live};
    [
        entry("##+", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::Add)),
        entry("##-", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::Subtract)),
        entry("##*", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::Multiply)),
        entry("##div", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::Divide)),
        entry("##mod", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::Modulo)),
        entry("##<", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::Less)),
        entry("##>", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::Greater)),
        entry("##<=", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::LessOrEqual)),
        entry("##>=", "nn", Anywhere, Pragma::Arithmetic(Arithmetic::GreaterOrEqual)),
        entry("##import", "s", Anywhere, Pragma::Import),
        entry("##export", "w", Anywhere, Pragma::Export),
        entry("##length", "s", Anywhere, Pragma::Text(OnText::Length)),
        entry("##slice", "snn", Anywhere, Pragma::Text(OnText::Slice)),
        entry("##lower", "s", Anywhere, Pragma::Text(OnText::Lower)),
        entry("##upper", "s", Anywhere, Pragma::Text(OnText::Upper)),
        entry("##code", "s", Anywhere, Pragma::Text(OnText::Code)),
        entry("##char", "n", Anywhere, Pragma::Text(OnText::Char)),
        entry("##integer", "s", Anywhere, Pragma::Text(OnText::Integer)),
        entry("##trim", "s", Library, Pragma::Text(OnText::Trim)),
        entry("##matches", "rs", Library, Pragma::Text(OnText::Matches)),
        entry("##pieces", "rs", Library, Pragma::Text(OnText::Pieces)),
        entry("##join", "sl", Library, Pragma::Text(OnText::Join)),
        entry("##same", "aa", Live, Pragma::Term(OnTerm::Same)),
        entry("##order", "aa", Live, Pragma::Term(OnTerm::Order)),
        entry("##number", "a", Live, Pragma::Term(OnTerm::IsNumber)),
        entry("##string", "a", Live, Pragma::Term(OnTerm::IsString)),
        entry("##symbol", "a", Live, Pragma::Term(OnTerm::IsSymbol)),
        entry("##list", "a", Live, Pragma::Term(OnTerm::IsList)),
        entry("##show", "a", Live, Pragma::Term(OnTerm::Show)),
        entry("##fresh", "wa", Live, Pragma::Term(OnTerm::Fresh)),
        entry("##result", "aa", Library, Pragma::Term(OnTerm::Result)),
        entry("##callable", "f", Library, Pragma::Term(OnTerm::Callable)),
        entry("##chain", "l", Library, Pragma::Chain),
        entry("##count", "l", Library, Pragma::Collection(OnCollection::Count)),
        entry("##nth", "ln", Library, Pragma::Collection(OnCollection::Nth)),
        entry("##between", "lnn", Library, Pragma::Collection(OnCollection::Between)),
        entry("##append", "ll", Library, Pragma::Collection(OnCollection::Append)),
        entry("##tally", "l", Library, Pragma::Collection(OnCollection::Tally)),
        entry("##unpile", "a", Library, Pragma::Collection(OnCollection::Unpile)),
        entry("##sort", "ll", Library, Pragma::Collection(OnCollection::Sort)),
        entry("##table", "u", Library, Pragma::Collection(OnCollection::Table)),
        entry("##put", "taa", Library, Pragma::Collection(OnCollection::Put)),
        entry("##get", "ta", Library, Pragma::Collection(OnCollection::Get)),
        entry("##remove", "ta", Library, Pragma::Collection(OnCollection::Remove)),
        entry("##entries", "ta", Library, Pragma::Collection(OnCollection::Entries)),
        entry("##readJson", "sl", Library, Pragma::Data(OnData::ReadJson)),
        entry("##writeJson", "al", Library, Pragma::Data(OnData::WriteJson)),
        entry("##field", "saa", Library, Pragma::Data(OnData::Field)),
        entry("##readCsv", "as", Library, Pragma::Data(OnData::ReadCsv)),
        entry("##readRecords", "as", Library, Pragma::Data(OnData::ReadRecords)),
        entry("##writeCsv", "ls", Library, Pragma::Data(OnData::WriteCsv)),
        entry("##lowest", "nna", Library, Pragma::Fraction(OnFraction::Lowest)),
        entry("##exact", "aaaa", Library, Pragma::Fraction(OnFraction::Exact)),
        entry("##decimal", "sa", Library, Pragma::Fraction(OnFraction::Decimal)),
        entry("##host", "nl", Library, Pragma::Host),
        entry("##file", "s", Anywhere, Pragma::Process(OnProcess::File)),
        entry("##load", "s", Anywhere, Pragma::Process(OnProcess::Load)),
        entry("##stream", "i", Live, Pragma::Process(OnProcess::Stream)),
        entry("##write", "ss", Live, Pragma::Process(OnProcess::Write)),
        entry("##print", "s", Live, Pragma::Process(OnProcess::Print)),
        entry("##warn", "s", Live, Pragma::Process(OnProcess::Warn)),
        entry("##args", "u", Live, Pragma::Process(OnProcess::Arguments)),
        entry("##fail", "a", Live, Pragma::Process(OnProcess::Fail)),
        entry("##exit", "n", Live, Pragma::Process(OnProcess::Exit)),
        entry("##listen", "s", Live, Pragma::Socket(OnSocket::Listen)),
        entry("##address", "k", Live, Pragma::Socket(OnSocket::Address)),
        entry("##accept", "e", Live, Pragma::Socket(OnSocket::Accept)),
        entry("##connect", "s", Live, Pragma::Socket(OnSocket::Connect)),
        entry("##send", "cs", Live, Pragma::Socket(OnSocket::Send)),
        entry("##close", "k", Live, Pragma::Socket(OnSocket::Close)),
        entry("##parse", "ws", Live, Pragma::Parse(OnGrammar::Parse)),
        entry("##tryParse", "ws", Live, Pragma::Parse(OnGrammar::TryParse)),
        entry("##accepts", "ws", Live, Pragma::Parse(OnGrammar::Accepts)),
        entry("##in", "xa", Anywhere, Pragma::Plug),
        entry("##subst", "vaa", Live, Pragma::Names(OnNames::Subst)),
        entry("##free", "a", Live, Pragma::Names(OnNames::Free)),
        entry("##alike", "aa", Live, Pragma::Names(OnNames::Alike)),
        entry("##answers", "wa", Live, Pragma::Answers),
    ]
};

/// The words for a kind of argument.
pub fn noun(letter: char) -> &'static str {
    KINDS.iter().find(|kind| kind.0 == letter).map_or("", |kind| kind.1)
}

impl Entry {
    /// The entry of the pragma that a symbol is.
    pub fn named(store: &Store, symbol: Term) -> Option<&'static Entry> {
        let name = Some(store.name(symbol)).filter(|name| name.starts_with("##"))?;
        PRAGMAS.iter().find(|entry| entry.name == name)
    }

    /// The kinds of its arguments, in a call that has `count` of them.
    pub fn parameters(&self, count: usize) -> &'static str {
        if count == 3 && matches!(self.pragma, Pragma::Parse(_)) { "wrs" } else { self.parameters }
    }

    /// The same in words.
    pub fn takes(&self) -> String {
        match self.parameters {
            "nn" => "two numbers".into(),
            "aa" => "two terms".into(),
            "s" => "one string".into(),
            "ss" => "two strings".into(),
            "vaa" => "a name and two terms".into(),
            _ if self.pragma == Pragma::Answers => "a relation that has rules in this phase, and its arguments".into(),
            "snn" => "a string and two numbers".into(),
            letters => letters.chars().map(noun).collect::<Vec<_>>().join(" and "),
        }
    }
}

impl Pragma {
    /// The pragma that a symbol is.
    pub fn named(store: &Store, symbol: Term) -> Option<Pragma> {
        Some(Entry::named(store, symbol)?.pragma)
    }

    /// Whether it gives the empty map or `#f`.
    pub fn is_test(self) -> bool {
        use Arithmetic::{Greater, GreaterOrEqual, Less, LessOrEqual};
        use OnTerm::{IsList, IsNumber, IsString, IsSymbol, Same};
        matches!(
            self,
            Pragma::Arithmetic(Less | LessOrEqual | Greater | GreaterOrEqual)
                | Pragma::Term(Same | IsNumber | IsString | IsSymbol | IsList)
                | Pragma::Names(OnNames::Alike)
                | Pragma::Socket(OnSocket::Send)
                | Pragma::Parse(OnGrammar::Accepts)
        )
    }

    /// Whether a guard might call it for its effect alone.
    pub fn has_effect(self) -> bool {
        use OnProcess::{Exit, Fail, Print, Warn, Write};
        matches!(self, Pragma::Process(Print | Warn | Write | Fail | Exit) | Pragma::Socket(_) | Pragma::Host)
    }
}

/// The operators that other languages have, with what Treep writes for each.
pub const OPERATORS: [(&str, &str); 14] = [
    ("<", "##<"),
    (">", "##>"),
    ("<=", "##<="),
    (">=", "##>="),
    ("=<", "##<="),
    ("==", "="),
    ("!=", "!="),
    ("/=", "!="),
    ("<>", "!="),
    ("+", "##+"),
    ("-", "##-"),
    ("*", "##*"),
    ("/", "##div"),
    ("%", "##mod"),
];
