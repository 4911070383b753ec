"""The data dictionary: the analysts' tables and views, from the declarations that the warehouse is made from."""

from collections.abc import Sequence

from ..warehouse.declarations import Relation
from ..warehouse.schema import declared
from .tables import RELATIONS


def data_dictionary(relations: Sequence[Relation]) -> str:
    """The dictionary as Markdown. `relations` are the tables and views beside the store's own."""
    lines = [
        "# Data dictionary",
        "",
        "The tables and views of [the warehouse](guides/warehouse.md). `DESCRIBE` gives the types.",
    ]
    public = (relation for relation in declared(relations) if "." not in relation.name)
    for relation in sorted(public, key=lambda relation: relation.name):
        lines += [
            "",
            f"## {relation.name}",
            "",
            relation.meaning,
            "",
            "| column | meaning |",
            "| --- | --- |",
        ]
        lines += [f"| `{column.name}` | {column.meaning} |" for column in relation.columns]
    return "\n".join(lines)


if __name__ == "__main__":
    print(data_dictionary(RELATIONS))
