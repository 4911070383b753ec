-- Inputs: stays_within, orders_within.
-- One row sums a vehicle's stays in a state that ended one way, or else its orders in that state.
SELECT vehicle_id, state_id, next_id, count(*) AS count,
    sum_hours(end_us - start_us) AS hours, sum_squared_hours(end_us - start_us) AS hours_squared,
    NULL::DOUBLE AS order_cost
FROM stays_within GROUP BY ALL
UNION ALL
SELECT vehicle_id, state_id, NULL, 0, 0, 0, exact_sum(cost) FROM orders_within GROUP BY vehicle_id, state_id;
