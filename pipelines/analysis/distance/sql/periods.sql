-- Input: store.stays. Variable: from_us.
-- One row is an unbroken row of a vehicle's stays that reaches into the window. `from_us` is its start within it.
CREATE OR REPLACE TEMP TABLE periods AS
WITH ends AS (
    SELECT vehicle_id, start_us, end_us, count(*) FILTER (previous_id IS NULL) OVER (
        PARTITION BY vehicle_id ORDER BY position ROWS UNBOUNDED PRECEDING) AS period
    FROM store.stays WHERE previous_id IS NULL OR next_id IS NULL
)
SELECT vehicle_id, period, min(start_us) AS start_us, max(end_us) AS end_us,
    greatest(min(start_us), getvariable('from_us')) AS from_us
FROM ends GROUP BY vehicle_id, period HAVING max(end_us) >= getvariable('from_us');
