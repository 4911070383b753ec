-- Inputs: units (the unit of each vehicle), blocks (their starts). Variables: from_us, until_us.
-- One row sums the costs of a unit's orders in a state that opened in a block, while their vehicle was observed.
SELECT unit_id, block, state_id, -1 AS next_id, 0 AS count, 0 AS length_us, 0 AS hours_squared,
    sum((cost * 1e6)::BIGINT)::DOUBLE AS order_cost
FROM store.used_rows AS orders JOIN store.observed_periods AS periods USING (vehicle_id) JOIN units USING (vehicle_id)
ASOF JOIN blocks ON orders.start_us >= blocks.from_us
WHERE cost IS NOT NULL AND orders.start_us >= greatest(periods.start_us, getvariable('from_us'))
    AND orders.start_us < least(limit_us, getvariable('until_us'))
GROUP BY unit_id, block, state_id;
