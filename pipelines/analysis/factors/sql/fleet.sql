-- One row is a vehicle, with its place in order of name, its group ('' for none), and when it was built.
CREATE OR REPLACE TEMP TABLE fleet AS
SELECT vehicle_id, vehicle, row_number() OVER (ORDER BY vehicle) AS place, coalesce(group_name, '') AS "group", built_us
FROM store.vehicles LEFT JOIN store.groups USING (vehicle_id)
LEFT JOIN (SELECT vehicle_id, min(built_us) AS built_us FROM store.roster GROUP BY vehicle_id) USING (vehicle_id);
