//! Reads PCRE2's syntax.

use crate::class::{self, Set, VERTICAL, WORD, negated_if, ranges};
use crate::escapes::{Cursor, Flags, Item, Read, unsupported};
use crate::tree::deep;
use crate::tree::{Anchor, Condition, Greed, Look, Node, Reference, Tree};

/// PCRE2's own limit. It lets the walks over a tree recurse freely.
const MAX_DEPTH: usize = 250;

/// The ways to open a look-around: whether it looks behind, is negated, and is atomic.
const LOOKS: [(&[&str], [bool; 3]); 6] = [
    (&["?=", "*pla:", "*positive_lookahead:"], [false, false, true]),
    (&["?!", "*nla:", "*negative_lookahead:"], [false, true, true]),
    (&["?<=", "*plb:", "*positive_lookbehind:"], [true, false, true]),
    (&["?<!", "*nlb:", "*negative_lookbehind:"], [true, true, true]),
    (&["?*", "*napla:", "*non_atomic_positive_lookahead:"], [false, false, false]),
    (&["?<*", "*naplb:", "*non_atomic_positive_lookbehind:"], [true, false, false]),
];

struct Parser<'a> {
    at: Cursor<'a>,
    /// The number of the last group that was opened, and the highest so far.
    last_group: usize,
    groups: usize,
    names: Vec<(usize, String)>,
    depth: usize,
}

pub fn parse(source: &str) -> Read<Tree> {
    let at = Cursor { rest: source, flags: Flags::default(), is_quoting: false };
    let mut parser = Parser { at, last_group: 0, groups: 0, names: Vec::new(), depth: 0 };
    let root = choice(parser.branches(false)?);
    if parser.at.eat(")") {
        return Err("a `)` closes nothing".into());
    }
    Ok(Tree { root, groups: parser.groups, names: parser.names })
}

/// A choice between single characters is a set, which can be searched without backtracking.
fn choice(mut branches: Vec<Node>) -> Node {
    let union = branches.iter().try_fold(Set::empty(), |mut union, branch| {
        match branch {
            Node::Character(one) => union.union(&class::range(*one, *one)),
            Node::Set(set) => union.union(set),
            _ => return None,
        }
        Some(union)
    });
    if branches.len() == 1 { branches.remove(0) } else { union.map_or(Node::Choice(branches), Node::Set) }
}

fn look([is_behind, is_negated, is_atomic]: [bool; 3], inside: Node) -> Look {
    Look { is_behind, is_negated, is_atomic, inside: inside.into() }
}

