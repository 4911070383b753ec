-- Variables: from_us, first_vehicle, last_vehicle (a batch). One row is an operating stay since then, in hours from 1970.
SELECT vehicle_id AS vehicle, position, greatest(start_us, getvariable('from_us')) / 3.6e9 AS start, end_us / 3.6e9 AS "end"
FROM store.stays SEMI JOIN (FROM store.states WHERE operating) USING (state_id)
WHERE end_us > greatest(start_us, getvariable('from_us'))
    AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle');
