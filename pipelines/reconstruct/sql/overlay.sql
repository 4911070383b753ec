-- Inputs: records, restarts, changes. Variables: intervals_are_history, merge_us.
-- Lays the intervals over the change log, as `steps`.

-- One row is an interval, up to where a later one of its priority and end takes over for good. Without that cut,
-- a vehicle's thousands of never-closed records would each have to be weighed at every later instant.
CREATE OR REPLACE TEMP TABLE intervals AS
WITH logged AS (
    SELECT vehicle_id, start_us, coalesce(end_us, 2305843009213693952) AS end_us, state_id, priority, place
    FROM records JOIN restarts USING (vehicle_id) JOIN store.states USING (state_id)
    WHERE has_intervals AND coalesce(end_us >= restart_us, true)
        AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
), reopenings AS (
    -- A failure's order that opens soon after the last one closed is the same visit, which lasts through the gap.
    SELECT vehicle_id, start_us AS opened_us, state_id, priority, place,
        max(coalesce(end_us, 2305843009213693952)) OVER earlier AS closed_us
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
), cut AS (
    SELECT *, lead(start_us, 1, end_us) OVER (PARTITION BY vehicle_id, priority, end_us ORDER BY start_us, place) AS cut_us
    FROM lasting
)
SELECT vehicle_id, start_us, cut_us AS end_us, state_id, priority, place FROM cut WHERE cut_us > start_us OR start_us = end_us;

-- One row is an instant at which an interval starts or ends, and the interval on top from then on, if any.
CREATE OR REPLACE TEMP TABLE covers AS
WITH points AS (
    SELECT *, row_number() OVER (ORDER BY vehicle_id, time_us) AS point
    FROM (SELECT vehicle_id, start_us AS time_us FROM intervals UNION SELECT vehicle_id, end_us FROM intervals)
), spanned AS (
    SELECT intervals.*, unnest(range(starts.point, ends.point)) AS point
    FROM intervals
    JOIN points AS starts ON starts.vehicle_id = intervals.vehicle_id AND starts.time_us = start_us
    JOIN points AS ends ON ends.vehicle_id = intervals.vehicle_id AND ends.time_us = end_us
), winners AS (
    SELECT point, max(priority) AS priority, arg_max(state_id, (priority, start_us, place)) AS state_id
    FROM spanned GROUP BY point
)
SELECT vehicle_id, time_us, state_id, priority FROM points LEFT JOIN winners USING (point);

CREATE OR REPLACE TEMP VIEW steps AS
WITH marks AS (
    -- Within an instant, a cover lifts before the change log speaks (phase 0) and falls after it (phase 2).
    -- Intervals of length zero come just before, unless a higher priority lies over them. -1 is no cover.
    SELECT vehicle_id, time_us AS start_us, if(state_id IS NULL, 0, 2) AS phase, 9223372036854775807 AS place,
        coalesce(state_id, -1)::SMALLINT AS cover_id
    FROM covers
    UNION ALL
    SELECT intervals.vehicle_id, start_us, if(covers.state_id IS NULL, 0, 2), place, intervals.state_id
    FROM intervals JOIN covers ON covers.vehicle_id = intervals.vehicle_id AND time_us = start_us
    WHERE start_us = end_us AND coalesce(intervals.priority >= covers.priority, true)
), layered AS (
    SELECT vehicle_id, start_us, phase, row_number() OVER in_order AS step,
        last_value(state_id IGNORE NULLS) OVER so_far AS under_id,
        coalesce(last_value(cover_id IGNORE NULLS) OVER so_far, -1) AS top_id,
        CASE WHEN lead(start_us) OVER in_order = start_us THEN lead(phase) OVER in_order END AS next_phase
    FROM (FROM marks UNION ALL BY NAME SELECT *, 1 AS phase FROM changes)
    WINDOW in_order AS (PARTITION BY vehicle_id ORDER BY start_us, phase, place),
        so_far AS (PARTITION BY vehicle_id ORDER BY start_us, phase, place ROWS UNBOUNDED PRECEDING)
)
SELECT vehicle_id, start_us, step AS place, if(top_id >= 0, top_id, under_id) AS state_id
FROM layered LEFT JOIN store.states ON states.state_id = under_id
WHERE top_id >= 0 OR next_phase IS NULL
    -- What lies under a cover does not show for no time at all, unless it is a row of the change log that
    -- another row ends, or a failure: a road call is still one if its work order opens in the same minute.
    OR (phase = 1 AND (next_phase = 1 OR failure));
