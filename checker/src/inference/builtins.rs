//! What each rule of [`Gives`] means.

use ellone_diagnostics::Code;
use ellone_parser::syntax::ast::{Node, NodeId};

use super::Inference;
use super::calls::{Call, Outcome};
use super::operators::Operand;
use super::reports::Fails;
use super::store::{List, Record, Type};
use crate::{Gives, Kinds, Search};

impl Inference<'_> {
    /// There are as many arguments as the built-in takes.
    pub(super) fn call_builtin(
        &mut self,
        name: &str,
        takes: &[Kinds],
        gives: Gives,
        call: &Call,
    ) -> Type {
        let mut fitting = Vec::with_capacity(call.arguments.len());
        for (index, &(id, value)) in call.arguments.iter().enumerate() {
            let wanted = takes.get(index).or(takes.last()).copied().unwrap_or(Kinds::ALL);
            if !self.require(id, value, wanted, || format!("`{name}`")) {
                return Type::ANY;
            }
            fitting.push((id, value.only(wanted)));
        }
        let first = fitting.first().map_or(Type::ANY, |first| first.1);
        match (gives, &fitting[..]) {
            (Gives::Plain(kinds), _) => Type::of(kinds),
            (Gives::ListOf(kinds), _) => self.store.list_of(Type::of(kinds)),
            (Gives::SameNumber, _) => first,
            (Gives::Rounded, [_, _]) if first.kinds != Kinds::INT => {
                Type::of(Kinds::NUMBER | first.kinds & Kinds::UNKNOWN)
            }
            (Gives::Rounded | Gives::Length, _) => Type::INT,
            (Gives::Extreme, arguments) => self.extreme(name, arguments, call),
            (Gives::Sum | Gives::Statistic(_), arguments) => self.figure(name, gives, arguments),
            (Gives::Reversed, _) => {
                let list = self.list_of_items(first.only(Kinds::ITEMS));
                self.store.join(list, Type::of(first.kinds & (Kinds::STRING | Kinds::UNKNOWN)))
            }
            (Gives::Sorted, [list, key @ ..]) => {
                let item = self.store.items(first);
                let keys =
                    key.first().map_or(item, |&key| self.call_back(key, *list, &[item]).result);
                // A list of one item is never compared.
                let fails = self.store.fails_to_order(keys, keys).min(Fails::Maybe);
                self.require_order(name, fails, keys, key.first().unwrap_or(list).0);
                self.list_of_items(first)
            }
            (Gives::Items | Gives::Sorted, _) => self.list_of_items(first),
            (Gives::Mapped, &[list, function]) => {
                let item = self.store.items(first);
                let item = self.call_back(function, list, &[item]).result;
                self.store.list(List {
                    item,
                    has_items: self.has_items(first) && !item.is_never(),
                    ..List::default()
                })
            }
            (Gives::Tested(search), &[list, function]) => self.search(name, search, list, function),
            (Gives::Folded, &[list, (_, start), function]) => self.fold(list, start, function),
            (Gives::Grouped, &[list, function]) => {
                let item = self.store.items(first);
                let key = self.call_back(function, list, &[item]).result;
                self.require_of_function(name, list, function.0, key, Kinds::KEY);
                let others =
                    Some((key.kinds & (Kinds::KEY | Kinds::UNKNOWN), self.store.list_of(item)));
                self.store.record(Record { others, ..Record::default() })
            }
            (Gives::Zipped, &[_, (_, second)]) => {
                let pair = [first, second].map(|list| self.store.items(list));
                self.pairs(pair)
            }
            (Gives::Enumerated, _) => {
                let item = self.store.items(first);
                self.pairs([Type::INT, item])
            }
            (Gives::Flattened, _) => {
                let item = self.store.items(first);
                let inner = self.store.items(item.only(Kinds::ITEMS));
                let item = self.store.join(item.without(Kinds::ITEMS), inner);
                self.store.list_of(item)
            }
            (Gives::Values, _) => {
                let (_, values) = self.store.entries(first);
                self.store.list_of(values)
            }
            (Gives::Part, &[object, key, ref default @ ..]) => {
                self.part_or(object, key, default.first())
            }
            (Gives::Position, &[(list, _), (id, sought)]) => {
                if first.kinds == Kinds::LIST {
                    let item = self.store.items(first);
                    let finding = self.never_equal(self.ast.span(id), (id, sought), (list, item));
                    self.note_comparison(id, finding);
                }
                if first.kinds.meets(Kinds::STRING) && !first.kinds.is_unknown() {
                    let fails = Fails::unless(sought.kinds, Kinds::STRING);
                    let fails =
                        if first.kinds == Kinds::STRING { fails } else { fails.min(Fails::Maybe) };
                    self.judge(fails, |own| {
                        own.mismatch(id, sought, Kinds::STRING, &format!("`{name}` in a string"))
                    });
                }
                Type::INT.or_nil()
            }
            (Gives::TypeName, _) => self.store.type_name(first),
            (Gives::Formatted, [_, values @ ..]) => self.formatted(first, values),
            (Gives::Added, &[(place, _), .., (_, item)]) => {
                self.change(place, &|own, old| own.resized(old, item));
                Type::NIL
            }
            (Gives::Removed, &[object, ref key @ ..]) => self.remove(object, key.first().copied()),
            (Gives::Asserted, _) => Type::NIL,
            _ => Type::ANY,
        }
    }

    fn has_items(&self, value: Type) -> bool {
        value.kinds == Kinds::LIST && self.store.list_in(value).has_items
    }

    fn list_of_items(&mut self, value: Type) -> Type {
        if value.is_never() {
            return value;
        }
        let item = self.store.items(value);
        self.store.list(List { item, has_items: self.has_items(value), ..List::default() })
    }

    fn pairs(&mut self, pair: [Type; 2]) -> Type {
        let item = if pair.iter().any(|item| item.is_never()) {
            Type::NEVER
        } else {
            self.store.tuple(&pair)
        };
        self.store.list_of(item)
    }

    /// The calls that a built-in makes of its argument `function`, for the items of `list`.
    fn call_back(&mut self, (id, function): Operand, list: Operand, arguments: &[Type]) -> Outcome {
        if arguments.iter().any(|argument| argument.is_never()) {
            return Outcome { result: Type::NEVER, passing: Type::NEVER };
        }
        let (span, frame) = (self.ast.span(id), self.frame);
        let is_written_here = matches!(self.ast.node(id), Node::Lambda { .. });
        if !self.has_items(list.1) {
            self.frame.is_certain = false;
            // No place of its own shows that this call is made, as one in a lambda does.
            if !is_written_here && !self.is_strict {
                self.frame.calls = frame.calls.or(Some((span, span)));
            }
        }
        let arguments: Vec<Operand> =
            arguments.iter().map(|&argument| (list.0, argument)).collect();
        let outcome = self.apply(
            function,
            &Call { callee: id, span, arguments: &arguments },
            is_written_here,
        );
        self.frame = frame;
        outcome
    }

    fn require_of_function(
        &mut self,
        name: &str,
        list: Operand,
        function: NodeId,
        got: Type,
        wanted: Kinds,
    ) {
        let fails = Fails::unless(got.kinds, wanted);
        let fails = if self.has_items(list.1) { fails } else { fails.min(Fails::Maybe) };
        let result = match self.ast.node(function) {
            Node::Lambda { body, .. } => body,
            _ => function,
        };
        self.judge(fails, |own| {
            own.mismatch(result, got, wanted, &format!("`{name}`, from its function,"))
        });
    }

    fn search(&mut self, name: &str, search: Search, list: Operand, function: Operand) -> Type {
        let item = self.store.items(list.1);
        let Outcome { result, passing } = self.call_back(function, list, &[item]);
        self.require_of_function(name, list, function.0, result, Kinds::BOOL);
        match search {
            Search::All => self.store.list_of(passing),
            Search::First => passing.or_nil(),
            Search::Summary(kinds) => Type::of(kinds),
        }
    }

    fn fold(&mut self, list: Operand, mut so_far: Type, function: Operand) -> Type {
        let item = self.store.items(list.1);
        let mut kept = Vec::new();
        for rounds in 0.. {
            let begun = self.begin_round();
            let next = self.call_back(function, list, &[so_far, item]).result;
            let grown = self.store.join(so_far, next);
            if grown == so_far || self.is_exhausted() {
                self.end_last_round(begun, kept);
                break;
            }
            self.take_back(begun, &mut kept);
            so_far = self.bounded(grown, rounds, function.0);
        }
        so_far
    }

    fn require_order(&mut self, name: &str, fails: Fails, values: Type, id: NodeId) {
        self.judge(fails, |own| {
            let message = format!(
                "`{name}` cannot put in order what it may get: {}",
                own.store.words(values)
            );
            let code =
                if values.kinds.meets(Kinds::NIL) { Code::MayBeNil } else { Code::TypeMismatch };
            own.finding(code, own.ast.span(id), message)
        });
    }

    fn extreme(&mut self, name: &str, arguments: &[Operand], call: &Call) -> Type {
        if let &[(id, list)] = arguments {
            if !self.require(id, list, Kinds::ITEMS, || format!("`{name}` of one argument")) {
                return Type::ANY;
            }
            let item = self.store.items(list.only(Kinds::ITEMS));
            let fails = self.store.fails_to_order(item, item).min(Fails::Maybe);
            self.require_order(name, fails, item, id);
            return if item.is_never() { Type::ANY } else { item };
        }
        let all =
            arguments.iter().fold(Type::NEVER, |all, &(_, value)| self.store.join(all, value));
        if all.kinds.is_within(Kinds::NUMBER) {
            return all;
        }
        let failures = self.failures;
        for (index, &[left, right]) in arguments.array_windows().enumerate() {
            // Later ones meet whichever of those before them is ahead.
            if self.failures == failures && (index == 0 || self.is_strict) {
                self.require_rule(super::comparisons::ORDER, name, call.span, left, right);
            }
        }
        if self.failures > failures {
            return Type::ANY;
        }
        let fails = self.store.fails_to_order(all, all).min(Fails::Maybe);
        self.require_order(name, fails, all, arguments[0].0);
        all
    }

    /// A sum or another statistic.
    fn figure(&mut self, name: &str, gives: Gives, arguments: &[Operand]) -> Type {
        let mut kinds = Kinds::NONE;
        for &(id, value) in arguments {
            if arguments.len() > 1 {
                self.require(id, value, Kinds::NUMBER, || format!("`{name}`"));
                kinds |= value.kinds;
            } else if self.require(id, value, Kinds::ITEMS, || format!("`{name}` of one argument"))
            {
                let item = self.store.items(value.only(Kinds::ITEMS));
                let fails = Fails::unless(item.kinds, Kinds::NUMBER);
                self.judge(
                    if self.has_items(value) { fails } else { fails.min(Fails::Maybe) },
                    |own| {
                        let message = format!(
                            "`{name}` needs numbers, but an item may be {}",
                            own.store.words(item.without(Kinds::NUMBER))
                        );
                        let code = if item.kinds.is_within(Kinds::NUMBER | Kinds::NIL) {
                            Code::MayBeNil
                        } else {
                            Code::TypeMismatch
                        };
                        own.finding(code, own.ast.span(id), message)
                    },
                );
                kinds |= item.kinds;
            }
        }
        match gives {
            Gives::Statistic(result) => Type::of(result),
            _ if kinds.meets(Kinds::FRACTION) => Type::of(Kinds::NUMBER | kinds & Kinds::UNKNOWN),
            _ => Type::of(Kinds::INT | kinds & (Kinds::FLOAT | Kinds::UNKNOWN)),
        }
    }

    fn part_or(&mut self, object: Operand, key: Operand, default: Option<&Operand>) -> Type {
        let (has_default, default) =
            (default.is_some(), default.map_or(Type::NIL, |default| default.1));
        if !self.require_index(object, key) {
            return Type::ANY;
        }
        let finding = self.vain_lookup(key, object, has_default);
        self.note_comparison(key.0, finding);
        let Some(name) = self.store.only_string(key.1).filter(|_| object.1.kinds == Kinds::MAP)
        else {
            let value = self.part(object.1, key);
            return self.store.join(value, default);
        };
        let found = self.look_up(object.1, name);
        if found.may_be_missing { self.store.join(found.value, default) } else { found.value }
    }

    fn formatted(&mut self, template: Type, values: &[Operand]) -> Type {
        if let Some(template) =
            self.store.only_string(template).map(|text| self.store.symbols.get(text))
        {
            self.store.work += template.len() / 8;
            for (&(id, value), wanted) in
                values.iter().zip(self.surroundings.kinds_for_template(&template))
            {
                self.require(id, value, wanted, || "this format".to_owned());
            }
        }
        Type::STRING
    }

    /// `value`, whose list has gained an item or lost one. It covers the old value too, as the
    /// change may be skipped.
    fn resized(&mut self, value: Type, gained: Type) -> Type {
        let Some(list) = value.list.map(|id| self.store.lists.get(id)) else { return value };
        let item = self.store.join(list.item, gained);
        Type { list: self.store.list_of(item).list, ..value }
    }

    fn remove(&mut self, object: Operand, key: Option<Operand>) -> Type {
        let taken = match key {
            Some(key) => {
                if object.1.kinds.meets(Kinds::LIST) && !object.1.kinds.is_unknown() {
                    let fails = Fails::unless(key.1.kinds, Kinds::INT);
                    let fails =
                        if object.1.kinds == Kinds::LIST { fails } else { fails.min(Fails::Maybe) };
                    self.judge(fails, |own| {
                        own.mismatch(key.0, key.1, Kinds::INT, "the index of a list")
                    });
                }
                self.index(object, key)
            }
            None => self.store.items(object.1),
        };
        let name = key.and_then(|key| self.store.only_string(key.1));
        self.change(object.0, &|own, old| {
            let mut records: Vec<Record> = Vec::new();
            for record in own.store.records_in(old).unwrap_or_default() {
                let mut record = (*record).clone();
                record
                    .fields
                    .iter_mut()
                    .for_each(|field| field.is_sure &= name.is_some_and(|name| name != field.name));
                records.push(record);
            }
            let old = if records.is_empty() { old } else { own.store.with_records(old, records) };
            own.resized(old, Type::NEVER)
        });
        if taken.is_never() { Type::ANY } else { taken }
    }
}
