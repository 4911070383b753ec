-- Variables: first_us, step_us (evenly spaced times), kinds (for each state: 1 on the road, 2 ready, 0 down).
-- One row is a time, by its place, and how many more vehicles are then on the road, and ready, than at the one before.
WITH later AS NOT MATERIALIZED (
    FROM store.stays WHERE end_us > getvariable('first_us')
), moves AS (
    SELECT start_us AS time_us, CASE WHEN start_us > getvariable('first_us') THEN previous_id END AS source,
        state_id AS target
    FROM later
    UNION ALL SELECT end_us, state_id, NULL FROM later WHERE next_id IS NULL
), counted AS (
    SELECT greatest(time_us - getvariable('first_us') + getvariable('step_us') - 1, 0) // getvariable('step_us') AS place,
        source, target, count(*) AS vehicles
    FROM moves GROUP BY ALL
)
SELECT place, sum(vehicles * ((entered = 1)::INTEGER - (exited = 1)::INTEGER))::BIGINT AS operating,
    sum(vehicles * ((entered = 2)::INTEGER - (exited = 2)::INTEGER))::BIGINT AS ready
FROM (
    SELECT place, vehicles, coalesce(getvariable('kinds')[target + 1], 0) AS entered,
        coalesce(getvariable('kinds')[source + 1], 0) AS exited
    FROM counted)
GROUP BY place;
