"""Net benefit, annuity and present value, and how they answer to the assumptions."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

_Values = NDArray[np.float64]


@dataclass(frozen=True)
class Assumptions:
    public_share: float = 0.5  # of the operators' surplus
    public_funds: float = 1.2  # the social cost of one unit of public money
    rate: float = 6.5  # per cent a year
    years: float = 30
    year_factor: float = 1  # modelled periods a year
    off_peak_factor: float = 0  # the off-peak's share of the peak's trips × its periods a year
    annuity_outside: bool = False  # the investment is not multiplied by `public_funds`
    count_annuity: bool = True
    count_external: bool = True

    @property
    def annuity_factor(self) -> float:
        """The payment at the end of each year that repays 1."""
        rate = self.rate / 100
        return rate / -math.expm1(-self.years * math.log1p(rate)) if rate else 1 / self.years


@dataclass(frozen=True)
class Changes:
    """From the base, by scenario. The first four are [peak or off-peak, scenario]."""

    user_ben: _Values
    operator: _Values
    revenue: _Values
    external: _Values
    investment: _Values


@dataclass(frozen=True)
class Welfare:
    """By scenario."""

    terms: dict[str, _Values]  # what each party gains in a year; they add up to `net_ben`
    annuity: _Values
    net_ben: _Values
    pv_ben: _Values
    pv_cost: _Values
    npv: _Values
    bcr: _Values  # NaN without an investment


@dataclass(frozen=True)
class Swing:
    """The net present value by scenario, with one assumption lower and higher."""

    name: str
    settings: tuple[str, str]
    npv: tuple[_Values, _Values]


def welfare(changes: Changes, assumed: Assumptions) -> Welfare:
    weights = np.array([assumed.year_factor, assumed.off_peak_factor])
    users, operator, revenue, external = (
        weights @ each
        for each in (changes.user_ben, changes.operator, changes.revenue, changes.external)
    )
    factor, premium = assumed.annuity_factor, assumed.public_funds - 1
    annuity = factor * changes.investment
    paid = annuity * assumed.count_annuity
    cost = paid * (1 if assumed.annuity_outside else assumed.public_funds)
    public = assumed.public_share * operator + revenue
    terms = {
        "Travellers": users,
        "Operators, private share": (1 - assumed.public_share) * operator,
        "Operators, public share": assumed.public_share * operator,
        "Toll revenue": revenue,
        "Environment and accidents": 0 - external * assumed.count_external,
        "Investment, as an annuity": 0 - paid,
        "Cost of raising public money": premium * public - (cost - paid),
    }
    net = np.sum(list(terms.values()), axis=0)
    return Welfare(
        terms=terms,
        annuity=annuity,
        net_ben=net,
        pv_ben=(net + cost) / factor,
        pv_cost=cost / factor,
        npv=net / factor,
        bcr=(net + cost) / np.where(cost > 0, cost, np.nan),
    )


def sensitivity(changes: Changes, assumed: Assumptions) -> list[Swing]:
    def scaled(name: str, fields: list[str], share: float) -> Swing:
        low, high = (
            welfare(replace(changes, **{f: getattr(changes, f) * k for f in fields}), assumed).npv
            for k in (1 - share, 1 + share)
        )
        return Swing(name, (f"−{100 * share:g} %", f"+{100 * share:g} %"), (low, high))

    def moved(name: str, field: str, step: float, least: float, unit: str) -> Swing:
        now = getattr(assumed, field)
        values = max(now - step, min(least, now)), now + step
        low, high = (welfare(changes, replace(assumed, **{field: v})).npv for v in values)
        return Swing(name, (f"{values[0]:.3g}{unit}", f"{values[1]:.3g}{unit}"), (low, high))

    return [
        scaled("All yearly effects", ["user_ben", "operator", "revenue", "external"], 0.25),
        scaled("Travellers' benefit", ["user_ben"], 0.1),
        scaled("Operators' surplus", ["operator"], 0.25),
        scaled("Toll revenue", ["revenue"], 0.1),
        scaled("External cost", ["external"], 0.5),
        scaled("Investment", ["investment"], 0.25),
        moved("Discount rate", "rate", 2, 0, " %"),
        moved("Lifetime", "years", round(assumed.years / 3), 1, " years"),
        moved("Cost of public funds", "public_funds", 0.2, 1, ""),
    ]
