"""From the rates of a .bnd file and the parameters of its .cfg to rules and kinetics."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cache

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.kinetics import Kinetics, Rate
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import FALSE, TRUE, Circuit
from bnctrl_plugin.model.rules.rule import Rule

from ..arithmetic import Arithmetic, Number, indicator, number
from ..limits import check_node_count
from ..starts import START_NAME
from .configuration import Configuration, read_configuration
from .syntax import Evaluation, Token, statements, tokens_of

_Attributes = dict[str, list[Token]]

_RATES = ("rate_up", "rate_down")
# pyMaBoSS writes these into the rates of a node, and sets one to mutate it.
_MUTATION_SWITCHES = ("$Low_", "$High_")


def read_model(text: str, cfg: object) -> Network:
    nodes = _nodes(tokens_of(text))
    try:
        configuration = read_configuration(cfg)
    except InputError as error:
        error.source = error.source or "the cfg"
        raise
    parameters = _parameters(nodes, configuration.parameters)
    read = {name: _node(name, nodes, parameters) for name in nodes}
    network = Network({name: rule for name, (rule, _) in read.items()})
    stated = {
        name: value
        for name in network.inputs
        if (value := configuration.start.get(name)) is not None
        and name not in configuration.scheduled
    }
    rates = {name: own for name, (_, own) in read.items() if any(x.value != 1 for x in own)}
    start = tuple(odds for odds in configuration.odds if nodes.keys() >= set(odds.nodes))
    kinetics = Kinetics(rates, start, configuration.time)
    certain = {x: y for x, y in configuration.start.items() if y is not None and x in nodes}
    _note_unused(nodes, configuration, parameters, kinetics)
    saved = {START_NAME: certain} if certain else {}
    return Network(network.rules, input_values=stated, saved_states=saved, kinetics=kinetics)


def _nodes(tokens: list[Token]) -> dict[str, _Attributes]:
    """Each is ``node A { logic = B; ... }``, or in the short form ``A: B;``."""
    nodes: dict[str, _Attributes] = {}
    in_short_form: list[Token] = []
    rest = deque(tokens)
    while rest:
        is_long = rest[0].text.lower() == "node" and len(rest) > 2 and rest[2].text == "{"
        if is_long:
            _, name, _ = (rest.popleft() for _ in range(3))
            attributes = _attributes(name, rest)
        elif len(rest) > 2 and rest[1].text in (":", ","):
            name, _ = (rest.popleft() for _ in range(2))
            attributes = {"logic": _short_rule(name, rest)}
            if (name.text, attributes["logic"][0].text) == ("targets", "factors"):
                continue
            in_short_form += attributes["logic"]
        else:
            raise rest[0].error("expected a node, as in: node A { logic = B; }")
        if nodes.setdefault(name.text, attributes) is not attributes:
            raise name.error(f"the node {name.text[:40]} is already defined")
        check_node_count(len(nodes))
    is_called = {k for k, token in enumerate(in_short_form, -1) if token.text == "("}
    names = [x.text for k, x in enumerate(in_short_form) if _is_name(x) and k not in is_called]
    if inputs := [name for name in dict.fromkeys(names) if name not in nodes]:
        notify(f"{listing(inputs, 5)}: no rule, so read as an input, though MaBoSS needs one")
    return nodes | {name: {} for name in inputs}


def _is_name(token: Token) -> bool:
    return token.text.isidentifier()


def _attributes(node: Token, rest: deque[Token]) -> _Attributes:
    body = []
    while rest and rest[0].text != "}":
        body.append(rest.popleft())
    if not rest:
        raise node.error(f"the {{ of {node.text[:40]} is never closed")
    rest.popleft()
    attributes: _Attributes = {}
    for name, *others in statements(body):
        if len(others) < 2 or others[0].text != "=":
            raise name.error(f"expected {name.text[:40]} = and an expression")
        if name.text in attributes:
            notify(f"{node.text} has two values for {name.text}; as in MaBoSS, the last one counts")
        attributes[name.text] = others[1:]
    return attributes


def _short_rule(node: Token, rest: deque[Token]) -> list[Token]:
    """Its semicolon may be left out. It then ends where a name follows a whole expression."""
    rule: list[Token] = []
    while rest and rest[0].text != ";":
        is_whole = bool(rule) and (rule[-1].text[-1].isalnum() or rule[-1].text[-1] in "_).")
        if is_whole and _is_name(rest[0]):
            break
        rule.append(rest.popleft())
    while rest and rest[0].text == ";":
        rest.popleft()
    if not rule:
        raise node.error(f"the rule of {node.text[:40]} is empty")
    return rule


def _parameters(
    nodes: Mapping[str, _Attributes], given: Mapping[str, Fraction]
) -> dict[str, Number]:
    """The value of each parameter that the nodes use. ``$*`` stands for those not given."""
    used: dict[str, Token] = {}
    for attributes in nodes.values():
        for token in (x for tokens in attributes.values() for x in tokens if x.text[0] == "$"):
            used.setdefault(token.text, token)
    missing = [name for name in used if name not in given]
    if missing and "$*" not in given:
        raise used[missing[0]].error(
            f"no value is given for {listing(sorted(missing), 30)}. Put the .cfg beside the file "
            f"under the same name, or give {option('cfg')} that file, or values as in "
            f"{option('cfg', 'fast=10,*=1')}"
        )
    switches = [name for name in missing if name.startswith(_MUTATION_SWITCHES)]
    if switches and given["$*"]:
        notify(f"{listing(switches, 4)}: switches for mutations, so * leaves them at 0")
    values = {name: given.get(name, given.get("$*", 0)) for name in used}
    return {name: number(0 if name in switches else value) for name, value in values.items()}


def _note_unused(
    nodes: Mapping[str, _Attributes],
    configuration: Configuration,
    parameters: Collection[str],
    kinetics: Kinetics,
) -> None:
    timed = {
        "the sizes of the rates": kinetics.rates,
        "the start (istate)": kinetics.start,
        "max_time": kinetics.time,
    }
    if given := [what for what, value in timed.items() if value]:
        only = f"used only with {option('update', 'continuous')}"
        notify(f"of this MaBoSS model, {listing(given)}: {only}")
    started = {name for odds in kinetics.start for name in odds.nodes}
    idle_attributes = [
        f"{key} of {name}"
        for name, attributes in nodes.items()
        for key, tokens in attributes.items()
        if key not in ("logic", *_RATES)
        and tokens[0].text[0] != '"'
        and not any(x.text == f"@{key}" for other in attributes.values() for x in other)
    ]
    idle_parameters = configuration.parameters.keys() - configuration.read - set(parameters)
    unused = {
        "the start (istate) of": [x for x in configuration.start if x not in started],
        "the schedule of": configuration.scheduled,
        "the attributes": idle_attributes,
        "the parameters": sorted(idle_parameters),
        "the settings": list(configuration.other_settings),
    }
    if parts := [f"{what} {listing(names, 6)}" for what, names in unused.items() if names]:
        notify(f"not used of this MaBoSS model: {'; '.join(parts)}")


def _node(
    name: str, nodes: Mapping[str, _Attributes], parameters: Mapping[str, Number]
) -> tuple[Rule, tuple[Rate, ...]]:
    """Its rule, by which it switches wherever a rate is positive, and the sizes of those rates."""
    attributes, arithmetic = nodes[name], Arithmetic(circuit := Circuit())

    @cache
    def attribute(key: str) -> Number:
        return Evaluation(arithmetic, lookup).of(attributes[key])

    def lookup(token: Token) -> Number:
        if token.text in parameters:
            return parameters[token.text]
        if token.text in nodes:
            return indicator(circuit.variable(token.text))
        if token.text[0] == "@" and token.text[1:] in attributes:
            return attribute(token.text[1:])
        raise token.error(f"{token.text[:40]} is not defined, but {name} uses it")

    def can_switch(rate: str, sign: int) -> int:
        if rate in attributes:
            return arithmetic.compare("gt", attribute(rate), {})
        return sign * arithmetic.truth(attribute("logic")) if "logic" in attributes else FALSE

    up, down = can_switch("rate_up", 1), can_switch("rate_down", -1)
    rule = circuit.finish(up if up == -down else circuit.choose(circuit.variable(name), -down, up))
    rates = []
    for key, sign in zip(_RATES, (-1, 1)):
        sizes = (
            _sizes(arithmetic, attribute(key), name) if key in attributes else {Fraction(1): TRUE}
        )
        for value, where in sizes.items():
            own = Circuit()  # With one size, the rule alone says where the node can switch.
            there = own.include(circuit.finish(where)) if len(sizes) > 1 else TRUE
            rates.append(Rate(value, own.finish(own.all_of([sign * own.variable(name), there]))))
    return rule, tuple(rates)


def _sizes(arithmetic: Arithmetic, rate: Number, name: str) -> dict[Fraction, int]:
    """Each positive value of a rate, with the literal of the states in which it has that."""
    if len(rate) == 1 and (value := next(iter(rate.values()))) > 0:
        return {value: TRUE}
    try:
        return {value: where for value, where in arithmetic.cases(rate).items() if value > 0}
    except InputError as error:
        notify(f"a rate of {name} is taken as 1 wherever it is positive, as {error.cause}")
        return {Fraction(1): TRUE}
