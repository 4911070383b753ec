import pytest
from fleets import CHANGES, ORDERS, STATES

from roadcall.models import InputError
from roadcall.pipelines.config import load_config


def message(fleet, text):
    fleet.configure(text)
    with pytest.raises(InputError) as error:
        load_config(fleet.path)
    return str(error.value)


def test_all_problems_are_told_together(fleet):
    text = message(
        fleet,
        '[fleet]\ntimezon = "UTC"\nbase_state = "servic"\nsize = 10\n'
        + STATES
        + CHANGES
        + 'codes = { X = "repiar" }\ncomponnet = "c"\n'
        + "[tasks.peak]\nrequired = 11\n[scenarios.M2]\nremove_secondary = 1.5\nscale_mean = { garage = 0.5 }\n",
    )
    assert "7 problems" in text
    for expected in (
        "fleet.timezon: unknown key. Did you mean 'timezone'?",
        "sources[1].componnet: unknown key. Did you mean 'component'?",
        "fleet.base_state: unknown state 'servic'. Did you mean 'service'?",
        "sources[1].codes.X: unknown state 'repiar'. Did you mean 'repair'?",
        "tasks.peak.required: 11 is more than fleet.size, 10",
        "scenarios.M2.remove_secondary: should be less than or equal to 1",
        "scenarios.M2.scale_mean: unknown state 'garage'",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('[fleet]\ntimezone = "Europe/Warsow"\n' + STATES + CHANGES, "Did you mean 'Europe/Warsaw'?"),
        ("[fleet]\nstart = 2026-02-01\nend = 2026-01-01\n" + STATES + CHANGES, "`end` is not after `start`"),
        (STATES + ORDERS.replace('code = "state"', 'state = "repair"'), "fleet.base_state: is missing"),
        (STATES + CHANGES + 'state = "repair"', "has both `code` and `state`"),
        (STATES + CHANGES + 'encoding = "klingon"', "unknown encoding 'klingon'"),
        (STATES + CHANGES + 'codes = { a = "depot", A = "repair" }', "has two meanings"),
        (STATES + CHANGES + "[roster]\npath = 'r'\nvehicle = 'v'\ngrup = 'g'", "Did you mean 'group'?"),
        (STATES + "[states.Depot]\n" + CHANGES, "declared 2 times"),
        (STATES + "".join(f"[states.s{n}]\n" for n in range(200)) + CHANGES, "the limit is 200"),
        (STATES + CHANGES + CHANGES, "two are the same"),
        (STATES + CHANGES.replace("[[sources]]", "[sources]"), "Write [[sources]]"),
        (STATES + CHANGES + 'time_format = "dd.MM.yyyy"', "should be a strptime format"),
        ("format_version = 2\n" + STATES + CHANGES, "Upgrade roadcall"),
        (STATES + CHANGES + "path == 3", f"line {(STATES + CHANGES).count(chr(10)) + 1},"),
        ("states = 3\nsources = 'x'", "2 problems"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named(fleet, text, expected):
    assert expected in message(fleet, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_saved_on_windows_loads(fleet, encoding):
    clean = load_config(fleet.path)
    fleet.path.write_text(STATES + CHANGES, encoding=encoding, newline="\r\n")
    assert load_config(fleet.path) == clean
