-- Input: staged. Variable: is_one_cell.
-- A plain ISO wall time has one reading in any zone, and is far cheaper to keep as a timestamp than as text.
-- DuckDB's cast is trusted with nothing else: it takes 03/04/24 for the year 3, and drops offsets.
CREATE OR REPLACE TEMP VIEW arrived AS
SELECT * REPLACE (CASE WHEN start_iso IS NULL THEN start_date END AS start_date)
FROM (
    SELECT *, CASE WHEN getvariable('is_one_cell')
        AND (start_date LIKE '____-__-_____:__:__' OR start_date LIKE '____-__-_____:__')
        THEN try_cast(start_date AS TIMESTAMP) END AS start_iso
    FROM staged
);
