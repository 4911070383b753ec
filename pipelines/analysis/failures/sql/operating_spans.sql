-- Variables: from_us. One row is an operating stay since then, in hours from 1970.
SELECT vehicle_id, greatest(start_us, getvariable('from_us')) / 3.6e9 AS start_hours, end_us / 3.6e9 AS end_hours
FROM store.stays JOIN store.states USING (state_id)
WHERE operating AND end_us > greatest(start_us, getvariable('from_us'));
