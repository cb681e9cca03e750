//! Compiles a regexp's tree into instructions for the search.

use crate::class::{self, Class, Lacks, Set};
use crate::escapes::Read;
use crate::tree::deep;
use crate::tree::{Anchor, Condition, Greed, Look, MANY, Node, Reference, Tree};

/// Counted repetitions are written out, which this keeps in bounds.
const MAX_INSTRUCTIONS: usize = 1 << 20;

pub type Address = usize;
/// A group has three slots: its start, its end, and its start while it is still open. Others follow.
pub type Slot = usize;

/// Some characters of one class.
#[derive(Clone, Copy)]
pub struct Run {
    pub class: usize,
    pub least: usize,
    pub most: usize,
    pub greed: Greed,
    /// What follows cannot start with a member, so giving one back is of no use.
    pub is_followed_apart: bool,
    pub tail: Tail,
}

/// What comes between a run and the end of the regexp, beside the ends of groups.
#[derive(Clone, Copy, PartialEq)]
pub enum Tail {
    More,
    Nothing,
    Anchor(Anchor),
}

pub enum Op {
    Text(String),
    One(usize),
    Run(Run),
    /// Goes on at `first`, and if that fails at `second`.
    Split {
        first: Address,
        second: Address,
    },
    Jump(Address),
    Anchor(Anchor),
    SavePosition(Slot),
    RestorePosition(Slot),
    IfAt(Slot),
    /// Leaves a loop whose last turn took nothing.
    LeaveIfAt {
        slot: Slot,
        to: Address,
    },
    Close(usize),
    /// Saves the number of open choices, so that [`Op::Cut`] can drop those made since.
    SaveChoices(Slot),
    Cut(Slot),
    /// Goes back by some characters, the most first.
    Back {
        least: usize,
        most: usize,
    },
    Again {
        groups: Vec<usize>,
        is_caseless: bool,
    },
    IfSet {
        groups: Vec<usize>,
        otherwise: Address,
    },
    IfCalled {
        groups: Vec<usize>,
        otherwise: Address,
    },
    Call {
        group: usize,
        to: Address,
    },
    Return,
    Match,
}

pub struct Program {
    pub ops: Vec<Op>,
    pub classes: Vec<Class>,
    pub slots: usize,
    /// It can match only at the start of the text.
    pub is_anchored: bool,
    /// The bytes that a match can start with, unless it can be empty.
    pub starts: Option<[bool; 256]>,
    /// For each instruction, whether failing there depends on the position alone.
    pub is_memoizable: Vec<bool>,
}

struct Compiler<'a> {
    tree: &'a Tree,
    ops: Vec<Op>,
    sets: Vec<Set>,
    slots: usize,
    /// The stretches of instructions that look behind.
    behind: Vec<std::ops::Range<Address>>,
}

impl Program {
    pub fn new(tree: &Tree) -> Read<Program> {
        let mut compiler =
            Compiler { tree, ops: Vec::new(), sets: Vec::new(), slots: 3 * (tree.groups + 1), behind: Vec::new() };
        compiler.node(&tree.root)?;
        compiler.ops.push(Op::Match);
        compiler.subroutines()?;
        let Compiler { ops, sets, slots, behind, .. } = compiler;
        let has_memory = ops
            .iter()
            .any(|op| matches!(op, Op::Again { .. } | Op::IfSet { .. } | Op::IfCalled { .. } | Op::Call { .. }));
        let mut is_memoizable = vec![!has_memory; ops.len()];
        behind.into_iter().for_each(|stretch| is_memoizable[stretch].fill(false));
        let classes = sets.iter().map(Class::new).collect();
        let is_anchored = is_anchored(&tree.root);
        let mut program = Program { ops, classes, slots, is_anchored, starts: None, is_memoizable };
        program.starts = program.starts_from(0);
        for at in 0..program.ops.len() {
            if let Op::Run(run) = program.ops[at] {
                let own = &program.classes[run.class].starts;
                let is_followed_apart =
                    program.starts_from(at + 1).is_some_and(|next| next.iter().zip(own).all(|(a, b)| !(a & b)));
                program.ops[at] = Op::Run(Run { is_followed_apart, tail: program.tail_from(at + 1), ..run });
            }
        }
        Ok(program)
    }

