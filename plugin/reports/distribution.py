"""The report of a trip distribution."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..engine.distribution.profile import Profile
from ..engine.feedback import Feedback
from .figures import plot
from .page import write_page


def write_distribution_report(
    path: Path,
    totals: Mapping[str, float],
    profile: Profile | None,
    settings: Mapping[str, str],
    feedback: Feedback,
) -> None:
    figure = _profile_plot(profile) if profile else ""
    write_page(
        path,
        "distribution.html",
        feedback,
        totals=totals,
        profile=profile,
        figure=figure,
        settings=settings,
    )


def _profile_plot(profile: Profile) -> str:
    def draw(axes: Any) -> None:
        shares = 100 * profile.trips / profile.trips.sum()
        width = profile.starts[1]
        axes.bar(profile.starts, shares, width, align="edge", color="#6aaed6", ec="white", zorder=2)
        axes.axvline(profile.mean, color="#b3541e", linestyle="--", linewidth=1, label="Mean")
        axes.legend(frameon=False, fontsize=9)
        axes.set_xlim(left=0)
        axes.set_xlabel("Cost of a trip")
        axes.set_ylabel("Share of trips (%)")

    return plot("costs", draw)
