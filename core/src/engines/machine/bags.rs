//! Compiles a pattern that is matched on its own, such as that of a guard, and the bags in any pattern.
//!
//! Each piece of a bag's pattern is a loop over the elements. What fails later goes back to the newest loop.

use super::body::{Emitter, Loop};
use super::code::{Address, NAMED, Op, Picking, Reg, Slot, Task, named};
use super::rule::BagPattern;
use crate::matching::{Pattern, Test};
use crate::terms::{Key, Margins, Marks, Term};
use std::rc::Rc;

/// Where the elements of a bag stand in it.
const AFTER_WORD: Margins = Margins { before: 1, after: 0 };

impl Emitter<'_> {
    /// Emits the jumps that are taken unless each bag is plain data, and so is sure to be in order.
    pub fn require_plain_bags(&mut self, bags: &[BagPattern]) -> Vec<Address> {
        let regs: Vec<Reg> = bags.iter().filter_map(|bag| Some(self.slots[bag.slot]?.reg)).collect();
        self.code.jump_if_marked(&regs, Marks::BOTH)
    }

    /// Matches the bags of a left side, of which the automaton has seen only the words.
    pub fn take_bags_apart(&mut self, bags: &[BagPattern]) -> Option<()> {
        let mut slots = self.slots.to_vec();
        for BagPattern { slot, pattern, item } in bags {
            let bag = slots[*slot].take()?.reg;
            self.take_pieces(pattern, *item, bag, &mut slots)?;
        }
        self.slots = slots.into();
        Some(())
    }

    /// Emits the tests of one item of a pattern, and of its children. A slot that is filled already is compared.
    pub fn take_apart(
        &mut self,
        pattern: &Rc<Pattern>,
        index: usize,
        place: Slot,
        slots: &mut [Option<Slot>],
    ) -> Option<()> {
        let item = pattern.items()[index];
        let reg = place.reg;
        match item.test {
            Test::Bind(slot) if let Some(earlier) = slots[slot] => {
                self.require(Op::IfSame { reg, other: earlier.reg, otherwise: 0 })
            }
            Test::Bind(slot) | Test::Sequence(Some(slot)) => slots[slot] = Some(place),
            Test::Any | Test::Sequence(None) => {}
            Test::Equal(term) => self.require(Op::IfEqual { reg, term, otherwise: 0 }),
            Test::Sort(sort) => self.require(self.table.sort_test(reg, sort)),
            Test::All => {
                let place = Slot { sort: pattern.sort(index).map(|sort| sort as u8), ..place };
                pattern.children(index).try_for_each(|child| self.take_apart(pattern, child, place, slots))?;
            }
            Test::List => self.take_list_apart(pattern, index, reg, slots)?,
            Test::Split(_) => {
                let word = self.spread(reg, AFTER_WORD)?;
                self.require(Op::IfKey { reg: word, key: item.source.head()?.key(), otherwise: 0 });
                self.take_pieces(pattern, index, reg, slots)?;
            }
            Test::Node(_) | Test::Hook(_) => return None,
        }
        Some(())
    }

    fn require(&mut self, test: Op) {
        self.failures.push(self.code.emit(test));
    }

    /// Loads the margins of a list, and says where the first is.
    fn spread(&mut self, reg: Reg, margins: Margins) -> Option<Reg> {
        let into = self.reserve(margins.width() + 1)?;
        self.require(Op::Spread { reg, into, margins, otherwise: 0 });
        Some(into)
    }

    /// The first of some registers that are about to be filled.
    fn reserve(&mut self, count: usize) -> Option<Reg> {
        let first = self.used as Reg;
        (0..count).try_for_each(|_| self.fresh().map(drop))?;
        Some(first)
    }

    fn take_list_apart(
        &mut self,
        pattern: &Rc<Pattern>,
        index: usize,
        reg: Reg,
        slots: &mut [Option<Slot>],
    ) -> Option<()> {
        let arity = pattern.items()[index].arity;
        let margins = pattern.margins(index);
        let key = key_of(pattern, index);
        // A key tells the first element.
        let known = usize::from(key.is_some());
        let into = match margins {
            Some(margins) => self.spread(reg, margins)?,
            None => {
                self.require(match key {
                    Some(key) => Op::IfKey { reg, key, otherwise: 0 },
                    None => Op::IfLength { reg, len: arity as u8, otherwise: 0 },
                });
                let into = self.reserve(arity - known)?;
                self.code.load(reg, into, known..arity);
                into
            }
        };
        for (child, reg) in pattern.children(index).skip(known).zip(into..) {
            let mut place = Slot::whole(reg);
            if let Test::Sequence(_) = pattern.items()[child].test {
                place.margins = margins?;
            }
            self.take_apart(pattern, child, place, slots)?;
        }
        Some(())
    }

    /// Gives each piece of a bag's pattern an element, and the rest to its sequence.
    fn take_pieces(
        &mut self,
        pattern: &Rc<Pattern>,
        parent: usize,
        bag: Reg,
        slots: &mut [Option<Slot>],
    ) -> Option<()> {
        let children: Vec<usize> = pattern.children(parent).collect();
        let (&rest, pieces) = children.split_last()?;
        let rest = pattern.items()[rest].test;
        if rest == Test::Any {
            self.require(Op::IfLength { reg: bag, len: children.len() as u8, otherwise: 0 });
        }
        let mut taken = Vec::new();
        let mut picking = 0;
        for (number, &item) in pieces.iter().enumerate() {
            let index = self.constant(Term::index(0))?;
            let element = self.constant(Term::index(0))?;
            let variable = pattern.variable(item);
            let same = variable.and_then(|slot| slots[slot]).map(|slot| slot.reg);
            let is_wanted_again = pieces[number + 1..].iter().any(|&later| pattern.variable(later) == variable);
            let is_repeated = variable.is_some() && same.is_none() && is_wanted_again;
            let key = key_of(pattern, item);
            picking = self.code.pickings.len() as u32;
            self.code.pickings.push(Picking { bag, index, taken: taken.clone(), key, same, is_repeated });

            let start = self.code.emit(Op::Pick { picking, used: element + 1 });
            self.slow(Task::Pick { picking, pattern: pattern.clone(), parent, item, slots: (&*slots).into() });
            self.require(Op::Jump { to: 0 });
            self.code.labels.push(start);
            self.loops.push(Loop { start, used: element + 1, failures: std::mem::take(&mut self.failures) });
            self.take_apart(pattern, item, Slot::whole(element), slots)?;
            taken.push(index);
        }
        if let Test::Sequence(Some(slot)) = rest {
            let into = self.fresh()?;
            self.code.emit(Op::Rest { into, picking });
            slots[slot] = Some(Slot::whole(into));
        }
        Some(())
    }

    /// Emits the way back to each loop, and gives the jumps that are taken when no choice is left.
    pub fn close_loops(&mut self) -> Vec<Address> {
        while let Some(Loop { start, used, failures }) = self.loops.pop() {
            self.code.land_all(std::mem::replace(&mut self.failures, failures));
            let back = self.code.emit(Op::Tail { args: named(&Vec::from_iter(0..used)), to: start });
            if usize::from(used) > NAMED {
                self.code.long_calls.insert(back, used);
            }
        }
        std::mem::take(&mut self.failures)
    }
}

/// The key of all terms that an item matches, if it is a list with a known start and length.
fn key_of(pattern: &Pattern, index: usize) -> Option<Key> {
    let item = pattern.items()[index];
    let head = pattern.head(index)?;
    (item.sequences == 0).then(|| Key::list(head, item.arity))
}
