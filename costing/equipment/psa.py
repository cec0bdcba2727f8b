"""The cost of a pressure-swing adsorber for hydrogen.

Source: Towler, Mann, Serriere and Gabaude, Ind. Eng. Chem. Res. 35 (1996) 2378, as quoted in the
Korean study of pipeline reuse that the examples follow. Basis: US dollars of about 1994. It is a
shortcut for refinery off-gas, and the study quotes no range of size.
"""

from dataclasses import replace

from tearstream.core import quantities as q

#: A million standard cubic feet a day, in mol/s.
_MMSCFD = 1e6 * q.MOL_PER_SCF / 86400
_PURITY = replace(q.EFFICIENCY, name="purity")


def psa_cost(feed: q.Quantity) -> float:
    """The installed cost in US dollars of about 1994: 503,800 + 347,400 per MMscfd of feed.

    >>> round(psa_cost("10 MMscfd"))
    3977800
    """
    return 503_800 + 347_400 * q.to_si(feed, q.MOLAR_FLOW, "psa_cost: feed") / _MMSCFD


def psa_recovery_cost(
    product: q.Quantity, *, recovery: q.Quantity, feed_purity: q.Quantity
) -> float:
    """The cost of recovery, in US dollars of about 1994 per Nm3 of hydrogen.

    It is 0.4330 / q + 0.2986 / (recovery x feed_purity) per 1000 scf, with q in MMscfd. These
    units are inferred: with them, both terms equal a yearly charge of 31.4 % of `psa_cost`.

    >>> round(psa_recovery_cost("10 MMscfd", recovery="90 %", feed_purity="75 %"), 4)
    0.0181
    """
    where = "psa_recovery_cost: "
    mmscfd = q.to_si(product, q.MOLAR_FLOW.positive(), where + "product") / _MMSCFD
    per_feed = q.to_si(recovery, q.EFFICIENCY, where + "recovery")
    per_feed *= q.to_si(feed_purity, _PURITY, where + "feed_purity")
    return (0.4330 / mmscfd + 0.2986 / per_feed) / 1000 * q.MOL_PER_NM3 / q.MOL_PER_SCF
