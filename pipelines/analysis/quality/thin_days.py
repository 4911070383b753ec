"""Days on which a source has far fewer rows than usual: the mark of an export that went missing."""

import datetime as dt
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...config import Config
from ...history import History
from ...text.spelling import some
from .figures import ThinDay

_SHARE_OF_USUAL = 0.25
# At fewer rows than this, an empty day or stretch is no surprise.
_LEAST_EXPECTED = 25
_NEARBY_WEEKS = 13
# A list of open orders holds only the last days' rows, so its earlier days are not thin.
WHOLE_HISTORY = """source_id NOT IN (
    SELECT source_id FROM deliveries JOIN versions USING (file_id) WHERE delivery = 'open')"""


def thin_days(history: History) -> tuple[ThinDay, ...]:
    """Each whole day with under a quarter of that weekday's usual rows, or in a long stretch with none."""
    window, zone = history.window, history.config.fleet.zone
    counts = history.con.execute(f"""
        SELECT sources.position + 1 AS source, make_timestamp(start_us // 1800000000 * 1800000000) AS time,
            count(*) AS rows
        FROM used_rows JOIN sources USING (source_id) WHERE {WHOLE_HISTORY}
        GROUP BY ALL ORDER BY ALL""").df()

    def local_days(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        return times.tz_localize("UTC").tz_convert(zone).tz_localize(None).normalize()

    first, last = local_days(pd.DatetimeIndex(np.array([window.start_us, window.end_us], "datetime64[us]")))
    days = pd.date_range(first, last, inclusive="neither")
    found = []
    for source, own in counts.groupby("source") if len(days) else ():
        rows = (
            own.groupby(local_days(pd.DatetimeIndex(own["time"])))["rows"].sum().reindex(days, fill_value=0)
        )
        usual = rows.groupby(days.day_of_week).transform(
            lambda same: same.rolling(2 * _NEARBY_WEEKS + 1, center=True, min_periods=1).quantile(0.6)
        )
        few = (usual >= _LEAST_EXPECTED) & (rows < _SHARE_OF_USUAL * usual)
        # A sparse log shows a gap only over many days. Its rate is that of the days outside the gap.
        gap_days = (rows == 0).groupby((rows > 0).cumsum()).transform("sum") * (rows == 0)
        rate = rows.sum() / np.maximum(len(days) - gap_days, 1)
        in_gap = (gap_days >= 7) & (gap_days * rate >= 2 * _LEAST_EXPECTED)
        found += [
            ThinDay(int(str(source)), f"{day:%Y-%m-%d}", int(rows[day]), round(float(usual[day])))
            for day in days[(few | in_gap).to_numpy()]
        ]
    return tuple(found)


def thin_spans(config: Config, days: Iterable[ThinDay]) -> str:
    """The thin days for a message, with those that follow each other as one span."""
    spans: list[tuple[int, dt.date, dt.date]] = []
    for thin in days:
        day = dt.date.fromisoformat(thin.day)
        if spans and spans[-1][0] == thin.source and (day - spans[-1][2]).days == 1:
            spans[-1] = (thin.source, spans[-1][1], day)
        else:
            spans.append((thin.source, day, day))
    return some(
        f"{first}{'' if first == last else f' to {last}'} in {config.sources[source - 1].label(source)}"
        for source, first, last in spans
    )
