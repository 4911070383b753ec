-- One row is a change in the number of vehicles observed or available, each from -1 to 1.
-- Variable: up (for each state, 1 if it is available).
WITH marked AS NOT MATERIALIZED (
    SELECT start_us, end_us, previous_id IS NULL AS appears, next_id IS NULL AS vanishes,
        getvariable('up')[state_id + 1] AS up, up - coalesce(getvariable('up')[previous_id + 1], 0) AS rise
    FROM stays
)
SELECT start_us AS time_us, appears::TINYINT AS observed, rise::TINYINT AS available FROM marked WHERE appears OR rise <> 0
UNION ALL SELECT end_us, -1, (-up)::TINYINT FROM marked WHERE vanishes;
