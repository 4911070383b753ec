"""Rate ratios, wear and problem vehicles in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, estimate_cells, estimate_columns, latest_view, result_table
from .figures import FactorsPart

FACTORS = result_table(
    "factor_results",
    "One row is a rate ratio in a run.",
    [
        Column("factor", "VARCHAR", "Group, age or season."),
        Column("level", "VARCHAR", "The group or season; for age, `per year`."),
        Column("reference", "VARCHAR", "The group or season that it is compared with."),
        *estimate_columns("rate_ratio", "The ratio of their failure rates, adjusted for the other factors."),
    ],
)
WEAR = result_table(
    "wear_results",
    "One row is a component's trend with age in a run.",
    [
        Column("component", "VARCHAR", "The component; null for all failures together."),
        Column("failures", "BIGINT", "Its failures."),
        Column("trend", "VARCHAR", "Wears out, improves, no sign of wear, or cannot tell."),
        Column("p_value", "DOUBLE", "The p-value for no trend."),
    ],
)
VEHICLES = result_table(
    "problem_vehicle_results",
    "One row is a vehicle that fails more than its group, age and use explain, in a run; the worst 50 at most.",
    [
        Column("vehicle", "VARCHAR", "The vehicle."),
        Column("group_name", "VARCHAR", "Its group."),
        Column("failures", "BIGINT", "Its failure episodes."),
        Column("expected", "DOUBLE", "Those of an average vehicle of its group, age and use."),
        Column("shrunk_ratio", "DOUBLE", "Their ratio, moved towards 1 for the part that is likely chance."),
        Column("p_value", "DOUBLE", "The p-value for an average vehicle."),
        Column("component", "VARCHAR", "The component with most failures above those expected."),
        Column("component_failures", "BIGINT", "That component's failures."),
        Column("component_expected", "DOUBLE", "How many of them were expected."),
    ],
)
RELATIONS = (
    FACTORS,
    WEAR,
    VEHICLES,
    latest_view("latest_factors", "One row is a rate ratio in the newest run.", FACTORS),
    latest_view("latest_wear", "One row is a component's trend with age in the newest run.", WEAR),
    latest_view("latest_problem_vehicles", "One row is a problem vehicle in the newest run.", VEHICLES),
)


def rows(figures: FactorsPart) -> Iterator[tuple[Table, Row]]:
    for one in figures.factors:
        names = {"factor": one.factor, "level": one.level, "reference": one.reference}
        yield FACTORS, names | estimate_cells("rate_ratio", one.rate_ratio)
    for wear in figures.ageing.wear:
        yield WEAR, vars(wear)
    for vehicle in figures.problem_vehicles.vehicles:
        yield (
            VEHICLES,
            {("group_name" if key == "group" else key): cell for key, cell in vars(vehicle).items()},
        )