    /// The bytes of which the instructions from `start` on need one next, if that is easy to see.
    pub fn starts_from(&self, start: Address) -> Option<[bool; 256]> {
        let mut starts = [false; 256];
        let mut todo = vec![start];
        let mut add =
            |class: usize| starts.iter_mut().zip(self.classes[class].starts).for_each(|(all, own)| *all |= own);
        let mut firsts = Vec::new();
        for _ in 0..200 {
            let Some(at) = todo.pop() else {
                firsts.into_iter().for_each(|byte: u8| starts[usize::from(byte)] = true);
                return Some(starts);
            };
            match self.ops[at] {
                Op::Text(ref text) => firsts.push(text.as_bytes()[0]),
                Op::One(class) | Op::Run(Run { class, least: 1.., .. }) => add(class),
                Op::Run(Run { class, .. }) => {
                    add(class);
                    todo.push(at + 1);
                }
                Op::Split { first, second } => todo.extend([first, second]),
                Op::Jump(to) => todo.push(to),
                Op::SavePosition(_) | Op::Close(_) | Op::Anchor(_) => todo.push(at + 1),
                _ => return None,
            }
        }
        None
    }

    fn tail_from(&self, mut at: Address) -> Tail {
        let mut tail = Tail::Nothing;
        loop {
            match self.ops[at] {
                Op::Close(_) => {}
                Op::Jump(to) if to > at => at = to - 1,
                Op::Anchor(anchor @ (Anchor::End | Anchor::LastLineEnd | Anchor::LineEnd)) if tail == Tail::Nothing => {
                    tail = Tail::Anchor(anchor)
                }
                Op::Match => return tail,
                _ => return Tail::More,
            }
            at += 1;
        }
    }

    /// Whether a run is sure to take all the text that is left, whatever that is.
    pub fn takes_rest(&self, run: Run) -> bool {
        let is_greedy = run.greed != Greed::Lazy || run.tail == Tail::Anchor(Anchor::End);
        self.classes[run.class].lacks == Lacks::Nothing && run.most == MANY && run.tail != Tail::More && is_greedy
    }
}

fn is_anchored(node: &Node) -> bool {
    match node {
        Node::Anchor(anchor) => matches!(anchor, Anchor::Start | Anchor::Origin),
        Node::Sequence(parts) => parts.first().is_some_and(is_anchored),
        Node::Choice(branches) => branches.iter().all(is_anchored),
        Node::Group(_, inside) | Node::Atomic(inside) => is_anchored(inside),
        _ => false,
    }
}

