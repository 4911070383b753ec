-- Inputs: stays_within, orders_within; units (the unit of each vehicle); blocks of time, and slots (the block of each quarter hour).
-- One row sums a unit's pieces of stays in a block. Only a stay's last piece has its exit. Orders have rows of their own.
WITH placed AS NOT MATERIALIZED (
    SELECT stays_within.*, block, until_us FROM stays_within JOIN slots ON slot = start_us // 900000000
), pieces AS (
    SELECT vehicle_id, block, state_id, CASE WHEN end_us < until_us THEN next_id END AS next_id,
        least(end_us, until_us) - start_us AS length_us
    FROM placed
    UNION ALL
    SELECT vehicle_id, blocks.block, state_id, CASE WHEN end_us < blocks.until_us THEN next_id END,
        least(end_us, blocks.until_us) - blocks.from_us
    FROM (SELECT * FROM placed WHERE end_us >= until_us) AS crossing
    JOIN blocks ON blocks.block > crossing.block AND blocks.from_us <= end_us
)
SELECT unit_id, block, state_id, next_id, count(*) AS count,
    sum_hours(length_us) AS hours, sum_squared_hours(length_us) AS hours_squared, NULL::DOUBLE AS order_cost
FROM pieces JOIN units USING (vehicle_id) GROUP BY ALL
UNION ALL
SELECT unit_id, block, state_id, NULL, 0, 0, 0, exact_sum(cost)
FROM orders_within JOIN slots ON slot = start_us // 900000000 JOIN units USING (vehicle_id) GROUP BY unit_id, block, state_id;
