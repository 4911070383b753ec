-- Inputs: recent_stays, blocks. Variables: zero_us (the first block's start), quarter_us, split.

-- One row is a quarter of an hour. A join on it finds the block of a stay without sorting the stays.
CREATE OR REPLACE TEMP MACRO quarter_of(time_us) AS (time_us - getvariable('zero_us')) // getvariable('quarter_us');
CREATE OR REPLACE TEMP TABLE quarters AS
SELECT unnest(range(quarter_of(from_us), quarter_of(until_us))) AS quarter, block,
    if(getvariable('split'), until_us, LATEST_US) AS cut_us
FROM blocks;

-- One row is the part of a stay that lies in a block.
CREATE OR REPLACE TEMP VIEW block_stays AS
WITH begun AS NOT MATERIALIZED (FROM recent_stays JOIN quarters ON quarter = quarter_of(start_us))
SELECT vehicle_id, block, state_id, if(end_us < cut_us, next_id, NULL) AS next_id, least(end_us, cut_us) - start_us AS length_us
FROM begun
UNION ALL
SELECT vehicle_id, later.block, state_id, if(end_us < until_us, next_id, NULL), least(end_us, until_us) - from_us
FROM begun JOIN blocks AS later ON from_us BETWEEN cut_us AND end_us WHERE end_us >= cut_us;
