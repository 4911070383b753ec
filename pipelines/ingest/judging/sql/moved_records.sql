-- One row is a pair of vehicles, where a later version gives records of the one to the other.
WITH moves AS (
    SELECT source_id, old.vehicle_id AS old_id, new.vehicle_id AS new_id, count(DISTINCT record_id) AS records,
        min(record_id) AS example, min(coalesce(new.first_file_id, new.file_id)) AS since_id
    FROM (FROM store.judged_rows WHERE record_id IS NOT NULL AND status IN ('replaced', 'duplicate')) AS old
    JOIN (FROM store.used_rows WHERE record_id IS NOT NULL) AS new USING (source_id, record_id, start_us)
    WHERE old.vehicle_id <> new.vehicle_id AND old.file_id < new.file_id GROUP BY ALL
), listed AS (
    SELECT source_id, vehicle_id, min(coalesce(first_file_id, file_id)) AS first_id, max(file_id) AS last_id
    FROM store.rows WHERE vehicle_id IN (SELECT unnest([old_id, new_id]) FROM moves) GROUP BY ALL
)
SELECT old_names.vehicle, new_names.vehicle, records, example, since_id,
    -- One order put right looks otherwise: both vehicles were known before, or the first goes on.
    old.last_id < since_id AND (new.first_id >= since_id OR records > 1)
        AND old_id IN (SELECT vehicle_id FROM store.used_rows UNION SELECT vehicle_id FROM store.roster) AS counts_twice
FROM moves
JOIN listed AS old ON old.source_id = moves.source_id AND old.vehicle_id = old_id
JOIN listed AS new ON new.source_id = moves.source_id AND new.vehicle_id = new_id
JOIN store.vehicles AS old_names ON old_names.vehicle_id = old_id
JOIN store.vehicles AS new_names ON new_names.vehicle_id = new_id
ORDER BY 1, 2;
