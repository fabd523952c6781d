"""Do the triplet closures become exact for Reed-Frost as its latent period becomes constant?

Figures 9 and 10 of Pellis, House and Keeling (2015), which leave the first case in doubt. Here the
constant period is solved too: the closures are then exact on KiteDiagB, but not on KiteFull.
The paper also narrows the spread of p as it adds stages; here p is fixed.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from netblocks import ReedFrost, families
from netblocks.triplets import closure_errors

P, TIME = 1 - np.exp(-1), 2.5
MOTIFS = {"Figure 9": "kite-diag-b", "Figure 10": "kite-full"}
STATES = "ESS", "ESE", "EES"


def study(motif, stages):
    """Without stages, the latent period is constant."""
    model = ReedFrost(P, latent_stages=stages)
    return closure_errors(families.named(motif), model, (3, 4, 5), times=[TIME], infected=[1])


def main(small=False, folder="."):
    stages = [1] if small else [1, 2, 3, 5, 8, 12]
    variances = [*(1 / n for n in stages), 0]
    figure = Figure((11, 6.5), layout="constrained")
    print(f"{'Error; stages':<30}", *(f"{n:>8}" for n in [*stages, "constant"]))
    for (title, motif), axes in zip(MOTIFS.items(), figure.subplots(2, 3), strict=True):
        studies = [study(motif, n) for n in [*stages, None]]
        for state, ax in zip(STATES, axes, strict=True):
            for closure, marker in zip(studies[0].closures, "osD", strict=True):
                errors = [each.error(closure, state)[0] for each in studies]
                print(f"{motif:<12} {state} {closure:<13}", *(f"{e:z8.5f}" for e in errors))
                ax.plot(variances, errors, marker=marker, markersize=4, label=closure)
            ax.axhline(0, color="grey", linewidth=0.8, zorder=0)
            ax.set_title(f"{title}: {motif}, state {state}", size="medium")
    figure.axes[0].legend(frameon=False)
    figure.supxlabel("variance of the latent period, 1 / stages")
    figure.supylabel(f"true probability less the closure's, at t = {TIME}")
    figure.savefig(Path(folder, "reed_frost_stages.png"), dpi=30 if small else 110)


if __name__ == "__main__":
    main()
