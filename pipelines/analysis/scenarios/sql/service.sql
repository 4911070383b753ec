-- Variables: first_us, step_us (evenly spaced times), operating_ids, ready_ids.
-- One row is a time, by its place, and how many more vehicles are then on the road, and ready, than at the one before.
WITH moves AS NOT MATERIALIZED (
    SELECT start_us, end_us,
        list_contains(getvariable('operating_ids'), state_id)::INTEGER AS operating,
        list_contains(getvariable('ready_ids'), state_id)::INTEGER AS ready
    FROM store.stays WHERE end_us > getvariable('first_us')
), steps AS (
    SELECT start_us AS time_us, operating, ready FROM moves
    UNION ALL SELECT end_us, -operating, -ready FROM moves
)
SELECT greatest(time_us - getvariable('first_us') + getvariable('step_us') - 1, 0) // getvariable('step_us') AS place,
    sum(operating)::BIGINT AS operating, sum(ready)::BIGINT AS ready
FROM steps GROUP BY place;
