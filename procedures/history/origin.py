"""What an analysis was made from, and keeping a log's raw files with it."""

import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

from cable.sample import Sample
from cable.settings import parse_settings
from procedures.analysis.settings import AnalysisSettings
from procedures.files import read_bytes, write_file
from procedures.history.entries import Reading, RecordMark, file_sha256, sha256
from procedures.logs import ChannelMap, ImportedLog, ReadOptions, read_log
from procedures.logs.options import as_options, options_model

RAW_FOLDER = "raw"
_SIZE_LIMIT = 2**32  # the reader has applied its own


@dataclass(frozen=True)
class LogFiles:
    """A logger's files, and how they are read."""

    paths: tuple[Path, ...]
    channels: ChannelMap | None = None
    current: Path | str | None = None  # another file, or typed steps
    options: ReadOptions = field(default_factory=ReadOptions)

    def read(self) -> ImportedLog:
        return read_log(self.paths, channels=self.channels, current=self.current, options=self.options)

    def keep_in(self, folder: Path) -> Reading:
        """Copy the files into the folder, so that it stands alone. No earlier raw file is ever replaced."""
        current, channels = self.current, self.channels
        return Reading(
            files=tuple(_kept(path, folder, RAW_FOLDER) for path in self.paths),
            current_file=_kept(current, folder, f"{RAW_FOLDER}/current") if isinstance(current, Path) else None,
            current_steps=current if isinstance(current, str) else None,
            channels=channels.model_dump(mode="json", exclude_defaults=True) if channels else None,
            options={key: value for key, value in asdict(self.options).items() if value is not None},
        )

    @classmethod
    def kept_in(cls, folder: Path, reading: Reading) -> "LogFiles":
        return cls(
            tuple(folder / name for name in reading.files),
            None if reading.channels is None else parse_settings(ChannelMap, reading.channels),
            folder / reading.current_file if reading.current_file else reading.current_steps,
            as_options(parse_settings(options_model(True), reading.options)),
        )


def _kept(path: Path, folder: Path, within: str) -> str:
    data = read_bytes(path, _SIZE_LIMIT)
    names = (f"{within}/{path.name}" if n == 1 else f"{within}/{n}/{path.name}" for n in count(1))
    name = next(name for name in names if file_sha256(folder / name) in (None, sha256(data)))
    if not (folder / name).exists():
        write_file(folder / name, data)
    return name


@dataclass(frozen=True)
class Origin:
    """A log's files or a run's record, and the settings of the analysis."""

    settings: AnalysisSettings = field(default_factory=AnalysisSettings)
    log: LogFiles | None = None
    record: RecordMark | None = None
    sample: Sample | None = None  # as a person stated it, without the resistance that the rig measured
    recorded_sample: Sample | None = None  # from which a corrected one differs
    adopted: bool = False  # the results are older than the folder's history


def seen_from(folder: Path, record: RecordMark) -> RecordMark:
    """By a relative path where there is one, so that the folders can be moved together."""
    run = Path(record.folder).resolve()
    with suppress(ValueError):  # another drive
        run = Path(os.path.relpath(run, folder.resolve()))
    return record.model_copy(update={"folder": run.as_posix()})
