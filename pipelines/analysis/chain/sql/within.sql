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

-- One row is an order with a cost that opened between them, while its vehicle was observed.
CREATE OR REPLACE TEMP VIEW orders_within AS
SELECT vehicle_id, state_id, orders.start_us, cost FROM store.used_rows AS orders
JOIN store.observed_periods AS periods USING (vehicle_id)
WHERE cost IS NOT NULL AND orders.start_us >= greatest(periods.start_us, getvariable('from_us'))
    AND orders.start_us < least(limit_us, getvariable('until_us'));

-- Sums are of whole numbers, so that they do not depend on the order in which threads add them up.
CREATE OR REPLACE TEMP MACRO sum_hours(length_us) AS sum(length_us)::DOUBLE / 3.6e9;
CREATE OR REPLACE TEMP MACRO exact_sum(term) AS sum((term * 1e6)::BIGINT)::DOUBLE / 1e6;
CREATE OR REPLACE TEMP MACRO sum_squared_hours(length_us) AS exact_sum((length_us / 3.6e9) * (length_us / 3.6e9));
