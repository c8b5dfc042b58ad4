"""Where will extreme wind stop or endanger a turbine, and how sure are we?

The names in `__all__`, here and in `windtail.sites`, are the public Python interface. Everything
else serves the workflow and may change between releases.
"""

import importlib
from typing import TYPE_CHECKING, Any

from windtail.common.resources import snakefile
from windtail.errors import WindtailError
from windtail.version import __version__

if TYPE_CHECKING:
    from windtail.api.fitting import fit
    from windtail.api.opening import open_results
    from windtail.api.place import Place
    from windtail.api.study import Study

__all__ = ["Place", "Study", "WindtailError", "__version__", "fit", "open_results", "snakefile"]

# Every job imports this package, so what is slow to import waits until it is asked for.
_DEFERRED = {
    "Place": "windtail.api.place",
    "Study": "windtail.api.study",
    "fit": "windtail.api.fitting",
    "open_results": "windtail.api.opening",
}


def __getattr__(name: str) -> Any:
    if name not in _DEFERRED:
        raise AttributeError(f"module 'windtail' has no attribute {name!r}")
    return getattr(importlib.import_module(_DEFERRED[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
