-- Input: exposure. Variables: from_us, most. One row is one of the vehicles that lost most hours, or else had most failures.
WITH totals AS (
    SELECT vehicle_id, count(*) AS failures, round(sum(down_hours), 4) AS down_hours,
        round(sum(secondary_probability), 4) AS secondary_failures
    FROM store.failures WHERE start_us >= getvariable('from_us') GROUP BY vehicle_id
)
SELECT vehicle, group_name AS "group", failures, down_hours, secondary_failures, operating_us / 3.6e9 AS operating_hours
FROM totals JOIN exposure USING (vehicle_id) LEFT JOIN store.groups USING (vehicle_id)
ORDER BY down_hours DESC, failures DESC, vehicle LIMIT getvariable('most');
