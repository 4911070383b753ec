"""Copy the simulated sample fleet out of the package."""

import shutil
from pathlib import Path

from ... import sample_data
from ...models.errors import InputError

_SAMPLE = Path(sample_data.__file__).parent
_FILES = (
    "fleet.toml",
    "truth.toml",
    "vehicles.csv",
    "odometers.csv",
    "work_orders.parquet",
    "dispatch/*.csv",
)


def copy_sample(folder: Path) -> Path:
    """Returns the copy's config. A file that differs from the sample's is never overwritten."""
    copies = {
        source: folder / source.relative_to(_SAMPLE) for pattern in _FILES for source in _SAMPLE.glob(pattern)
    }
    for source, target in copies.items():
        if target.exists() and target.read_bytes() != source.read_bytes():
            raise InputError(
                f"{target} exists and is not the sample's. Name another folder, or run this one with "
                f"`roadcall run {folder / 'fleet.toml'}`."
            )
    try:
        for source, target in copies.items():
            if not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(
            f"{folder}: the sample cannot be copied here ({error.strerror}). Name another folder."
        ) from None
    return folder / "fleet.toml"
