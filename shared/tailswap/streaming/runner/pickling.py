"""Pickling for jobs and their results, which hold crew members and their legs by the thousand."""

import copyreg
import io
import pickle
from collections.abc import Callable
from functools import lru_cache
from operator import attrgetter
from typing import Any

from tailswap.model import CrewLeg, CrewMember, PastDuty, StatedDuty

KEPT = 50_000
"""Enough for the members and seats of a large airline's three days."""


@lru_cache(maxsize=KEPT, typed=True)
def _shared(kind: Any, *values: Any) -> Any:
    """Most are the same from job to job. To find one again is quicker than to make it, or to compare it."""
    return kind(*values)


def _by_values(kind: Any, shared: bool) -> Callable[[Any], Any]:
    values = attrgetter(*kind.__slots__)
    return (lambda each: (_shared, (kind, *values(each)))) if shared else lambda each: (kind, values(each))


_REDUCERS = {
    kind: _by_values(kind, kind in (CrewLeg, CrewMember))
    for kind in (CrewLeg, CrewMember, PastDuty, StatedDuty)
}
"""A frozen dataclass's own way is several times as slow."""


def pickled(value: object) -> bytes:
    pickler = pickle.Pickler(body := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = copyreg.dispatch_table | _REDUCERS
    pickler.dump(value)
    return body.getvalue()
