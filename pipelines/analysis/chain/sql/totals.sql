-- Inputs: block_stays, blocks, units (the unit of each vehicle). Variables: from_us, has_costs.
-- One row sums a unit's stays in a block that have one state and exit. -1 is no exit.
-- Terms are whole numbers, so that a sum does not depend on the order of the rows.
SELECT unit_id, block, state_id, coalesce(next_id, -1) AS next_id, count(*) AS count, sum(length_us)::DOUBLE / 3.6e9 AS hours,
    sum(round(length_us / 3.6e9 * (length_us / 3.6e9) * 1e6)) / 1e6 AS hours_squared, NULL::DOUBLE AS order_cost
FROM block_stays JOIN units USING (vehicle_id) GROUP BY ALL
UNION ALL
-- The costs of the orders that opened in a block, while their vehicle was observed, have rows of their own.
SELECT unit_id, block, state_id, -1, 0, 0, 0, sum((cost * 1e6)::BIGINT)::DOUBLE / 1e6
FROM used_rows AS orders JOIN assignments USING (vehicle_id) JOIN units USING (vehicle_id)
JOIN blocks ON orders.start_us >= from_us AND orders.start_us < until_us
WHERE getvariable('has_costs') AND cost IS NOT NULL
    AND orders.start_us >= greatest(assignments.start_us, getvariable('from_us')) AND orders.start_us < limit_us
GROUP BY unit_id, block, state_id
ORDER BY unit_id, block, state_id, next_id, count DESC;
