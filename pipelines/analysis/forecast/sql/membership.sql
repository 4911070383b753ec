-- Inputs: store.stays, first_records, presence. Variable: end_us (the window's).

-- One row is an unbroken run of a vehicle's stays. One that reaches the window's end has not ended.
WITH edges AS (
    SELECT vehicle_id, position, start_us, end_us, previous_id IS NULL AS appears, next_id IS NULL AS vanishes
    FROM store.stays WHERE appears OR vanishes
), runs AS (
    SELECT vehicle_id, start_us,
        if(vanishes, end_us, lead(end_us) OVER (PARTITION BY vehicle_id ORDER BY position)) AS end_us
    FROM edges QUALIFY appears
)
SELECT runs.start_us, if(runs.end_us >= getvariable('end_us'), 2305843009213693952, runs.end_us) AS end_us,
    greatest(runs.start_us, known_us) AS known_us,
    CASE WHEN runs.end_us >= getvariable('end_us') THEN 2305843009213693952
        WHEN runs.end_us = presence.end_us THEN missed_us ELSE runs.end_us END AS end_known_us
FROM runs LEFT JOIN first_records USING (vehicle_id) LEFT JOIN presence USING (vehicle_id);
