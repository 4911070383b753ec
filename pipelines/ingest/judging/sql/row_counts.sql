DELETE FROM store.row_counts;

-- A row that a later version repeats is counted there. Here it counts as replaced.
INSERT INTO store.row_counts
WITH placed AS (
    SELECT file_id, status, count(*) AS rows FROM store.judged_rows WHERE status <> 'replaced' GROUP BY ALL
)
FROM placed
UNION ALL
SELECT file_id, 'replaced', row_count - coalesce(sum(placed.rows), 0) AS others
FROM store.files LEFT JOIN placed USING (file_id) WHERE left_out IS NULL GROUP BY file_id, row_count HAVING others > 0;
