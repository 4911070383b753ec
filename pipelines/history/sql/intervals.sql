-- Inputs: records, restarts. Variables: first_vehicle, last_vehicle (a batch), intervals_are_history, merge_us.
-- One row is an interval that the stays to be built depend on.
CREATE OR REPLACE TEMP VIEW intervals AS
WITH logged AS (
    SELECT vehicle_id, start_us, coalesce(end_us, LATEST_US) AS end_us, state_id, priority, place
    FROM records JOIN restarts USING (vehicle_id) JOIN store.states USING (state_id)
    WHERE has_intervals AND coalesce(end_us >= restart_us, true)
        AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
), reopenings AS (
    -- A failure's order that opens soon after the last one closed is the same visit, which lasts through the gap.
    SELECT vehicle_id, start_us AS opened_us, state_id, priority, place,
        max(coalesce(end_us, LATEST_US)) OVER earlier AS closed_us
    FROM records JOIN store.states USING (state_id)
    WHERE getvariable('merge_us') > 0 AND has_intervals AND failure
        AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
    WINDOW earlier AS (PARTITION BY vehicle_id ORDER BY start_us, place ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    QUALIFY opened_us - closed_us BETWEEN 1 AND getvariable('merge_us')
), lasting AS (
    SELECT vehicle_id, closed_us AS start_us, opened_us AS end_us, state_id, priority, place
    FROM reopenings JOIN restarts USING (vehicle_id) WHERE opened_us >= restart_us
    UNION ALL
    SELECT * FROM logged WHERE NOT getvariable('intervals_are_history')
    UNION ALL
    -- Where gaps are unobserved, one of a minute or less is closed: a log may end a stay at 05:59 and start the next at 06:00.
    SELECT logged.* REPLACE (if(next.start_us - end_us <= 60000000, next.start_us, end_us) AS end_us)
    FROM logged ASOF LEFT JOIN (SELECT vehicle_id, start_us FROM logged) AS next
        ON next.vehicle_id = logged.vehicle_id AND next.start_us >= end_us
    WHERE getvariable('intervals_are_history')
)
SELECT vehicle_id AS vehicle, start_us, place, state_id AS state, end_us, priority FROM lasting;
