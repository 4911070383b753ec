-- Variables: from_us, until_us; ended_from_us, ended_before_us (which stays are to be summed).
-- One row is the part of a stay between the first two. -1 is no state.
CREATE OR REPLACE TEMP VIEW stays_within AS
SELECT vehicle_id, state_id,
    coalesce(CASE WHEN end_us < getvariable('until_us') THEN next_id END, -1) AS next_id,
    greatest(start_us, getvariable('from_us')) AS start_us,
    least(end_us, getvariable('until_us')) AS end_us,
    start_seen AND stays.start_us >= getvariable('from_us') AS start_seen,
    previous_id, CASE WHEN stays.start_us - previous_us >= getvariable('from_us') THEN previous_us END AS previous_us
FROM store.stays
WHERE stays.end_us >= getvariable('ended_from_us') AND stays.end_us < getvariable('ended_before_us')
    AND stays.start_us < getvariable('until_us')
    AND (stays.end_us > getvariable('from_us') OR stays.start_us >= getvariable('from_us'));

-- Sums are of whole numbers, so that they do not depend on the order in which they are added up.
CREATE OR REPLACE TEMP MACRO sum_millionths(term) AS sum((term * 1e6)::BIGINT);
CREATE OR REPLACE TEMP MACRO rounded_to(number, step) AS (number + step // 2) // step * step;
