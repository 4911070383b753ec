-- Inputs: steps, restarts, anchors, store.observed_periods. One row is a new stay of a batch of vehicles.
CREATE OR REPLACE TEMP VIEW new_stays AS
WITH entries AS (
    -- Steps into the state that the vehicle is already in merge with the stay before.
    SELECT vehicle_id, start_us, place, state_id FROM steps
    QUALIFY state_id IS DISTINCT FROM lag(state_id) OVER (PARTITION BY vehicle_id ORDER BY start_us, place)
), visits AS (
    SELECT *, coalesce(lead(start_us) OVER in_order, 2305843009213693952) AS exit_us,
        lead(state_id) OVER in_order AS exit_id
    FROM entries WINDOW in_order AS (PARTITION BY vehicle_id ORDER BY start_us, place)
), capped AS (
    SELECT visits.*, periods.start_us AS observed_us, periods.end_us AS observed_end_us, limit_us, operating,
        if(visits.start_us = -2305843009213693952, periods.start_us, visits.start_us) + max_us AS cap_us
    FROM visits JOIN store.observed_periods AS periods USING (vehicle_id) JOIN restarts USING (vehicle_id) JOIN store.states USING (state_id)
    WHERE visits.start_us >= restart_us AND visits.start_us < limit_us
        AND (exit_us > periods.start_us OR visits.start_us >= periods.start_us)
), observed AS (
    SELECT vehicle_id, state_id, place, operating, greatest(start_us, observed_us) AS start_us,
        least(exit_us, observed_end_us, cap_us) AS end_us, start_us >= observed_us AS start_seen,
        coalesce(cap_us < least(exit_us, observed_end_us), false) AS silent,
        CASE WHEN exit_us < limit_us AND NOT silent THEN exit_id END AS next_id
    FROM capped WHERE coalesce(cap_us > observed_us, true)
), continued AS (
    -- The anchor stands in for all kept stays: it brings their count and their operating time.
    SELECT * EXCLUDE (operating), (end_us - start_us) * operating::BIGINT AS added_us FROM observed
    UNION ALL BY NAME
    SELECT vehicle_id, state_id, next_id, start_us, end_us, start_seen, -1::BIGINT AS place,
        operating_us + (end_us - start_us) * operating::BIGINT AS added_us, position - 1 AS earlier_stays
    FROM anchors JOIN store.states USING (state_id)
    WHERE vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
)
SELECT vehicle_id, state_id, next_id, start_us, end_us, start_seen, silent,
    row_number() OVER so_far + coalesce(first_value(earlier_stays) OVER so_far, 0) AS position,
    lag(CASE WHEN next_id IS NOT NULL THEN state_id END) OVER so_far AS previous_id,
    lag(CASE WHEN next_id IS NOT NULL AND start_seen THEN end_us - start_us END) OVER so_far AS previous_us,
    -- Doubles add faster than DuckDB's 128-bit sums, and are exact for 285 years of microseconds.
    (sum(added_us::DOUBLE) OVER so_far)::BIGINT - added_us AS operating_us
FROM continued
WINDOW so_far AS (PARTITION BY vehicle_id ORDER BY start_us, place ROWS UNBOUNDED PRECEDING)
QUALIFY earlier_stays IS NULL;
