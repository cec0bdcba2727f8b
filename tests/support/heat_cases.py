"""Published stream tables, as (name, supply, target, kW/K) and for some kW/(m2 K)."""

from tearstream.costing.utilities.levels import Utility
from tearstream.synthesis.heat import ExchangerCost, HeatProblem, HeatStream


def _named(hot, cold):
    sides = (("H", hot), ("C", cold))
    return [(f"{side}{k}", *row) for side, rows in sides for k, row in enumerate(rows, 1)]


# fmt: off
#: Furman and Sahinidis, Ind. Eng. Chem. Res. 43 (2004) 3554, as digitised by Letsios, Kouyialis and
#: Misener (2018). Then the hot and cold utility in kW, and the pinches' hot sides, at 10 K.
TARGETS = {
    "4sp1": (_named([(320, 200, 16.67), (480, 280, 20)], [(140, 320, 14.45), (240, 500, 11.53)]),
             345.9, 747.5, [480]),
    "6sp-cf1": (_named([(500, 350, 10), (450, 350, 12), (400, 320, 8)],
                       [(300, 480, 9), (340, 420, 10), (340, 400, 8)]), 0, 440, []),
    "6sp-gg1": (_named([(300, 200, 10), (200, 190, 100), (190, 170, 50)],
                       [(160, 180, 50), (180, 190, 100), (190, 230, 25)]), 0, 0, [200, 190]),
    "7sp-cm1": (_named([(626, 586, 9.802), (620, 519, 2.931), (528, 353, 6.161)],
                       [(497, 613, 7.179), (389, 576, 0.641), (326, 386, 7.627), (313, 566, 1.69)]),
                182.521, 110.986, [507]),
    "9sp-has1": (_named([(120, 65, 50), (80, 50, 300), (135, 110, 290), (220, 95, 20),
                         (135, 105, 260)],
                        [(65, 90, 150), (75, 200, 140), (30, 210, 100), (60, 140, 50)]),
                 18450, 4500, [80]),
    "10sp-ol1": (_named([(327, 30, 0.1), (220, 160, 0.25), (220, 60, 0.02), (160, 45, 0.34)],
                        [(100, 300, 0.2), (35, 164, 0.07), (80, 125, 0.175), (60, 170, 0.06),
                         (140, 300, 0.2), (10, 50, 0.3)]), 29.98, 9.475, [150]),
}

#: Roetzel, Luo and Chen, Design and Operation of Heat Exchangers and their Networks, Tables 6.22
#: and 6.27. Streams, their unit, utilities (supply, return, kW/(m2 K), USD/(kW yr)), the yearly
#: cost law, and the best total annual cost listed there.
BENCHMARKS = {
    "Yee and Grossmann, 6 streams": (
        _named([(500, 320, 6, 2), (480, 380, 4, 2), (460, 360, 6, 2), (380, 360, 20, 2),
                (380, 320, 12, 2)], [(290, 660, 18, 2)]),
        "K", {"hot": (700, 700, 2, 140), "cold": (300, 320, 2, 10)}, (0, 1200, 0.6), 570_391),
    "Linnhoff and Ahmad, 9 streams": (
        _named([(327, 40, 100, 0.5), (220, 160, 160, 0.4), (220, 60, 60, 0.14),
                (160, 45, 400, 0.3)],
               [(100, 300, 100, 0.35), (35, 164, 70, 0.7), (85, 138, 350, 0.5),
                (60, 170, 60, 0.14), (140, 300, 200, 0.6)]),
        "degC", {"hot": (330, 250, 0.5, 60), "cold": (15, 30, 0.5, 6)}, (2000, 70, 1), 2_892_924),
}
# fmt: on


def streams_of(rows, unit="degC"):
    return [
        HeatStream(
            name,
            f"{supply} {unit}",
            f"{target} {unit}",
            heat_capacity_flow=1e3 * flow,
            film_coefficient=1e3 * film[0] if film else None,
        )
        for name, supply, target, flow, *film in rows
    ]


def benchmark(name):
    """The problem and its best known cost. The source sets no least approach, so 1 K stands in."""
    rows, unit, levels, law, best = BENCHMARKS[name]
    utilities = [
        Utility(
            kind,
            kind,
            f"{price / 8000} USD/kWh",
            supply_T=f"{supply} {unit}",
            return_T=f"{back} {unit}",
            film_coefficient=1e3 * film,
            approach=1,
        )
        for kind, (supply, back, film, price) in levels.items()
    ]
    cost = ExchangerCost(*law, years=1)
    return HeatProblem(streams_of(rows, unit), 1, utilities=utilities, exchanger_cost=cost), best


def latent_streams():
    return [
        HeatStream("oil", "150 degC", "60 degC", heat_capacity_flow="2 kW/K"),
        HeatStream("vapour", "100 degC", "100 degC", duty="120 kW", hot=True),
        HeatStream("feed", "20 degC", "125 degC", heat_capacity_flow="2.5 kW/K"),
    ]


def utilities_of(problem):
    """As `heat_audit` takes them."""
    return {
        u.name: (u.supply_T - 273.15, u.return_T - 273.15, u.film_coefficient / 1e3, u.approach)
        for u in problem.utilities
    }


def table_from(streams):
    """As `heat_audit` takes them. Each must say if it is hot."""
    table = {}
    for s in streams:
        segment = (
            s.supply - 273.15,
            s.target - 273.15,
            s.duty / 1e3,
            (s.film_coefficient or 500) / 1e3,
        )
        table.setdefault(s.name, (s.hot, []))[1].append(segment)
    return table


def random_table(chance, count):
    """Whole degrees, so that corners often coincide, and a third of the segments latent."""
    table = {}
    for number in range(count):
        hot, T, segments = bool(number % 2), chance.randrange(200, 300, 10), []
        for _ in range(chance.randint(1, 3)):
            was_latent = segments and segments[-1][0] == segments[-1][1]
            step = 0 if chance.random() < 0.35 and not was_latent else chance.randrange(10, 60, 10)
            end = T - step if hot else T + step
            segments.append((T, end, chance.randrange(100, 3000, 100), chance.choice([0.2, 1.0])))
            T = end
        shift = 40 if hot else -60
        table[f"S{number}"] = hot, [(a + shift, b + shift, q, h) for a, b, q, h in segments]
    return table


def streams_from(table):
    return [
        HeatStream(name, a + 273.15, b + 273.15, duty=1e3 * q, hot=hot, film_coefficient=1e3 * h)
        for name, (hot, segments) in table.items()
        for a, b, q, h in segments
    ]
