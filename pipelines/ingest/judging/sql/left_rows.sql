-- Inputs: plausible, and `versions`, in which one row is a version of a file that has changed:
--   newest_id                     the file's newest version
--   from_us, from_end_us          the least start and end of the rows that it is the whole truth for, as a window
--   own_from_us, own_from_end_us  the least start and end of its own rows
--   until_us, last_us             its latest time, and its latest start
--   later_from_us                 the least start in any later version
--   next_id, left_at_us           the next version that arrived whole, and when that was made
--   last_row_is_cut               whether its last row turned out to be unfinished

-- One row is a version's last row that was not finished. It does not count, and replaces no other: cut short,
-- its id may be another order's.
CREATE OR REPLACE TEMP TABLE cut_rows AS
WITH line_ends AS (
    SELECT file_id, newest_id, last_row_is_cut, ends_line, row_count FROM versions JOIN store.files USING (file_id)
), unended AS (
    SELECT file_id, position, vehicle_id, start_us, record_id, newest_id, last_row_is_cut
    FROM store.rows JOIN (FROM line_ends WHERE NOT ends_line OR last_row_is_cut) USING (file_id)
    WHERE position = row_count - 1 AND coalesce(first_file_id, file_id) = file_id
)
SELECT file_id, position FROM unended WHERE last_row_is_cut
UNION
-- Where the next version was cut too, a later one that ends its lines shows it, by having the id written out.
SELECT unended.file_id, unended.position FROM unended
JOIN (FROM store.rows JOIN (FROM line_ends WHERE ends_line) USING (file_id)) AS later USING (newest_id, vehicle_id, start_us)
WHERE later.file_id > unended.file_id AND starts_with(later.record_id, unended.record_id) AND later.record_id <> unended.record_id;

-- One row is a row that no later version of its file repeats, and that one of them could have a bearing on.
CREATE OR REPLACE TEMP TABLE left_rows AS
WITH gone AS (
    SELECT file_id, position, vehicle_id, state_id, start_us, end_us, record_id,
        newest_id, delivery, declared, reading, next_id, left_at_us, later_from_us, last_us,
        has_intervals AND end_us IS NULL AND state_id IS NOT NULL AS is_open,
        (file_id, position) IN (FROM cut_rows) AS is_cut,
        -- A row with no believable time goes with the bulk of its version.
        if(start_us BETWEEN least_us AND most_us, start_us, (own_from_us + last_us) // 2) AS place_us,
        if(reject_kind IS NULL, coalesce(end_us, if(has_intervals, LATEST_US, start_us)), LATEST_US)
            AS place_end_us
    FROM store.rows JOIN versions USING (file_id) LEFT JOIN plausible USING (source_id)
    WHERE file_id < newest_id
        AND (delivery = 'replace' OR record_id IS NOT NULL OR is_open OR is_cut OR place_us >= later_from_us)
), later AS NOT MATERIALIZED (
    SELECT newest_id, file_id, coalesce(first_file_id, file_id) AS first_file_id, vehicle_id, start_us, record_id, reading,
        is_whole, has_intervals AND end_us IS NULL AND state_id IS NOT NULL AS is_open
    FROM store.rows JOIN versions USING (file_id) ANTI JOIN cut_rows USING (file_id, position) WHERE reject_kind IS NULL
), updated AS (
    -- Whether an order that was closed is open again is for superseded.sql to say.
    SELECT gone.file_id, position FROM gone SEMI JOIN later ON later.newest_id = gone.newest_id
        AND later.record_id = gone.record_id AND later.file_id > gone.file_id AND (gone.end_us IS NULL OR NOT later.is_open)
    UNION
    -- With no id, an order is known by its vehicle and start. So is any row whose columns were then mapped otherwise.
    SELECT gone.file_id, position FROM gone SEMI JOIN later ON later.newest_id = gone.newest_id
        AND later.vehicle_id = gone.vehicle_id AND later.start_us = gone.start_us AND later.first_file_id > gone.file_id
        AND (later.reading <> gone.reading
            OR (gone.record_id IS NULL AND later.is_whole AND (delivery IN ('window', 'replace') OR (delivery = 'open' AND gone.is_open))))
), lacking AS (
    SELECT * FROM gone ANTI JOIN updated USING (file_id, position) WHERE NOT is_cut
), reached AS (
    -- One row is a lacking row and a later whole version that goes as far as its time.
    SELECT lacking.file_id, position, later.file_id AS later_id, lacking.declared,
        place_us >= from_us AND place_end_us >= from_end_us AS is_covered,
        -- Versions that only touch, at one instant, do not overlap.
        place_us >= own_from_us AND place_end_us >= own_from_end_us AND lacking.last_us > own_from_us AS is_inside
    FROM lacking JOIN versions AS later ON later.newest_id = lacking.newest_id AND later.file_id > lacking.file_id
    WHERE place_us >= lacking.later_from_us AND is_whole AND place_us <= until_us
        AND (lacking.delivery = 'window' OR NOT lacking.declared)
), decided AS (
    -- A window that was only inferred is not believed about a row that an earlier version had already left behind.
    SELECT file_id, position, bool_or(is_inside) AS is_inside,
        CASE WHEN declared OR arg_min(is_covered, later_id) THEN min(later_id) FILTER (is_covered) END AS covering_id
    FROM reached GROUP BY file_id, position, declared
)
SELECT file_id, position, newest_id, state_id, start_us, is_open, left_at_us,
    CASE WHEN lacking.file_id IS NOT NULL THEN if(delivery = 'replace', next_id, covering_id) END AS removed_by,
    lacking.file_id IS NULL OR removed_by IS NOT NULL AS is_replaced,
    -- A window would remove it; or it is later than all that a window now holds.
    coalesce(is_inside, delivery = 'window' AND place_us >= later_from_us AND decided.file_id IS NULL) AS is_doubtful
FROM gone LEFT JOIN (SELECT file_id, position FROM lacking) AS lacking USING (file_id, position)
LEFT JOIN decided USING (file_id, position);
