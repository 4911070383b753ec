-- Variables: from_us, until_us. One row is the part of a stay between them.
-- -1 is no state, and no length: the stay before must have been seen whole since from_us.
CREATE OR REPLACE TEMP VIEW stays_within AS
SELECT vehicle_id, state_id,
    coalesce(CASE WHEN end_us < getvariable('until_us') THEN next_id END, -1) AS next_id,
    greatest(start_us, getvariable('from_us')) AS start_us,
    least(end_us, getvariable('until_us')) AS end_us,
    start_seen AND stays.start_us >= getvariable('from_us') AS start_seen,
    coalesce(previous_id, -1) AS previous_id,
    CASE WHEN stays.start_us - previous_us >= getvariable('from_us') THEN previous_us ELSE -1 END AS previous_us
FROM store.stays
WHERE stays.start_us < getvariable('until_us')
    AND (stays.end_us > getvariable('from_us') OR stays.start_us >= getvariable('from_us'));
