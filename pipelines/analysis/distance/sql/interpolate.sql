-- Inputs: mileage (a batch), periods, months, store.stays, store.failures, store.rows.
-- Variables: first_vehicle, last_vehicle, sources_have_meters; total_from_us and total_until_us, the limits that the config sets.

-- One row is the time between a vehicle's first and last good readings.
CREATE OR REPLACE TEMP TABLE reading_spans AS
SELECT vehicle_id, greatest(min(time_us), getvariable('total_from_us')) AS first_us,
    least(max(time_us), getvariable('total_until_us')) AS last_us
FROM mileage GROUP BY vehicle_id HAVING first_us < last_us;

-- One row is the part of a month that lies in such a span and in one observed period.
CREATE OR REPLACE TEMP TABLE pieces AS
SELECT vehicle_id, period, month, greatest(first_us, periods.start_us, months.start_us) AS piece_start_us,
    least(last_us, periods.end_us, months.end_us) AS piece_end_us
FROM reading_spans JOIN periods USING (vehicle_id), months WHERE piece_start_us <= piece_end_us;

-- One row is a failure episode in a piece. One on the border of two counts in the later.
CREATE OR REPLACE TEMP TABLE placed_failures AS
WITH span_ends AS (
    SELECT vehicle_id, unnest([first_us, last_us]) AS start_us FROM reading_spans
), logged_ends AS (
    SELECT vehicle_id, start_us AS read_us FROM store.rows SEMI JOIN span_ends USING (vehicle_id, start_us)
    WHERE getvariable('sources_have_meters') AND odometer IS NOT NULL GROUP BY ALL HAVING min(coalesce(state_id, -1)) >= 0
), episodes AS (
    -- A span that begins and ends with the readings on two failures' own orders was chosen for those failures.
    -- Counting them would make MDBF too low, by two failures a vehicle.
    SELECT vehicle_id, episode, start_us, sum(cost::DECIMAL(28, 6))::DOUBLE AS cost FROM store.failures
    ANTI JOIN logged_ends ON logged_ends.vehicle_id = failures.vehicle_id AND read_us BETWEEN start_us AND end_us
    WHERE vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle') GROUP BY ALL
), latest AS (
    SELECT vehicle_id, piece_start_us, max(period) AS period, max(month) AS month, max(piece_end_us) AS piece_end_us
    FROM pieces GROUP BY ALL
)
SELECT episodes.*, period, month
FROM episodes ASOF JOIN latest ON latest.vehicle_id = episodes.vehicle_id AND piece_start_us <= start_us
WHERE start_us <= piece_end_us;

-- One row is an instant at which a vehicle's distance is wanted.
CREATE OR REPLACE TEMP TABLE interpolated AS
WITH wanted AS (
    SELECT vehicle_id, unnest([first_us, last_us]) AS time_us FROM reading_spans
    UNION SELECT vehicle_id, unnest([piece_start_us, piece_end_us]) FROM pieces
    UNION SELECT vehicle_id, start_us FROM placed_failures
), bracketed AS MATERIALIZED (
    SELECT wanted.*, earlier.time_us AS earlier_us, later.time_us AS later_us,
        earlier.distance AS earlier_distance, later.distance AS later_distance,
        periods.end_us >= later.time_us AS observed_throughout
    FROM wanted
    ASOF JOIN mileage AS earlier ON earlier.vehicle_id = wanted.vehicle_id AND earlier.time_us <= wanted.time_us
    ASOF JOIN mileage AS later ON later.vehicle_id = wanted.vehicle_id AND later.time_us >= wanted.time_us
    ASOF LEFT JOIN periods ON periods.vehicle_id = wanted.vehicle_id AND periods.start_us <= earlier.time_us
), instants AS (
    SELECT DISTINCT vehicle_id, unnest([earlier_us, time_us, later_us]) AS time_us FROM bracketed
), operating_stays AS (
    SELECT vehicle_id, start_us, end_us, operating_us FROM store.stays JOIN store.states USING (state_id)
    WHERE operating AND end_us > start_us
        AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
), operated AS MATERIALIZED (
    SELECT instants.*, if(start_us IS NULL, 0, operating_us + least(time_us, end_us) - start_us) AS operated_us
    FROM instants ASOF LEFT JOIN operating_stays AS stays ON stays.vehicle_id = instants.vehicle_id AND start_us <= time_us
)
-- The distance between two readings is shared out by operating time where all of that is known, and else by the clock.
SELECT bracketed.vehicle_id, bracketed.time_us, own.operated_us,
    least(later_distance, earlier_distance + (later_distance - earlier_distance) * CASE
        WHEN observed_throughout AND later.operated_us > earlier.operated_us
            THEN (own.operated_us - earlier.operated_us) / (later.operated_us - earlier.operated_us)
        ELSE (bracketed.time_us - earlier_us) / greatest(later_us - earlier_us, 1) END) AS distance
FROM bracketed JOIN operated AS own USING (vehicle_id, time_us)
JOIN operated AS earlier ON earlier.vehicle_id = bracketed.vehicle_id AND earlier.time_us = earlier_us
JOIN operated AS later ON later.vehicle_id = bracketed.vehicle_id AND later.time_us = later_us;

-- One row is a row of store.distances.
CREATE OR REPLACE TEMP VIEW new_distances AS
WITH counts AS (
    SELECT vehicle_id, period, month, count(*) AS failures, sum(cost::DECIMAL(28, 6))::DOUBLE AS cost
    FROM placed_failures GROUP BY ALL
)
SELECT pieces.vehicle_id, period, month, piece_start_us AS start_us, piece_end_us AS end_us,
    first.distance AS start_distance, last.distance AS end_distance, last.operated_us - first.operated_us AS operating_us,
    coalesce(failures, 0) AS failures, cost
FROM pieces LEFT JOIN counts USING (vehicle_id, period, month)
JOIN interpolated AS first ON first.vehicle_id = pieces.vehicle_id AND first.time_us = piece_start_us
JOIN interpolated AS last ON last.vehicle_id = pieces.vehicle_id AND last.time_us = piece_end_us
WHERE piece_start_us < piece_end_us OR failures > 0;

-- One row is a row of store.failure_distances.
CREATE OR REPLACE TEMP VIEW new_failure_distances AS
SELECT placed_failures.vehicle_id, episode, month, distance
FROM placed_failures JOIN interpolated ON interpolated.vehicle_id = placed_failures.vehicle_id AND time_us = start_us;

-- The batch's distance between first and last readings, and the vehicles that ran it.
SELECT reading_spans.vehicle_id, last.distance - first.distance AS total FROM reading_spans
JOIN interpolated AS first ON first.vehicle_id = reading_spans.vehicle_id AND first.time_us = first_us
JOIN interpolated AS last ON last.vehicle_id = reading_spans.vehicle_id AND last.time_us = last_us;