impl Parser<'_> {
    /// The branches up to a `)` or the end. If it `resets`, each numbers its groups from the same start.
    fn branches(&mut self, resets: bool) -> Read<Vec<Node>> {
        let first_group = self.last_group;
        let mut highest = self.last_group;
        let mut branches = Vec::new();
        loop {
            branches.push(self.sequence()?);
            highest = highest.max(self.last_group);
            if !self.at.eat("|") {
                self.last_group = highest;
                return Ok(branches);
            }
            self.last_group = if resets { first_group } else { highest };
        }
    }

    fn sequence(&mut self) -> Read<Node> {
        let mut parts = Vec::new();
        loop {
            self.pass_blanks()?;
            if self.at.rest.is_empty() || !self.at.is_quoting && self.at.rest.starts_with(['|', ')']) {
                return Ok(if parts.len() == 1 { parts.remove(0) } else { Node::Sequence(parts) });
            }
            if !self.at.is_quoting && self.at.counts()?.is_some() {
                return Err("a repetition has nothing before it to repeat".into());
            }
            if let Some(atom) = self.atom()? {
                parts.push(self.repeated(atom)?);
            }
        }
    }

    /// Passes what means nothing: comments, `\Q` and `\E`, and under `(?x)` white space.
    fn pass_blanks(&mut self) -> Read<()> {
        let at = &mut self.at;
        loop {
            at.pass_quotes();
            let is_extended = at.flags.extended > 0;
            match at.rest.chars().next() {
                _ if at.is_quoting => return Ok(()),
                Some('(') if at.eat("(?#") => _ = at.until(')')?,
                Some('#') if is_extended => at.rest = at.rest.split_once('\n').map_or("", |(_, rest)| rest),
                Some('\t'..='\r' | ' ' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}')
                    if is_extended =>
                {
                    _ = at.next()
                }
                _ => return Ok(()),
            }
        }
    }

    fn repeated(&mut self, mut node: Node) -> Read<Node> {
        for _ in 0..MAX_DEPTH {
            self.pass_blanks()?;
            let Some((least, most)) = (if self.at.is_quoting { None } else { self.at.counts()? }) else {
                return Ok(node);
            };
            self.pass_blanks()?;
            let mut suffix = |sign: &str| !self.at.is_quoting && self.at.eat(sign);
            let (is_possessive, is_flipped) = if suffix("+") { (true, false) } else { (false, suffix("?")) };
            let greed = match is_flipped != self.at.flags.is_ungreedy {
                _ if is_possessive => Greed::Possessive,
                true => Greed::Lazy,
                false => Greed::Greedy,
            };
            node = Node::Repeat { inside: node.into(), least, most, greed };
            // Only counts in braces may repeat a repetition.
            if !self.at.rest.starts_with('{') {
                return Ok(node);
            }
        }
        Err("its repetitions are nested too deeply".into())
    }

    fn literal(&self, character: char) -> Node {
        let set = self.at.in_any_case(class::range(character, character));
        if set.literal().is_some() { Node::Character(character) } else { Node::Set(set) }
    }

    /// Nothing for a change of flags.
    fn atom(&mut self) -> Read<Option<Node>> {
        let flags = self.at.flags;
        Ok(Some(match self.at.next().unwrap_or_default() {
            character if self.at.is_quoting => self.literal(character),
            '(' => return deep(|| self.group()),
            '\\' => self.escape()?,
            '[' if let Some(is_end) =
                [false, true].into_iter().find(|&is_end| self.at.eat(if is_end { "[:>:]]" } else { "[:<:]]" })) =>
            {
                Node::Sequence(vec![
                    Node::Anchor(Anchor::WordEdge),
                    Node::Look(look([is_end, false, true], Node::Set(ranges(WORD)))),
                ])
            }
            '[' => Node::Set(self.at.class()?),
            '.' => Node::Set(negated_if(true, ranges(if flags.is_dot_all { "" } else { "\n\n" }))),
            '^' => Node::Anchor(if flags.is_multiline { Anchor::LineStart } else { Anchor::Start }),
            '$' => Node::Anchor(if flags.is_multiline { Anchor::LineEnd } else { Anchor::LastLineEnd }),
            character => self.literal(character),
        }))
    }

    /// After a `\`.
    fn escape(&mut self) -> Read<Node> {
        use Anchor::{End, LastLineEnd, NoWordEdge, Origin, Start, WordEdge};
        let anchors = [("A", Start), ("G", Origin), ("z", End), ("Z", LastLineEnd), ("b", WordEdge), ("B", NoWordEdge)];
        let is_caseless = self.at.flags.is_caseless;
        let at = &mut self.at;
        let digits = &at.rest[..at.rest.bytes().take_while(u8::is_ascii_digit).count()];
        let number = digits.parse::<usize>().ok().filter(|_| !digits.starts_with('0'));
        if let Some(number) =
            number.filter(|&index| index < 10 || index <= self.groups || digits.starts_with(['8', '9']))
        {
            at.eat(digits);
            return Ok(Node::Again { group: Reference::Number(number), is_caseless });
        }
        if let Some((_, anchor)) = anchors.into_iter().find(|(letter, _)| at.eat(letter)) {
            return Ok(Node::Anchor(anchor));
        }
        if let Some(letter) = ["g", "k"].into_iter().find(|letter| at.eat(letter)) {
            let closer = [("{", '}'), ("<", '>'), ("'", '\'')]
                .into_iter()
                .find(|(opener, _)| at.eat(opener))
                .map(|(_, closer)| closer);
            let sign = usize::from(at.rest.starts_with(['+', '-']));
            let digits = at.rest.bytes().skip(sign).take_while(u8::is_ascii_digit).count();
            let text = closer
                .map_or(Ok(at.run(if closer.is_some() { 0 } else { sign + digits }, |_| true)), |closer| {
                    at.until(closer)
                })?;
            let group = self.reference(text)?;
            return Ok(if letter == "g" && closer.is_some_and(|character| character != '}') {
                Node::Call(group)
            } else {
                Node::Again { group, is_caseless }
            });
        }
        Ok(if at.eat("K") {
            Node::Keep
        } else if at.eat("R") {
            let both = Node::Sequence(vec![Node::Character('\r'), Node::Character('\n')]);
            Node::Atomic(Node::Choice(vec![both, Node::Set(ranges(VERTICAL))]).into())
        } else if !at.rest.starts_with("N{U+") && at.eat("N") {
            Node::Set(negated_if(true, ranges("\n\n")))
        } else {
            match at.escape()? {
                Item::One(character) => self.literal(character),
                Item::Many(set) => Node::Set(set),
            }
        })
    }

    /// A name, a number, or a number with a sign, which counts from here.
    fn reference(&self, text: &str) -> Read<Reference> {
        let text = text.trim_matches([' ', '\t']);
        let Ok(number) = text.parse::<isize>() else { return name(text).map(Reference::Name) };
        let number = match text.as_bytes()[0] {
            b'-' => (self.last_group + 1).checked_add_signed(number).filter(|&index| index > 0 && number != 0),
            b'+' => self.last_group.checked_add_signed(number).filter(|_| number != 0),
            _ => Some(number.unsigned_abs()),
        };
        number.map(Reference::Number).ok_or_else(|| format!("there is no group {text}"))
    }

    /// The branches of a group, and its `)`. Flags that change inside it end with it.
    fn inside(&mut self, flags: Flags, resets: bool) -> Read<Vec<Node>> {
        if self.depth == MAX_DEPTH {
            return Err("its groups are nested too deeply".into());
        }
        let outside = std::mem::replace(&mut self.at.flags, flags);
        self.depth += 1;
        let branches = self.branches(resets)?;
        self.depth -= 1;
        self.at.flags = outside;
        if self.at.eat(")") { Ok(branches) } else { Err("a `(` is never closed".into()) }
    }

    fn look_around(&mut self) -> Read<Option<Look>> {
        let Some(&(_, kind)) = LOOKS.iter().find(|(openers, _)| openers.iter().any(|opener| self.at.eat(opener)))
        else {
            return Ok(None);
        };
        Ok(Some(look(kind, choice(self.inside(self.at.flags, false)?))))
    }

    /// After a `(`.
    fn group(&mut self) -> Read<Option<Node>> {
        if let Some(look) = self.look_around()? {
            return Ok(Some(Node::Look(look)));
        }
        let flags = self.at.flags;
        let at = &mut self.at;
        let is_numbered = at.rest.strip_prefix('?').is_some_and(|text| {
            text.trim_start_matches(['+', '-']).starts_with(|character: char| character.is_ascii_digit())
        });
        Ok(Some(if at.eat("?>") || at.eat("*atomic:") {
            Node::Atomic(choice(self.inside(flags, false)?).into())
        } else if at.eat("?|") {
            choice(self.inside(flags, true)?)
        } else if at.eat("?(") {
            self.conditional()?
        } else if at.eat("?R)") {
            Node::Call(Reference::Number(0))
        } else if at.eat("?&") || at.eat("?P>") || is_numbered && at.eat("?") {
            Node::Call(at.until(')').and_then(|text| self.reference(text))?)
        } else if at.eat("?P=") {
            Node::Again { group: at.until(')').and_then(|text| self.reference(text))?, is_caseless: flags.is_caseless }
        } else if let Some((_, closer)) =
            [("?<", '>'), ("?P<", '>'), ("?'", '\'')].into_iter().find(|(opener, _)| at.eat(opener))
        {
            let name = name(at.until(closer)?)?;
            self.capture(Some(name))?
        } else if at.eat("*F)") || at.eat("*FAIL)") {
            Node::Set(Set::empty())
        } else if at.eat("*") {
            return unsupported(&format!(
                "the verb `(*{})`",
                at.run(30, |byte| byte.is_ascii_alphabetic() || byte == b'_')
            ));
        } else if at.eat("?[") {
            return unsupported("an extended class, `(?[…])`,");
        } else if at.eat("?C") {
            return unsupported("a callout, `(?C…)`,");
        } else if at.eat("?") {
            return self.flag_group();
        } else if flags.names_only {
            choice(self.inside(flags, false)?)
        } else {
            self.capture(None)?
        }))
    }

    fn capture(&mut self, name: Option<String>) -> Read<Node> {
        self.last_group += 1;
        let number = self.last_group;
        self.groups = self.groups.max(number);
        if let Some(name) = name {
            match self.names.iter().find(|(_, known)| *known == name) {
                Some((known, _)) if *known == number => {}
                Some(_) if !self.at.flags.allows_twins => return Err(format!("two groups are called `{name}`")),
                _ => self.names.push((number, name)),
            }
        }
        Ok(Node::Group(number, choice(self.inside(self.at.flags, false)?).into()))
    }

    /// `(?flags)` or `(?flags:…)`, after the `?`.
    fn flag_group(&mut self) -> Read<Option<Node>> {
        let mut flags = self.at.flags;
        let mut is_on = true;
        if self.at.eat("^") {
            flags = Flags { is_ungreedy: flags.is_ungreedy, allows_twins: flags.allows_twins, ..Flags::default() };
        }
        loop {
            match self.at.next().ok_or("a `(` is never closed")? {
                'i' => flags.is_caseless = is_on,
                'm' => flags.is_multiline = is_on,
                's' => flags.is_dot_all = is_on,
                'n' => flags.names_only = is_on,
                'U' => flags.is_ungreedy = is_on,
                'J' => flags.allows_twins = is_on,
                'x' => {
                    let more = std::iter::from_fn(|| self.at.eat("x").then_some(())).count();
                    flags.extended = (1 + u8::from(more > 0)) * u8::from(is_on);
                }
                // The text is always Unicode.
                'u' if is_on => {}
                '-' if is_on => is_on = false,
                ':' => return Ok(Some(choice(self.inside(flags, false)?))),
                ')' => {
                    self.at.flags = flags;
                    return Ok(None);
                }
                flag @ ('a' | 'r') => return unsupported(&format!("the flag `{flag}`")),
                other => return Err(format!("`{other}` means nothing after `(?`")),
            }
        }
    }

    /// After `(?(`.
    fn conditional(&mut self) -> Read<Node> {
        let condition = match self.look_around()? {
            Some(look) => Condition::Holds(look),
            None => match self.at.until(')')? {
                "DEFINE" => Condition::Never,
                text if text.starts_with("VERSION") || text.starts_with(['?', '*']) => {
                    return unsupported(&format!("the condition `({text})`"));
                }
                text if self.names.iter().any(|(_, name)| name == text) => {
                    Condition::IsSet(Reference::Name(text.into()))
                }
                "R" => Condition::IsCalled(None),
                text => {
                    match text.strip_prefix("R&").or(text.strip_prefix('R').filter(|text| text.parse::<u32>().is_ok()))
                    {
                        Some(called) => Condition::IsCalled(Some(self.reference(called)?)),
                        None => Condition::IsSet(self.reference(text.trim_matches(['<', '>', '\'']))?),
                    }
                }
            },
        };
        let mut branches = self.inside(self.at.flags, false)?;
        branches.resize_with(branches.len().max(2), || Node::Sequence(Vec::new()));
        Ok(Node::If(condition, Box::new(branches.try_into().map_err(|_| "a condition has more than two branches")?)))
    }
}

fn name(text: &str) -> Read<String> {
    let is_name = text.starts_with(|character: char| !character.is_ascii_digit())
        && text.chars().all(|character| character.is_alphanumeric() || character == '_');
    if is_name { Ok(text.into()) } else { Err(format!("`{text}` is not the name of a group")) }
}
