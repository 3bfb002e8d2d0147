"""A random study, and its answers by enumerating completions, scenarios and sets of actions.

It knows only levels, and uses nothing of bnctrl.
"""

import random
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import product

from tests.levels.brute_force import LevelModel, subsets

MODES = ("most-permissive", "asynchronous", "synchronous")


def random_model(rng, tops):
    reads, tables = {}, {}
    for name, top in tops.items():
        is_input = rng.random() < 0.15
        reads[name] = [name] if is_input else rng.sample(list(tops), rng.choice([1, 2, 2]))
        rows = product(*(range(tops[x] + 1) for x in reads[name]))
        tables[name] = {row: row[0] if is_input else rng.randint(0, top) for row in rows}
    return LevelModel(tops, reads, tables)


def directions(table, position):
    """The ways in which the target changes when one regulator rises by a level."""
    steps = ((row, (*row[:position], row[position] + 1, *row[position + 1 :])) for row in table)
    return {(table[y] > table[x]) - (table[y] < table[x]) for x, y in steps if y in table} - {0}


def tables_like(model, name):
    """All tables in which the same regulators matter, and those with one sign keep it."""
    old = model.tables[name]
    ways = [directions(old, k) for k in range(len(model.reads[name]))]
    for values in product(range(model.tops[name] + 1), repeat=len(old)):
        new = dict(zip(old, values))
        found = [directions(new, k) for k in range(len(ways))]
        if all(bool(x) if len(way) == 2 else x == way for x, way in zip(found, ways)):
            yield new


def can_forget(model, name):
    """A target that depends on the species' own level is not told by its moves."""
    is_hidden = model.tops[name] > 1 and name in model.reads[name]
    return not is_hidden and (model.tops[name] + 1) ** len(model.tables[name]) <= 81


def completions(model, unknown):
    names = [name for name in unknown if name in model.tops]
    choices = product(*(list(tables_like(model, name)) for name in names))
    return [replace(model, tables=model.tables | dict(zip(names, x))) for x in choices]


@dataclass(frozen=True)
class Setting:
    """A scenario. Values are sorted pairs, so that it can be a key."""

    name: str | None
    model: int
    mutant: tuple
    inputs: tuple
    target: tuple
    start: tuple
    mutation: str | None = None


