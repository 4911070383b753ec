-- One row is a vehicle, in order of name, with its group ('' for none) and when it was built.
SELECT vehicle_id, vehicle, coalesce(group_name, '') AS "group", built_us::DOUBLE AS built_us
FROM store.vehicles LEFT JOIN store.groups USING (vehicle_id)
LEFT JOIN (SELECT vehicle_id, min(built_us) AS built_us FROM store.roster GROUP BY vehicle_id) USING (vehicle_id)
ORDER BY vehicle;
