-- Input: stays_within. One row sums a vehicle's stays in a state that ended one way.
SELECT vehicle_id, state_id, next_id, count(*) AS count,
    sum_hours(end_us - start_us) AS hours, sum_squared_hours(end_us - start_us) AS hours_squared
FROM stays_within GROUP BY ALL;
