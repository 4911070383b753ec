-- Input: exposure. Variables: from_us, most. One row is one of the vehicles that lost most hours, or else had most failures.
SELECT vehicle, group_name AS "group", count(*) AS failures, round(sum(down_hours), 4) AS down_hours,
    round(sum(secondary_probability), 4) AS secondary_failures, any_value(exposure.operating_us) / 3.6e9 AS operating_hours
FROM store.failures JOIN exposure USING (vehicle_id) JOIN store.vehicles USING (vehicle_id)
LEFT JOIN store.groups USING (vehicle_id)
WHERE start_us >= getvariable('from_us')
GROUP BY vehicle, group_name ORDER BY 4 DESC, 3 DESC, vehicle LIMIT getvariable('most');