class Study:
    OPTIONS = frozenset({"actions", "scenarios", "despite", "unknown", "mutant", "initial"})

    def __init__(self, seed):
        self.rng = rng = random.Random(f"study {seed}")
        tops = {x: 2 if rng.random() < 0.15 else 1 for x in "pqrs"[: rng.randint(3, 4)]}
        self.models = [random_model(rng, tops)]
        has_table = rng.random() < 0.5
        if has_table and rng.random() < 0.4:
            self.models.append(random_model(rng, dict([*list(tops.items())[1:], ("t", 1)])))
        self.tops = {name: top for model in self.models for name, top in model.tops.items()}
        forgettable = [
            x for x in self.tops if all(can_forget(m, x) for m in self.models if x in m.tops)
        ]
        self.unknown = rng.sample(forgettable, min(len(forgettable), rng.choice([0, 1, 1, 2])))
        self.completions = [completions(model, self.unknown) for model in self.models]
        self.has_starts = rng.random() < 0.6
        self.secret = self.levels(self.tops, 3)
        names = [f"cell {k}" for k in range(rng.randint(1, 3))] if has_table else [None]
        self.rows = [self.random_setting(name) for name in names]
        if len(self.models) > 1:
            self.rows.append(self.random_setting("other cell", 1))
        self.despite = list(self.levels(self.tops, rng.choice([0, 0, 1, 2])).items())
        self.menu = self.costs = None
        if rng.random() < 0.5:
            self.menu = {f"drug {k}": self.levels(self.tops, rng.randint(1, 2)) for k in range(6)}
            self.menu |= {f"drug {k}": dict([x]) for k, x in enumerate(self.secret.items())}
            self.costs = {name: rng.choice([1, 1, 2, Fraction(1, 2)]) for name in self.menu}
        self.update = rng.choice(["any", "any", *MODES])
        self.temporary = rng.random() < 0.15
        self.hold_target = rng.random() < 0.6
        self.knock_outs_only, self.keep_inputs = rng.random() < 0.15, rng.random() < 0.15
        self.exclude = list(self.levels(self.tops, rng.choice([0, 0, 1])))
        self.require = []
        if rng.random() < 0.2 and self.offered:
            self.require.append(rng.choice(sorted(self.offered)))
        self.works_in = cache(self.works_in)

    def levels(self, names, number):
        chosen = self.rng.sample(sorted(names), min(number, len(names)))
        return {name: self.rng.randint(0, self.tops[name]) for name in sorted(chosen)}

    def open_inputs(self, number):
        return [name for name in self.models[number].inputs if name not in self.unknown]

    def random_setting(self, name, number=0):
        model, rng = self.models[number], self.rng
        mutant = self.levels(model.tops, rng.choice([0, 0, 1]))
        inputs = self.levels(set(self.open_inputs(number)) - mutant.keys(), rng.randint(0, 1))
        target = self.levels(model.tops, rng.choice([1, 1, 2]))
        start = self.levels(model.tops, rng.choice([0, 0, 2, 4, 4]) * self.has_starts)
        # Most targets fit one secret intervention, or else nearly all scenarios would conflict.
        secret = {x: level for x, level in self.secret.items() if x in model.tops}
        end = model.values(
            min(min(model.held(secret | inputs | mutant).ends("synchronous"), key=min))
        )
        if rng.random() < 0.85:
            target = {name: end[name] for name in target}
        return Setting(name, number, *(tuple(x.items()) for x in (mutant, inputs, target, start)))

    @cached_property
    def settings(self):
        found = []
        for row in self.rows:
            found.append(row)
            for name, level in self.despite:
                if name in self.models[row.model].tops and (name, level) not in row.mutant:
                    mutant = tuple((dict(row.mutant) | {name: level}).items())
                    found.append(replace(row, mutant=mutant, mutation=f"{name}={level}"))
        return found

    def held(self, setting, model, holds):
        """A mutation wins over a hold, and a hold over an input."""
        own = {name: level for name, level in holds if name in model.tops}
        return model.held(dict(setting.inputs) | dict(setting.mutant)), {
            name: level for name, level in own.items() if name not in dict(setting.mutant)
        }

    def works_in(self, setting, completion, holds, update, inputs=()):
        model = self.completions[setting.model][completion]
        fixed = dict(setting.inputs + setting.mutant + setting.start)
        given = {name: level for name, level in inputs if name not in fixed}
        model, acting = self.held(setting, model.held(given), holds)
        reached = set().union(*model.held(acting).ends_from(dict(setting.start), update))
        if self.temporary:
            # A released input goes back to its given level, or else keeps the held one.
            returns = {x: y for x, y in setting.inputs if x in acting}
            ranges = {x: y for x, y in model.ranges.items() if x not in acting}
            tables = {x: dict.fromkeys(model.tables[x], y) for x, y in returns.items()}
            free = replace(model, ranges=ranges, tables=model.tables | tables)
            reached = free.trap_space_around(reached)
        return all(dict(setting.target).items() <= model.values(x).items() for x in reached)

    def works(self, holds, update, settings=None):
        return all(
            self.works_in(setting, completion, tuple(sorted(holds.items())), update)
            for setting in settings or self.settings
            for completion in range(len(self.completions[setting.model]))
        )

    def share(self, holds, modes):
        """Inputs of one name are one input in all models, and so are rules of one outline."""
        holds = tuple(sorted(holds.items()))
        numbers = range(len(self.models))
        open_inputs = [self.open_inputs(number) for number in numbers]
        names = sorted(set().union(*open_inputs))
        verdicts = []
        rules = [[self.rules_of(number, x) for x in self.completions[number]] for number in numbers]
        for chosen in product(*(range(len(own)) for own in rules)):
            first, last = rules[0][chosen[0]], rules[-1][chosen[-1]]
            if any(last.get(outline, table) != table for outline, table in first.items()):
                continue
            for levels in product(*(range(self.tops[name] + 1) for name in names)):
                inputs = [
                    tuple(pair for pair in zip(names, levels) if pair[0] in own)
                    for own in open_inputs
                ]
                verdicts.append(
                    all(
                        self.works_in(row, chosen[row.model], holds, mode, inputs[row.model])
                        for row in self.settings
                        for mode in modes
                    )
                )
        return Fraction(sum(verdicts), len(verdicts))

    def rules_of(self, number, completion):
        """The table of each unknown rule on the regulators that matter, by its name and outline."""
        model, tables = self.models[number], {}
        for name in set(self.unknown) & model.tops.keys():
            ways = {
                source: frozenset(directions(model.tables[name], position))
                for position, source in enumerate(model.reads[name])
            }
            outline = frozenset((source, way) for source, way in ways.items() if way)
            tables[name, outline] = {
                frozenset(pair for pair in zip(model.reads[name], row) if ways[pair[0]]): target
                for row, target in completion.tables[name].items()
            }
        return tables

    @cached_property
    def offered(self):
        """The holds of each action."""
        barred = set(self.exclude)
        for row in self.rows if self.keep_inputs else ():
            barred |= set(self.open_inputs(row.model)) - dict(row.mutant).keys()
        return {
            name: holds
            for name, holds in (self.menu or self.single_holds()).items()
            if barred.isdisjoint(holds) and not (self.knock_outs_only and any(holds.values()))
        }

    def single_holds(self):
        barred = {name for row in self.rows for name, _ in row.inputs}
        barred |= set() if self.hold_target else {x for row in self.rows for x, _ in row.target}
        barred |= set() if self.rows[0].name else dict(self.rows[0].mutant).keys()
        return {
            f"{name}={level}": {name: level}
            for name, top in self.tops.items()
            if name not in barred
            for level in range(top + 1)
        }

    @cached_property
    def choices(self):
        """Each set of actions that do not contradict each other, with its holds."""
        found = {}
        for names in subsets(self.offered):
            holds = {x: y for name in names for x, y in self.offered[name].items()}
            is_consistent = all(self.offered[name].items() <= holds.items() for name in names)
            if is_consistent and names.issuperset(self.require):
                found[names] = holds
        return found

    def working(self, update, settings=None):
        return [x for x, holds in self.choices.items() if self.works(holds, update, settings)]

    def cost(self, names):
        return sum(self.costs[name] for name in names) if self.menu else len(names)

    def arguments(self):
        """Those of `intervene`, after the first model."""
        arguments = {
            "update": self.update,
            "temporary": self.temporary,
            "unknown": self.unknown,
            "despite": dict(self.despite),
            "hold_target": self.hold_target,
            "knock_outs_only": self.knock_outs_only,
            "keep_inputs": self.keep_inputs,
            "exclude": self.exclude,
            "require": self.require,
        }
        if self.menu:
            arguments["actions"] = {
                name: {"holds": holds, "cost": self.costs[name]}
                for name, holds in self.menu.items()
            }
        cells = [
            {"mutant": dict(x.mutant), "inputs": dict(x.inputs), "target": dict(x.target)}
            for x in self.rows
        ]
        if not self.rows[0].name:
            return arguments | cells[0] | {"initial": dict(self.rows[0].start)}
        for row, own in zip(self.rows, cells):
            own["from"] = dict(row.start)
            own |= {"model": self.models[row.model].mnet} if row.model else {}
        return arguments | {"scenarios": {row.name: x for row, x in zip(self.rows, cells)}}
