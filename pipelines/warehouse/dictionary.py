"""The data dictionary. `python -m roadcall.pipelines.warehouse.dictionary > docs/data-dictionary.md` renews it."""

from .schema import relations


def data_dictionary() -> str:
    """The analysts' tables and views, from the same comments that the warehouse carries."""
    lines = [
        "# Data dictionary",
        "",
        "Made from the comments in [the warehouse](warehouse.md). `DESCRIBE` gives the types.",
    ]
    public = sorted((r for r in relations() if "." not in r.name), key=lambda relation: relation.name)
    for relation in public:
        lines += ["", f"## {relation.name}", "", relation.comment]
        if relation.selects_from:
            lines.append(f"It has the columns of [{relation.selects_from}](#{relation.selects_from}).")
        else:
            lines += ["", "| column | meaning |", "| --- | --- |"]
            lines += [f"| `{column}` | {comment} |" for column, comment in relation.columns.items()]
    return "\n".join(lines)


if __name__ == "__main__":
    print(data_dictionary())
