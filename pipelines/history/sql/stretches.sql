-- Inputs: store.readings, paces. Variables: first_vehicle, last_vehicle (a batch), long_day.
-- The result is the batch's stretches, as estimators/distance/meters.py takes them.

-- One row is a reading, with its reason to be set aside if that shows without a look at its whole history.
CREATE OR REPLACE TEMP TABLE screened AS
WITH batch AS NOT MATERIALIZED (
    SELECT vehicle_id, time_us, reading, file_id, position FROM store.readings
    WHERE vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
), ordered AS MATERIALIZED (
    SELECT *, row_number() OVER in_order AS place,
        lag(reading) OVER in_order AS previous_reading, lag(time_us) OVER in_order AS previous_us,
        lead(reading) OVER in_order AS next_reading, lead(time_us) OVER in_order AS next_us
    FROM batch WHERE reading > 0
    WINDOW in_order AS (PARTITION BY vehicle_id ORDER BY time_us, reading, file_id, position)
), repeats AS (
    SELECT *, place - row_number() OVER (PARTITION BY vehicle_id ORDER BY place) AS standstill
    FROM ordered WHERE reading = previous_reading
), standstills AS (
    SELECT vehicle_id, standstill, min(previous_us) AS since_us,
        arg_max_null(next_reading - reading, place) AS step,
        greatest((max(next_us) - min(previous_us)) / 86400e6, 1) AS days_since_first,
        greatest((max(next_us) - max(time_us)) / 86400e6, 1) AS days_since_last
    FROM repeats GROUP BY vehicle_id, standstill
)
-- A repeat is a parked vehicle if the meter then goes on as usual. It is a copy or a dead meter if the meter never
-- goes on, or if its next step is nearer the usual distance since the first of the repeats than since the last.
SELECT vehicle_id, time_us, reading, file_id, position, place,
    CASE WHEN time_us > since_us AND NOT coalesce(step BETWEEN 0 AND least(
        pace * sqrt(days_since_first * days_since_last), getvariable('long_day') + top_pace * days_since_last), false)
        THEN 'repeated' END AS reason
FROM repeats JOIN standstills USING (vehicle_id, standstill) JOIN paces USING (vehicle_id)
UNION ALL
SELECT vehicle_id, time_us, reading, file_id, position, place, NULL
FROM ordered WHERE reading IS DISTINCT FROM previous_reading
UNION ALL
SELECT *, NULL, 'zero' FROM batch WHERE reading <= 0;

-- One row is one of the other readings, with its stretch.
CREATE OR REPLACE TEMP TABLE stretched AS
WITH steps AS (
    SELECT vehicle_id, time_us, reading, file_id, position, place,
        NOT coalesce(reading - lag(reading) OVER in_order BETWEEN 0
            AND getvariable('long_day') + top_pace * (time_us - lag(time_us) OVER in_order) / 86400e6, true) AS breaks
    FROM screened JOIN paces USING (vehicle_id) WHERE reason IS NULL
    WINDOW in_order AS (PARTITION BY vehicle_id ORDER BY place)
), cuts AS (
    -- Either of the two readings on each side of a break may be the wrong one, so each is a stretch by itself.
    SELECT *, breaks OR lag(breaks, 1, false) OVER in_order OR lag(breaks, 2, false) OVER in_order
        OR lead(breaks, 1, false) OVER in_order OR lead(breaks, 2, false) OVER in_order AS cut
    FROM steps WINDOW in_order AS (PARTITION BY vehicle_id ORDER BY place)
)
SELECT vehicle_id, time_us, reading, file_id, position,
    count(nullif(cut, false)) OVER (PARTITION BY vehicle_id ORDER BY place ROWS UNBOUNDED PRECEDING) AS stretch
FROM cuts;

SELECT vehicle_id AS vehicle, stretch, count(*) AS readings, min(time_us) AS first_us,
    min(time_us) / 86400e6 AS first_day, max(time_us) / 86400e6 AS last_day,
    min(reading) AS first_reading, max(reading) AS last_reading, pace, top_pace
FROM stretched JOIN paces USING (vehicle_id) GROUP BY vehicle_id, stretch, pace, top_pace ORDER BY vehicle_id, stretch;
