"""What a table does not say, in the form in which `windtail inspect` can ask for it."""

from collections.abc import Sequence

from windtail.errors import WindtailError
from windtail.records.record import UnknownError
from windtail.records.tables.series import Parting


class GuessedError(UnknownError):
    """The table has a likely answer, which is too unsure to take unasked."""

    def __init__(self, message: str, key: str, guess: str | None) -> None:
        super().__init__(message, key)
        self.guess = guess


class MixedRowsError(WindtailError):
    """Rows share a time, and a column tells them apart."""

    parting: Parting


class RivalFilesError(WindtailError):
    """Several files give one station different speeds at one time."""

    paths: Sequence[str] = ()


class UnplacedError(WindtailError):
    """Neither its table nor `input.locations` says where a station is."""

    station: str = ""


class NoLocationsError(UnplacedError, UnknownError):
    """As `UnplacedError`, where there is no `input.locations` at all."""
