"""Each parts list: how it was read, and where its hazard comes from."""

from collections import defaultdict
from typing import NamedTuple

from reldsl.model.graph import Listing
from reldsl.report.dossier import Dossier
from reldsl.report.pareto import Contributor, Pareto, contributor_of, pareto_of, rows_of


class Accounted(NamedTuple):
    listing: Listing
    by_zone: Pareto | None
    by_part: Pareto | None


def gather(dossier: Dossier) -> list[Accounted]:
    # A template reads its list once for each call.
    listings = {listing.block.span: listing for listing in reversed(dossier.program.graph.listings)}
    return [_account(listing) for listing in reversed(listings.values())]


def _account(listing: Listing) -> Accounted:
    parts, zones = [contributor_of(*row) for row in rows_of(listing)], defaultdict[str, list[Contributor]](list)
    for part in parts:
        zones[part.zone].append(part)
    totals = (
        Contributor(zone, "", sum(one.quantity for one in own), sum(one.hazard for one in own))
        for zone, own in zones.items()
    )
    return Accounted(listing, pareto_of(totals), pareto_of(parts))
