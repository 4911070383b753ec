-- One row is a change in the number of vehicles observed or available. Its time and the two changes, each from -1 to 1,
-- are packed in one number, which sorts by time: 16 × time + 4 × (observed + 1) + (available + 1).
-- Variable: up (for each state, 1 if it is available).
WITH marked AS NOT MATERIALIZED (
    SELECT start_us, end_us, previous_id IS NULL AS appears, next_id IS NULL AS vanishes,
        getvariable('up')[state_id + 1] AS up, up - coalesce(getvariable('up')[previous_id + 1], 0) AS rise
    FROM store.stays
)
SELECT 16 * start_us + 4 * (appears::INTEGER + 1) + (rise + 1) AS step FROM marked WHERE appears OR rise <> 0
UNION ALL SELECT 16 * end_us + (1 - up) FROM marked WHERE vanishes;
