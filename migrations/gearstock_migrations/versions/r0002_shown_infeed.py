"""Operations, users, the shown infeed, causes' codes, outputs' places, the plant's own tables, and new views."""

import sqlalchemy as sa
from alembic import op

from gearstock_migrations.views_0002 import views

revision = "0002"
down_revision = "0001"

CONTEXT_LABELS = ("part", "operator", "station", "revision", "verdict", "gauge", "operation")
TIME = sa.DateTime(timezone=True).with_variant(sa.Text, "sqlite")
INDEXES = [
    ("voids", "station", "station sequence", None),
    ("readings", "undersize", "serial part batch", "verdict = 'undersize'"),
    ("workpieces", "gear", "serial part batch", "serial IS NOT NULL"),
    ("finishes", "gear", "serial part batch operation", "serial IS NOT NULL"),
    ("finishes", "part", "part operation sort_time sequence", None),
    *(
        ("contexts", it, " ".join([it, "records month", *(o for o in CONTEXT_LABELS if o != it)]), None)
        for it in CONTEXT_LABELS
    ),
]


def _add_operations() -> None:
    # With a constant default, neither database rewrites the rows that it has.
    for table in ("readings", "workpieces", "finishes", "corrections", "contexts"):
        op.add_column(table, sa.Column("operation", sa.Text, nullable=False, server_default="final"))
    for table in ("readings", "workpieces", "finishes", "voids", "masterings", "corrections", "events"):
        op.add_column(table, sa.Column("signed_in_user", sa.Text))
    for table, name, columns, condition in INDEXES:
        where = sa.text(condition) if condition else None
        op.execute(f"DROP INDEX IF EXISTS {table}_by_{name}")
        op.create_index(
            f"{table}_by_{name}", table, columns.split(), sqlite_where=where, postgresql_where=where
        )


def _add_drawings() -> None:
    op.create_table(
        "drawing_limits",
        sa.Column("snapshot_id", sa.Text, primary_key=True),
        sa.Column("operation", sa.Text, primary_key=True),
        *(sa.Column(name, sa.Double) for name in ("lower_limit", "target", "upper_limit")),
    )
    op.create_table(
        "drawing_curves",
        sa.Column("snapshot_id", sa.Text, primary_key=True),
        sa.Column("from_mm", sa.Double, primary_key=True),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("to_mm", "start", "slope", "bend")),
    )


def _add_plant_tables() -> None:
    key = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table(
        "part_releases",
        sa.Column("sequence", key, primary_key=True, autoincrement=False),
        sa.Column("time", TIME, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("id", "part", "text", "reason")),
        *(sa.Column(name, sa.Text) for name in ("revision", "recorded_by")),
    )
    op.create_index("part_releases_by_id", "part_releases", ["id"], unique=True)
    op.create_index("part_releases_by_part", "part_releases", ["part", "sequence"])
    if op.get_bind().dialect.name == "sqlite":
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER part_releases_no_{change} BEFORE {change} ON part_releases "
                "BEGIN SELECT RAISE(ABORT, 'gearstock records are append-only: release the part again'); END"
            )
    else:
        op.execute(
            "CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON part_releases "
            "FOR EACH STATEMENT EXECUTE FUNCTION gearstock_refuse_change()"
        )
    op.create_table(
        "station_reports",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("station", "pc_id")),
        *(sa.Column(name, sa.Text) for name in ("pc_name", "history_id")),
        sa.Column("document", sa.Text, nullable=False),
        *(sa.Column(name, TIME, nullable=False) for name in ("station_time", "plant_time")),
    )


def upgrade() -> None:
    op.add_column("voids", sa.Column("kept_finish_id", sa.Text))
    _add_plant_tables()
    op.add_column("readings", sa.Column("shown_infeed_mm", sa.Double))
    op.add_column("readings", sa.Column("cause_code", sa.Text))
    op.create_table(
        "output_places",
        sa.Column("output", sa.Text, primary_key=True),
        sa.Column("sequence", sa.BigInteger, nullable=False),
    )
    op.add_column("finishes", sa.Column("measures", sa.Text))
    _add_operations()
    _add_drawings()
    if op.get_bind().dialect.name != "sqlite":
        for table in ("readings", "workpieces"):
            op.create_index(f"{table}_by_revision", table, ["revision", "sort_time", "sequence"])
    for name, query in views(op.get_bind().dialect.name).items():
        if op.get_bind().dialect.name == "sqlite":
            op.execute(f"DROP VIEW IF EXISTS {name}")
            op.execute(f"CREATE VIEW {name} AS {query}")
        else:
            # Replacing keeps the view's grants, and the views that a plant has built on it.
            op.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")
