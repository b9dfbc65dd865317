"""Voids of results and releases of parts. Engineers make them at the plant, so no station need have a copy."""

import contextlib

from gearstock.store.connections import connect, explained
from gearstock.store.urls import DatabaseUrl

_ASKED = {
    "part_releases": """
        SELECT id, concat('The release of part ', part, ' rev. ' || revision, ': ', reason)
        FROM part_releases ORDER BY sequence
    """,
    "voids": """
        SELECT v.id, concat('The void of part ', f.part, ' serial ' || f.serial, ', /workpieces/', f.workpiece_id,
            ': ', v.reason)
        FROM voids v JOIN finishes f ON f.workpiece_id = v.workpiece_id AND f.sequence < v.sequence
        ORDER BY v.sequence
    """,
}


def decisions_at(plant: DatabaseUrl) -> dict[str, str]:
    """A line on each, by its id. It reads every schema, since a backup may be of an earlier release."""
    found: dict[str, str] = {}
    with explained(plant), contextlib.closing(connect(plant, writing=False)) as server:
        for table, statement in _ASKED.items():
            if server.execute("SELECT to_regclass(%s)", [table]).fetchone()[0]:
                found.update(server.execute(statement).fetchall())
    return found
