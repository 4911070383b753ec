-- Inputs: changed_files; compared (one new version's rows, and those of the versions before). Variable: file_id.

-- One row is a row of the new version that an earlier one holds. Equal rows are paired in their order.
CREATE OR REPLACE TEMP TABLE repeats AS
WITH numbered AS (
    SELECT *, row_number() OVER (PARTITION BY is_new, cells ORDER BY file_id DESC, position) AS occurrence FROM compared
)
SELECT new.position, new.line, new.sheet, old.file_id AS from_file_id, old.position AS from_position
FROM numbered AS new JOIN numbered AS old ON new.cells IS NOT DISTINCT FROM old.cells AND new.occurrence = old.occurrence
WHERE new.is_new AND NOT old.is_new;

-- One row is a stretch of them that follow each other in both versions.
CREATE OR REPLACE TEMP VIEW repeated_stretches AS
SELECT getvariable('file_id') AS file_id, min(position) AS position, min(line) AS line, sheet, count(*) AS rows,
    from_file_id, min(from_position) AS from_position
FROM (
    SELECT *, position - from_position AS shift, line - position AS line_shift,
        position - row_number() OVER (PARTITION BY sheet, from_file_id, shift, line_shift ORDER BY position) AS stretch
    FROM repeats)
GROUP BY sheet, from_file_id, shift, line_shift, stretch ORDER BY min(position);

CREATE OR REPLACE TEMP VIEW unrepeated AS
SELECT * FROM changed_files ANTI JOIN repeats USING (position) WHERE file_id = getvariable('file_id') ORDER BY position;
