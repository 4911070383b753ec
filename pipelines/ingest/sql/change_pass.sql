-- Input: changed_pass. Moves rows between the passes of the repeated hour.
-- A duration moves along with its start; a written end moves only if it is in the repeated hour too.
UPDATE store.full_rows AS rows SET
    second_pass = NOT second_pass,
    start_us = start_us + if(second_pass, -clock_change_us, clock_change_us),
    end_us = end_us + if(second_pass, -clock_change_us, clock_change_us)
        * (changed_pass.has_duration OR coalesce(end_clock_change_us > 0, false))::INTEGER
FROM changed_pass WHERE rows.file_id = changed_pass.file_id AND rows.position = changed_pass.position;

UPDATE store.slim_rows AS rows SET
    second_pass = NOT second_pass, start_us = start_us + if(second_pass, -clock_change_us, clock_change_us)
FROM changed_pass WHERE rows.file_id = changed_pass.file_id AND rows.position = changed_pass.position;
