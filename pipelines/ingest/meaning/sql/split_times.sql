-- Input: the view `pending`, of raw rows. Variables: start_apart, end_apart, one_date (for utc_times).
-- One row is a raw row with its times either read directly or split into a date and a clock to look up.
CREATE OR REPLACE TEMP VIEW split_times AS
WITH direct AS (
    SELECT *,
        coalesce(epoch_us(start_iso), direct_us(start_date, start_clock, getvariable('start_apart'))) AS start_direct_us,
        coalesce(epoch_us(end_iso), direct_us(end_date, end_clock, getvariable('end_apart'))) AS end_direct_us
    FROM pending
), parts AS (
    SELECT *,
        CASE WHEN start_direct_us IS NULL THEN date_part_of(start_date, getvariable('start_apart')) END AS start_day,
        CASE WHEN start_direct_us IS NULL
            THEN clock_part_of(start_date, start_clock, getvariable('start_apart')) END AS start_of_day,
        CASE WHEN end_direct_us IS NULL THEN date_part_of(end_date, getvariable('end_apart')) END AS end_day,
        CASE WHEN end_direct_us IS NULL
            THEN clock_part_of(end_date, end_clock, getvariable('end_apart')) END AS end_of_day
    FROM direct
)
SELECT *, without_fraction(start_of_day) AS start_seconds, without_fraction(end_of_day) AS end_seconds FROM parts;

-- One row is a spelling of a date (with its file) or of a clock.
CREATE OR REPLACE TEMP TABLE spellings AS
SELECT file_id, start_day, end_day, start_seconds, end_seconds, min(line) AS line
FROM split_times WHERE start_day IS NOT NULL OR end_day IS NOT NULL
GROUP BY GROUPING SETS ((file_id, start_day), (file_id, end_day), (start_seconds), (end_seconds));
