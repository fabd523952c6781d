"""The calls that wrote the files beside this one, with netblocks at commit 28272e6.

Every later release resumes these checkpoints under the same calls, with nothing left to run.
"""

import netblocks as nb

WARD = [("ann", "bo"), ("bo", "cy"), ("cy", "ann"), ("cy", 4), (4, "=di")]
QUESTION = {"times": [0, 1, 5], "infected": ["ann"]}
LOCKDOWN = nb.Schedule([0, 1], [2, 0.2])

SWEEPS = {
    "sweep-solve.jsonl": (
        nb.SEIR(1, 2, 1),
        {"tau": {"open": 2, "shut": LOCKDOWN}},
        QUESTION | {"per_node": True},
    ),
    "sweep-function.jsonl": (
        nb.SIR(lambda t: 1 / (1 + t), 1, stages=2),
        {"gamma": [1, 2]},
        QUESTION,
    ),
    "sweep-simulate.jsonl": (
        nb.SIR(1, 1),
        {"tau": [0.5, 2]},
        QUESTION | {"method": "simulate", "runs": 500, "seed": 3},
    ),
    "sweep-final.jsonl": (nb.SIR(1, 1), {"rho": [0.1, 0.3]}, {"method": "final_size"}),
}


def sweep(name, checkpoint=None):
    model, over, options = SWEEPS[name]
    return nb.sweep(WARD, model, over, checkpoint=checkpoint, **options)


def solutions():
    return {
        "solved": nb.solve(WARD, nb.SIR(1, 1), closure="pair", **QUESTION),
        "sampled": nb.simulate(WARD, nb.SEIR(LOCKDOWN, 2, 1), runs=500, seed=3, **QUESTION),
    }
