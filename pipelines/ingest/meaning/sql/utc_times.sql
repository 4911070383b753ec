-- Inputs: split_times, and the look-ups dates, clocks and zone_days. Variables: has_end, one_date.
-- One row is a raw row with its times in UTC. A wall time is read with the offset from before a change of the
-- clocks until the change is past: so a repeated hour is first taken as its first pass, and a skipped one moves on.
CREATE OR REPLACE TEMP VIEW utc_times AS
WITH wall AS (
    SELECT split_times.*,
        coalesce(start_direct_us, start_dates.day_us + start_clocks.clock_us + fraction_us(start_of_day)) AS start_wall_us,
        coalesce(end_direct_us, end_dates.day_us + end_clocks.clock_us + fraction_us(end_of_day)) AS same_day_us,
        -- With one date for both, an end before the start is past midnight.
        same_day_us + if(getvariable('one_date') AND same_day_us < start_wall_us, 86400000000, 0) AS end_wall_us,
        CASE WHEN start_direct_us IS NULL THEN start_clocks.offset_us WHEN direct_is_utc(start_date) THEN 0 END
            AS start_offset_us,
        CASE WHEN end_direct_us IS NULL THEN end_clocks.offset_us WHEN direct_is_utc(end_date) THEN 0 END
            AS end_offset_us
    FROM split_times
    LEFT JOIN dates AS start_dates ON start_dates.spelling = start_day
    LEFT JOIN clocks AS start_clocks ON start_clocks.spelling = start_seconds
    LEFT JOIN dates AS end_dates ON end_dates.spelling = end_day
    LEFT JOIN clocks AS end_clocks ON end_clocks.spelling = end_seconds
)
SELECT wall.*,
    start_wall_us - coalesce(start_offset_us, CASE
        WHEN start_wall_us >= starts.change_end_us THEN starts.after_us ELSE starts.before_us END, 0) AS start_us,
    end_wall_us - coalesce(end_offset_us, CASE
        WHEN end_wall_us >= ends.change_end_us THEN ends.after_us ELSE ends.before_us END, 0) AS written_end_us,
    CASE WHEN start_offset_us IS NULL AND start_wall_us BETWEEN starts.change_start_us AND starts.change_end_us - 1
        THEN starts.before_us - starts.after_us END AS clock_change_us,
    CASE WHEN end_offset_us IS NULL AND end_wall_us BETWEEN ends.change_start_us AND ends.change_end_us - 1
        THEN ends.before_us - ends.after_us END AS end_clock_change_us
FROM wall
LEFT JOIN zone_days AS starts ON starts.day = start_wall_us // 86400000000
LEFT JOIN (FROM zone_days WHERE getvariable('has_end')) AS ends ON ends.day = end_wall_us // 86400000000;
