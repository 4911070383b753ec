"""Read and store all that has arrived, before anything can stop the run."""

from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

from ....models.errors import refuse
from ...config import Source
from ...run import Run
from ...warehouse.connection import Connection
from ..bad_files import stop_for
from ..fetching.catalog import Survey, survey_files
from ..fetching.staging import batches_of, stage_files
from .arrivals import mark_stored, note_batches, store_waiting
from .storage import store_files


def receive(con: Connection, run: Run, sources: Mapping[int, Source], not_logs: Collection[Path]) -> Survey:
    """Store each version that is new. In the survey that is returned, those read now are among `on_disk`."""
    folder = run.folder.arrivals
    store_waiting(con, sources, folder, run.config_path.parent)
    survey = survey_files(con, run, sources, not_logs)
    read = []
    for source_id in sources:
        if own := [file for file in survey.new if file.source_id == source_id]:
            staged = run.spread(partial(stage_files, folder=folder, run_id=run.run_id), batches_of(own))
            survey.bad += [file for _, bad in staged for file in bad]
            read.append([batch for batch, _ in staged if batch.files])
            note_batches(read[-1], folder)
    refuse("The config", survey.config_problems)
    if run.config.run.on_bad_file == "stop":
        stop_for(survey.bad)
    for batches in read:
        survey.on_disk.update(store_files(con, batches, folder))
    mark_stored(con, folder)
    return survey
