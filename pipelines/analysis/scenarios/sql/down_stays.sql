-- Variables: from_us, until_us. One row is the part between them of a stay that is a failure or not available.
WITH episodes AS (
    -- An episode with several components is one outage, which is as likely to be secondary as the likeliest of them.
    -- Costs are summed as whole millionths, so that their order cannot matter.
    SELECT vehicle_id, episode AS position, max(secondary_probability) AS probability,
        sum((order_cost * 1e6)::BIGINT) / 1e6 AS order_cost
    FROM store.failures WHERE start_us >= getvariable('from_us') AND (secondary_probability > 0 OR order_cost <> 0)
    GROUP BY ALL
), names AS (
    SELECT vehicle_id, rank() OVER (ORDER BY vehicle) AS place FROM store.vehicles
)
SELECT state_id AS state,
    if(start_us < getvariable('from_us'), -1, coalesce(previous_id, -1)) AS previous,
    greatest(start_us, getvariable('from_us')) AS start_us,
    least(end_us, getvariable('until_us')) AS end_us,
    next_id IS NULL OR stays.end_us > getvariable('until_us') AS censored,
    coalesce(probability, 0) AS secondary_probability,
    coalesce(order_cost, 0) AS order_cost
FROM store.stays JOIN store.states USING (state_id) JOIN names USING (vehicle_id)
LEFT JOIN episodes USING (vehicle_id, position)
WHERE (failure OR NOT available) AND stays.start_us <= getvariable('until_us')
    AND (stays.end_us > getvariable('from_us') OR stays.start_us >= getvariable('from_us'))
ORDER BY place, stays.position;
