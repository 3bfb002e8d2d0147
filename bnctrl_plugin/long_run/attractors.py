"""`attractors`: where can the network end up?

This module only asks and collects. `listing` chooses the search for each kind of question, and
runs it in a worker process. Each of its reports stands by itself, so a limit loses none of them.
"""

from __future__ import annotations

from typing import Literal

from ..advice import option
from ..model.kinds import Update, Verb, read_update
from ..model.networks.attractor import Attractor
from ..model.networks.formats import load
from ..model.networks.network import require_known
from ..model.networks.states import Names, StateLike
from ..model.questions.arguments import as_verb
from ..model.questions.question import Question
from ..model.questions.scenario import note_overruled_starts
from ..model.reading.numbers import DEFAULT_LIMIT, optional_number
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, nothing_found, run_anytime
from .endpoints import finder
from .listing import AllFixedPoints, EndOfList, ListedAttractor, attractors_task
from .results import Attractors


@as_verb
def attractors(
    net: object,
    inputs: StateLike | None = None,
    *,
    initial: StateLike | Attractor | None = None,
    update: Literal["synchronous", "asynchronous", "most-permissive"] = "synchronous",
    show: Names | None = None,
    limit: int | None = DEFAULT_LIMIT,
    no_sizes: bool = False,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Attractors:
    """List the attractors of a network, or the patterns that some read-outs show in them.

    An attractor is a set of states that no update leaves, and in which every state reaches every
    other. Each one that is listed is proved, and so is a list that is called complete. Without
    `initial` and `show`, the fixed points come first. They are the same in every update mode.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    inputs
        Values for input nodes; ``"*"`` stands for all other inputs. The rest take both values.
    initial
        List only what this start reaches, each with a path. It is a pattern, an attractor, or the
        name of a state that the model's file has saved. Species that it leaves out take every
        level, and an attractor is listed if any of those states reaches it.
    update
        "synchronous": all nodes update together, and the attractors are cycles. "asynchronous":
        any one node may update, and they are the terminal strongly connected components of the
        state graph. "most-permissive": they are the minimal trap spaces.
    show
        Read-outs. List *phenotypes* instead: the distinct patterns of the read-outs in the
        attractors, each with the inputs under which it occurs. With unknown rules this is needed,
        and lists the patterns that some completion has.
    limit
        How many attractors or phenotypes to list; None for all. The result says whether there are
        more.
    no_sizes
        Do not insist on counting the states of large asynchronous attractors, which takes most of
        the time. Which nodes oscillate is still proved.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    time_limit
        Seconds of wall-clock time. At the limit, what has been found is returned, and `stopped`
        says so.
    memory_limit
        Gigabytes for all worker processes together. It ends the work as the time limit does.

    Returns
    -------
    Attractors
        The list, and whether it is complete.

    Raises
    ------
    InputError
        If the model or an argument cannot be read, or if the model has unknown rules and either
        `show` is missing or `initial` is given.
    Undecided
        If a limit came before anything was proved.

    Examples
    --------
    >>> found = attractors({"a": "b", "b": "a"})
    >>> [len(attractor.states) for attractor in found], found.complete
    ([1, 1, 2], True)

    The cycle needs both nodes to update at once.

    >>> len(attractors({"a": "b", "b": "a"}, update="asynchronous"))
    2

    A phenotype comes with the inputs under which it occurs.

    >>> found = attractors({"a": "s & t"}, show="a")
    >>> [each.inputs for each in found.phenotypes if each.pattern == {"a": 1}]
    [({'s': 1, 't': 1},)]

    References
    ----------
    Dubrova and Teslenko (2011). A SAT-based algorithm for finding attractors in synchronous
    Boolean networks. doi:10.1109/TCBB.2010.20

    Trinh, Hiraishi and Benhamou (2022). Computing attractors of large-scale asynchronous Boolean
    networks using minimal trap spaces. doi:10.1145/3535508.3545520

    Paulevé, Kolčák, Chatain and Haar (2020). Reconciling qualitative, abstract, and scalable
    modeling of biological networks. doi:10.1038/s41467-020-18112-5
    """
    limits = Limits(time_limit, memory_limit)
    limit = optional_number("limit", limit, 1)
    mode = read_update(update, Update.SYNCHRONOUS, Update.ASYNCHRONOUS, Update.MOST_PERMISSIVE)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    question = Question.ask(Verb.ATTRACTORS, network, inputs=inputs, update=mode, show=show)
    question = question.starting_at(initial, finder(limits))
    note_overruled_starts([question])
    if question.start:
        require_known(network, f"`attractors` with {option('initial')}")
    if not question.show:
        require_known(question.network, f"`attractors` without {option('show')}")

    listed: dict[object, ListedAttractor] = {}
    complete: bool | None = None
    all_fixed_points = False

    def hear(report: ListedAttractor | AllFixedPoints | EndOfList) -> None:
        nonlocal complete, all_fixed_points
        match report:
            case ListedAttractor(attractor, None):
                listed[attractor.name] = report
            case ListedAttractor(_, phenotype) if phenotype:
                # A later report on a phenotype has more conditions, and replaces the earlier one.
                listed[tuple(phenotype.pattern.values())] = report
            case AllFixedPoints():
                all_fixed_points = True
            case EndOfList(is_whole):
                complete = is_whole

    sizes = not no_sizes
    stop = run_anytime(attractors_task, (question, limit, sizes), limits, hear)
    if stop and not (listed or all_fixed_points):
        raise nothing_found(stop)
    reports = listed.values()
    return Attractors(
        network=question.network,
        found=tuple(report.attractor for report in reports),
        complete=complete,
        update=mode.value,
        phenotypes=tuple(report.phenotype for report in reports if report.phenotype),
        inputs=question.inputs,
        all_fixed_points=all_fixed_points,
        stopped=stop.value if stop else None,
        completions=tuple(report.completion for report in reports if report.completion),
        start=question.start,
        paths=tuple(report.path for report in reports if report.path),
    )
