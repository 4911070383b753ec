-- Variables: from_us, until_us, vehicles (names). One row is a stay of one of them, in hours since from_us.
SELECT vehicle, state, (greatest(start_us, getvariable('from_us')) - getvariable('from_us')) / 3.6e9 AS from_hours,
    (least(end_us, getvariable('until_us')) - getvariable('from_us')) / 3.6e9 AS to_hours
FROM stays JOIN vehicles USING (vehicle_id) JOIN states USING (state_id)
WHERE list_contains(getvariable('vehicles'), vehicle) AND end_us >= getvariable('from_us') AND start_us < getvariable('until_us')
QUALIFY row_number() OVER (PARTITION BY vehicle ORDER BY position) <= 1000
ORDER BY vehicle, position;
