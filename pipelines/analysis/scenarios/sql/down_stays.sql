-- Input: probabilities. Variable: from_us. One row is a visit's stay since then.
-- A visit that is under way then opens with the first stay that is left of it.
WITH likeliest AS (
    -- An episode with several components is as likely to be secondary as the likeliest of them.
    SELECT vehicle_id, episode, max(secondary_probability) AS probability FROM probabilities
    SEMI JOIN (FROM failures WHERE start_us >= getvariable('from_us')) USING (vehicle_id, episode) GROUP BY ALL
), costs AS (
    -- Summed as whole millionths, so that their order cannot matter.
    SELECT vehicle_id, episode, sum((order_cost * 1e6)::BIGINT) / 1e6 AS order_cost
    FROM failures WHERE start_us >= getvariable('from_us') AND order_cost <> 0 GROUP BY ALL
), names AS (
    SELECT vehicle_id, rank() OVER (ORDER BY vehicle) AS place FROM vehicles
)
SELECT state_id AS state, if(begun, -1, coalesce(previous_id, -1)) AS previous,
    opens_visit OR row_number() OVER (PARTITION BY vehicle_id ORDER BY position) = 1 AS opens_visit,
    greatest(start_us, getvariable('from_us')) AS start_us, end_us, next_id IS NULL AS censored,
    coalesce(probability, 0) AS secondary_probability, coalesce(order_cost, 0) AS order_cost
FROM (SELECT *, position AS episode, start_us < getvariable('from_us') AS begun FROM visit_stays) JOIN names USING (vehicle_id)
LEFT JOIN likeliest USING (vehicle_id, episode) LEFT JOIN costs USING (vehicle_id, episode)
WHERE NOT begun OR end_us > getvariable('from_us')
ORDER BY place, position;
