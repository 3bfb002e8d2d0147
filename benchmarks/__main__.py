"""Prints the tables of docs/benchmarks.md, and leaves its details in benchmarks/results."""

from __future__ import annotations

import argparse
import compileall
import inspect
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import bnctrl_plugin as bnctrl

from . import fates, interventions, peers, published, reading, studies, synthetic, threshold
from .tables import Row, markdown

# A part names what it needs as its parameters: `folder`, `seconds` or `results`.
Part = Callable[..., Iterator[Row]]

CLAIMS: dict[str, dict[str, Part]] = {
    "The fewest control nodes of published models are proved": {"minima": published.minima},
    "The paper's networks": {
        "majority": synthetic.majority,
        "horizons": synthetic.horizons,
        "forest": synthetic.forest,
        "first-answer": synthetic.first_answer,
        "open-question": synthetic.open_question,
        "xor-steering": peers.xor_steering,
    },
    "Threshold networks": {
        "families": threshold.families,
        "dense": threshold.dense,
        "layered": threshold.layered,
        "consensus": threshold.consensus,
    },
    "Deciding a set, beside other tools": {
        "cana": peers.cana,
        "galois": peers.galois_rank,
        "m4ri": peers.m4ri,
    },
    "Reprogramming and pinning sets are proved minimum": {
        "reprogramming": published.reprogramming,
        "shared-inputs": published.shared_inputs,
        "far-states": published.far_states,
        "pin": interventions.pinning,
    },
    "The smallest interventions are proved": {
        "interventions": interventions.published,
        "from-a-start": fates.from_a_start,
        "unknown-rules": studies.unknown_rules,
        "scenarios": studies.scenarios,
        "long-list": studies.long_list,
        "large": interventions.large,
    },
    "Lists of interventions, beside other tools": {
        "intervention-peers": interventions.peers,
        "unknown-rules-peer": studies.beside_aeon,
    },
    "Attractors, fates and screens, beside other tools": {
        "hard-attractors": fates.hard_attractors,
        "fates": fates.fates,
        "screens": fates.screens,
        "attractors": interventions.attractors,
        "fixed-points": synthetic.fixed_points,
        "synergies": fates.synergies,
        "runs": interventions.runs,
    },
    "Time and memory grow in step with the model": {
        "scale": synthetic.scale,
        "reading": reading.reading,
        "matrices": reading.matrices,
        "start-up": peers.start_up,
    },
}


def main() -> None:
    parts = {name: part for claim in CLAIMS.values() for name, part in claim.items()}
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="published models, as BNET or SBML")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each search")
    parser.add_argument("--only", nargs="+", choices=parts, help="the parts to run")
    given = parser.parse_args()

    needs = {name: list(inspect.signature(part).parameters) for name, part in parts.items()}
    chosen = given.only or [name for name in parts if given.folder or "folder" not in needs[name]]
    has_models = given.folder and given.folder.is_dir()
    if not has_models and any("folder" in needs[name] for name in chosen):
        parser.error("give a folder of models")

    warnings.simplefilter("ignore", bnctrl.Notice)
    results = Path(__file__).parent / "results"
    results.mkdir(exist_ok=True)
    for package in ("bnctrl_plugin", "adapters"):  # As pip has done for the peers.
        compileall.compile_dir(results.parent.parent / package, quiet=1)
    settings = {"folder": given.folder, "seconds": given.time_limit, "results": results}

    def rows(names: list[str]) -> Iterator[Row]:
        for name in names:
            yield from parts[name](*(settings[key] for key in needs[name]))

    for title, claim in CLAIMS.items():
        if names := [name for name in claim if name in chosen]:
            print(f"\n## {title}")
            for line in markdown(rows(names)):
                print(line, flush=True)


if __name__ == "__main__":
    main()