impl Compiler<'_> {
    /// The number of a set. Equal sets have one.
    fn class(&mut self, set: Set) -> usize {
        if let Some(known) = self.sets.iter().position(|other| *other == set) {
            return known;
        }
        self.sets.push(set);
        self.sets.len() - 1
    }

    fn emit(&mut self, op: Op) -> Address {
        self.ops.push(op);
        self.ops.len() - 1
    }

    /// Emits a choice between going on, and a place that [`Compiler::land`] gives later.
    fn split(&mut self, is_lazy: bool) -> Address {
        let next = self.ops.len() + 1;
        self.emit(if is_lazy {
            Op::Split { first: MANY, second: next }
        } else {
            Op::Split { first: next, second: MANY }
        })
    }

    fn land(&mut self, at: Address) {
        let here = self.ops.len();
        if let Op::Split { first: to @ MANY, .. }
        | Op::Split { second: to, .. }
        | Op::Jump(to)
        | Op::LeaveIfAt { to, .. }
        | Op::IfSet { otherwise: to, .. }
        | Op::IfCalled { otherwise: to, .. } = &mut self.ops[at]
        {
            *to = here;
        }
    }

    /// Emits an instruction that fills a slot of its own.
    fn save(&mut self, op: fn(Slot) -> Op) -> Slot {
        self.emit(op(self.slots));
        self.slots += 1;
        self.slots - 1
    }

    fn groups(&self, reference: &Reference) -> Read<Vec<usize>> {
        match reference {
            Reference::Number(number) if *number <= self.tree.groups => Ok(vec![*number]),
            Reference::Number(number) => Err(format!("there is no group {number}")),
            Reference::Name(name) => {
                let found: Vec<usize> =
                    self.tree.names.iter().filter(|(_, own)| own == name).map(|&(group, _)| group).collect();
                if found.is_empty() { Err(format!("there is no group `{name}`")) } else { Ok(found) }
            }
        }
    }

    /// Each group that is called gets a copy of its own, which ends in a return.
    fn subroutines(&mut self) -> Read<()> {
        let mut entries = vec![None; self.tree.groups + 1];
        let mut at = 0;
        while at < self.ops.len() {
            if let Op::Call { group, .. } = self.ops[at] {
                let is_new = entries[group].is_none();
                let to = *entries[group].get_or_insert(self.ops.len());
                self.ops[at] = Op::Call { group, to };
                if is_new {
                    self.node(self.tree.root.group(group).unwrap_or(&self.tree.root))?;
                    self.emit(Op::Return);
                }
            }
            at += 1;
        }
        Ok(())
    }

    fn node(&mut self, node: &Node) -> Read<()> {
        if self.ops.len() > MAX_INSTRUCTIONS {
            return Err("its repetitions make it too large".into());
        }
        let op = match node {
            Node::Character(character) => Op::Text(character.to_string()),
            Node::Set(set) => Op::One(self.class(set.clone())),
            Node::Sequence(parts) => {
                for parts in parts.chunk_by(|a, b| matches!((a, b), (Node::Character(_), Node::Character(_)))) {
                    match parts {
                        [only] => deep(|| self.node(only))?,
                        _ => {
                            _ = self.emit(Op::Text(
                                parts
                                    .iter()
                                    .filter_map(|part| if let Node::Character(part) = part { Some(part) } else { None })
                                    .collect(),
                            ))
                        }
                    }
                }
                return Ok(());
            }
            Node::Choice(branches) => return self.choice(branches, Compiler::node),
            Node::Group(group, inside) => {
                self.emit(Op::SavePosition(3 * group + 2));
                deep(|| self.node(inside))?;
                Op::Close(*group)
            }
            Node::Repeat { inside, least, most, greed } => return deep(|| self.repeat(inside, *least, *most, *greed)),
            Node::Atomic(inside) => {
                let choices = self.save(Op::SaveChoices);
                deep(|| self.node(inside))?;
                Op::Cut(choices)
            }
            Node::Look(look) if look.is_negated => {
                return self.conditional(
                    &Condition::Never,
                    Some(look),
                    [&Node::Sequence(Vec::new()), &Node::Set(Set::empty())],
                );
            }
            Node::Look(look) if look.is_atomic => {
                let choices = self.save(Op::SaveChoices);
                self.look(look)?;
                Op::Cut(choices)
            }
            Node::Look(look) => return self.look(look),
            Node::Anchor(anchor) => Op::Anchor(*anchor),
            Node::Again { group, is_caseless } => Op::Again { groups: self.groups(group)?, is_caseless: *is_caseless },
            Node::Call(group) => Op::Call { group: self.groups(group)?[0], to: 0 },
            Node::If(condition, branches) => {
                let look = if let Condition::Holds(look) = condition { Some(look) } else { None };
                return self.conditional(condition, look, [&branches[0], &branches[1]]);
            }
            Node::Keep => Op::SavePosition(0),
        };
        self.emit(op);
        Ok(())
    }

    fn choice(&mut self, branches: &[Node], branch: fn(&mut Self, &Node) -> Read<()>) -> Read<()> {
        let mut exits = Vec::new();
        for (index, node) in branches.iter().enumerate() {
            let split = (index + 1 < branches.len()).then(|| self.split(false));
            deep(|| branch(self, node))?;
            if let Some(split) = split {
                exits.push(self.emit(Op::Jump(MANY)));
                self.land(split);
            }
        }
        exits.into_iter().for_each(|exit| self.land(exit));
        Ok(())
    }

    /// Matches the inside of a look-around, and comes back.
    fn look(&mut self, look: &Look) -> Read<()> {
        let start = self.ops.len();
        let position = self.save(Op::SavePosition);
        if !look.is_behind {
            deep(|| self.node(&look.inside))?;
            self.emit(Op::RestorePosition(position));
            return Ok(());
        }
        let branches = if let Node::Choice(branches) = &*look.inside {
            &branches[..]
        } else {
            std::slice::from_ref(&*look.inside)
        };
        self.choice(branches, |this, branch| {
            let (least, most) = branch.width();
            this.emit(Op::Back { least, most });
            this.node(branch)
        })?;
        self.behind.push(start..self.ops.len());
        self.emit(Op::IfAt(position));
        Ok(())
    }

    /// The first branch if `look` holds, or without one `condition`; else the second.
    fn conditional(&mut self, condition: &Condition, look: Option<&Look>, mut branches: [&Node; 2]) -> Read<()> {
        let test = match (look, condition) {
            (Some(look), _) => {
                let choices = self.save(Op::SaveChoices);
                let split = self.split(false);
                self.look(look)?;
                self.emit(Op::Cut(choices));
                branches.rotate_left(usize::from(look.is_negated));
                split
            }
            (_, Condition::IsSet(group)) => self.emit(Op::IfSet { groups: self.groups(group)?, otherwise: MANY }),
            (_, Condition::IsCalled(group)) => {
                let groups = group.as_ref().map_or(Ok(Vec::new()), |group| self.groups(group))?;
                self.emit(Op::IfCalled {
                    groups: groups.into_iter().filter(|&group| group > 0).collect(),
                    otherwise: MANY,
                })
            }
            _ => self.emit(Op::Jump(MANY)),
        };
        deep(|| self.node(branches[0]))?;
        let exit = self.emit(Op::Jump(MANY));
        self.land(test);
        deep(|| self.node(branches[1]))?;
        self.land(exit);
        Ok(())
    }

    fn repeat(&mut self, inside: &Node, least: usize, most: usize, greed: Greed) -> Read<()> {
        let set = match inside {
            Node::Character(one) => Some(class::range(*one, *one)),
            Node::Set(set) => Some(set.clone()),
            _ => None,
        };
        if let Some(class) = set.map(|set| self.class(set)) {
            self.emit(Op::Run(Run { class, least, most, greed, is_followed_apart: false, tail: Tail::More }));
            return Ok(());
        }
        let choices = (greed == Greed::Possessive).then(|| self.save(Op::SaveChoices));
        let is_lazy = greed == Greed::Lazy;
        let mut exits = Vec::new();
        for turn in 0..if most == MANY { least.saturating_sub(1) } else { most } {
            exits.extend((turn >= least).then(|| self.split(is_lazy)));
            self.node(inside)?;
        }
        if most == MANY {
            exits.extend((least == 0).then(|| self.split(is_lazy)));
            let top = self.ops.len();
            let start = (inside.width().0 == 0).then(|| self.save(Op::SavePosition));
            self.node(inside)?;
            exits.extend(start.map(|slot| self.emit(Op::LeaveIfAt { slot, to: MANY })));
            exits.push(self.emit(if is_lazy {
                Op::Split { first: MANY, second: top }
            } else {
                Op::Split { first: top, second: MANY }
            }));
        }
        exits.into_iter().for_each(|exit| self.land(exit));
        self.ops.extend(choices.map(Op::Cut));
        Ok(())
    }
}
