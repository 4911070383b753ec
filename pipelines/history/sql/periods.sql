-- Inputs: store.stays, used_rows, presence. Variables: has_base, limit_us (the window's).
DELETE FROM store.periods;
INSERT INTO store.periods BY NAME
WITH edges AS (
    SELECT vehicle_id, start_us, end_us, count(*) FILTER (previous_id IS NULL) OVER (
        PARTITION BY vehicle_id ORDER BY position ROWS UNBOUNDED PRECEDING) AS period
    FROM store.stays WHERE previous_id IS NULL OR next_id IS NULL
), runs AS (
    SELECT vehicle_id, period, min(start_us) AS start_us, max(end_us) AS end_us FROM edges GROUP BY ALL
), first_records AS (
    -- A base state counts an unlisted vehicle from the start of the logs, which nobody could before its first record.
    SELECT vehicle_id, if(min(start_us) < getvariable('limit_us'), min(start_us), LATEST_US) AS first_us
    FROM used_rows ANTI JOIN store.roster USING (vehicle_id) WHERE getvariable('has_base') GROUP BY vehicle_id
)
SELECT runs.*, greatest(runs.start_us, first_us) AS known_us,
    if(runs.end_us = presence.end_us, missed_us, runs.end_us) AS end_known_us
FROM runs LEFT JOIN first_records USING (vehicle_id) LEFT JOIN presence USING (vehicle_id);
