-- Variables: from_us, until_us. One row is the part of a stay between them.
CREATE OR REPLACE TEMP VIEW stays_within AS
SELECT vehicle_id, position, state_id,
    CASE WHEN end_us < getvariable('until_us') THEN next_id END AS next_id,
    greatest(start_us, getvariable('from_us')) AS start_us,
    least(end_us, getvariable('until_us')) AS end_us,
    start_seen AND stays.start_us >= getvariable('from_us') AS start_seen,
    CASE WHEN stays.start_us >= getvariable('from_us') THEN previous_id END AS previous_id,
    CASE WHEN stays.start_us - previous_us >= getvariable('from_us') THEN previous_us END AS previous_us
FROM store.stays
WHERE stays.start_us < getvariable('until_us')
    AND (stays.end_us > getvariable('from_us') OR stays.start_us >= getvariable('from_us'));

-- Sums are of whole numbers, so that they do not depend on the order in which threads add them up.
CREATE OR REPLACE TEMP MACRO sum_hours(length_us) AS sum(length_us)::DOUBLE / 3.6e9;
CREATE OR REPLACE TEMP MACRO exact_sum(term) AS sum((term * 1e6)::BIGINT)::DOUBLE / 1e6;
CREATE OR REPLACE TEMP MACRO sum_squared_hours(length_us) AS exact_sum((length_us / 3.6e9) * (length_us / 3.6e9));
