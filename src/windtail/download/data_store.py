"""The Climate Data Store's queue, through ECMWF's own client."""

import time
import warnings
from pathlib import Path
from typing import Any

import requests

from windtail.download import transfer
from windtail.download.orders import Piece
from windtail.download.transfer import BusyError, patiently, say, status_of
from windtail.errors import WindtailError

SERVICE = "The Climate Data Store"
_SITE = "https://cds.climate.copernicus.eu"
_KEY_REMEDY = (
    f"Sign in at {_SITE}/how-to-api, and copy the two lines `url:` and `key:` from there into "
    "~/.cdsapirc. Or set both CDSAPI_URL and CDSAPI_KEY."
)
_STATES = {"accepted": "waits in the queue", "running": "is being prepared"}
_FIRST_LOOK = 1  # seconds
_LONGEST_BETWEEN_LOOKS = 30
_BETWEEN_REMINDERS = 300


class TooLargeError(WindtailError):
    """The service takes no request of this size."""


class DataStore:
    def __init__(self) -> None:
        try:
            from cdsapi.api import get_url_key_verify
            from ecmwf import datastores
        except ImportError:
            raise WindtailError(
                "Fetching ERA5 needs ECMWF's client. Run `pip install cdsapi`, or install "
                "windtail with its extra `download`."
            ) from None
        try:
            url, key, self._verify = get_url_key_verify(None, None, None)
        except Exception:  # it raises nothing narrower
            url = key = ""
        self._key = key.strip()
        if not (url and self._key):
            raise WindtailError(f"No key for the Climate Data Store was found. {_KEY_REMEDY}")
        if ":" in self._key or not (self._key.isascii() and self._key.isprintable()):
            raise WindtailError(f"The key is mistyped, or is for the old service. {_KEY_REMEDY}")
        with warnings.catch_warnings(action="ignore"):  # that the service's news cannot be had
            self._client = datastores.Client(
                url.rstrip("/"), self._key, self._verify, maximum_tries=1
            )

    def _refusal(self, error: Exception, piece: Piece) -> Exception:
        """The service's own words could repeat the key."""
        words = " ".join(str(error).replace(self._key, "[key]").split())
        lower = words.lower()
        if "queued requests" in lower:
            return BusyError("has too many of your requests in its queue")
        if "licence" in lower or "license" in lower or "terms and conditions" in lower:
            return WindtailError(
                f"You have not accepted ERA5's licence. Sign in at {_SITE}/datasets/"
                f"{piece.dataset}?tab=download, accept it at the foot of that page, and run the "
                "same command again."
            )
        if "too large" in lower or "cost limit" in lower or status_of(error) == 413:
            return TooLargeError(
                f"{SERVICE} finds the request for {piece.path.name} too large. Ask for "
                f"{'fewer years' if piece.years[0] < piece.years[1] else 'a smaller area'}."
            )
        if status_of(error) in (401, 403):
            return WindtailError(f"{SERVICE} does not accept your key. {_KEY_REMEDY}")
        return WindtailError(
            f"{SERVICE} did not deliver {piece.path.name}: {words[:400]} Check the `url` in "
            "~/.cdsapirc, and run the same command again. What was fetched is kept."
        )

    def _job(self, piece: Piece, ticket: Path) -> Any:
        """The job that an earlier run left in the queue, or else a new one."""
        if ticket.exists() and (job_id := ticket.read_text()):
            try:
                job = patiently(SERVICE, lambda: self._client.get_remote(job_id))
                if patiently(SERVICE, lambda: job.status) in (*_STATES, "successful"):
                    return job
            except requests.HTTPError:
                pass  # the service has forgotten it
        job = patiently(SERVICE, lambda: self._client.submit(piece.dataset, piece.request()))
        ticket.write_text(job.request_id)
        return job

    def _wait_for(self, job: Any) -> None:
        started = last_said = time.monotonic()
        pause: float = _FIRST_LOOK
        last_state = None
        while (state := patiently(SERVICE, lambda: job.status)) in _STATES:
            now = time.monotonic()
            if state != last_state or now - last_said > _BETWEEN_REMINDERS:
                say(f"  The request {_STATES[state]} ({(now - started) / 60:.0f} min so far).")
                last_state, last_said = state, now
            time.sleep(pause)
            pause = min(1.5 * pause, _LONGEST_BETWEEN_LOOKS)

    def _attempt(self, piece: Piece) -> Path:
        ticket = transfer.UNFINISHED / f"{piece.path.name}.job"
        try:
            job = self._job(piece, ticket)
            self._wait_for(job)
            results = patiently(SERVICE, job.get_results)
            return transfer.fetch(SERVICE, results.location, piece.path, self._verify)
        except WindtailError:
            raise
        except Exception as error:  # the client has many ways to fail on a strange answer
            if isinstance(error, OSError) and not isinstance(error, requests.RequestException):
                raise
            transfer.forget(piece.path)
            raise self._refusal(error, piece) from None

    def fetch(self, piece: Piece) -> Path:
        """What the service sends, still unchecked. It asks for one request at a time."""
        return patiently(SERVICE, lambda: self._attempt(piece))
