-- Variables: from_us. One row is a vehicle observed since then, and its operating time before and within.
CREATE OR REPLACE TEMP TABLE exposure AS
SELECT vehicle_id, greatest(min(start_us), getvariable('from_us')) AS first_us,
    sum(greatest(least(end_us, getvariable('from_us')) - start_us, 0) * operating::BIGINT)::BIGINT AS earlier_us,
    sum((end_us - start_us) * operating::BIGINT)::BIGINT - earlier_us AS operating_us,
    max(end_us) - first_us AS clock_us
FROM store.stays JOIN store.states USING (state_id)
GROUP BY vehicle_id HAVING max(end_us) >= getvariable('from_us');

-- One row is a failure, with its times counted from the start of the vehicle's exposure.
SELECT vehicle_id, component, episode, from_id, state_id, down_hours, cost, censored AS down_censored, secondary_by_rule,
    (new_failures.operating_us - earlier_us) / 3.6e9 AS operating_hours, (start_us - first_us) / 3.6e9 AS clock_hours,
    start_us, end_us, new_failures.rowid AS row
FROM new_failures JOIN exposure USING (vehicle_id) WHERE start_us >= getvariable('from_us');
