CREATE OR REPLACE TEMP TABLE file_order AS SELECT * FROM store.file_order;

-- One row is a used row. `place` orders those of one instant: by source, then file, then row.
CREATE OR REPLACE TEMP VIEW records AS
SELECT vehicle_id, start_us, end_us, state_id, has_intervals, group_name, component, cost, length_unknown,
    (sources.position::BIGINT << 55)
        + coalesce(tie_order, (file_rank << 32) + CASE WHEN newest_first THEN -used_rows.position ELSE used_rows.position END)
        AS place
FROM store.used_rows JOIN file_order USING (file_id) JOIN (SELECT source_id, position FROM store.sources) AS sources USING (source_id);
