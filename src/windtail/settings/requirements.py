"""What the optional targets need of a configuration, checked before any job runs."""

from windtail.errors import WindtailError
from windtail.settings.sections import Settings

_FEWEST_SITES = 2
_MOST_SITES = 200
_MOST_TURBINES = 1_000_000


def check_sites(settings: Settings) -> None:
    if not settings.sites:
        raise WindtailError(
            "`sites` is empty. List some, as in `sites: [{name: A, lon: 8.0, lat: 55.5}]` or "
            "`sites: [{name: B, station: Schiphol}]`."
        )


def check_together(settings: Settings) -> None:
    sites = settings.sites
    if not _FEWEST_SITES <= len(sites) <= _MOST_SITES:
        raise WindtailError(
            f"`sites` has {len(sites)}, and `together` takes {_FEWEST_SITES} to {_MOST_SITES}: "
            "list that many, each as in `{name: A, lon: 8.0, lat: 55.5, turbines: 20}`."
        )
    turbines = sum(site.turbines or 0 for site in sites)
    if turbines == 0:
        raise WindtailError(
            "`sites` have no `turbines`, by which `together` weighs them: give each its number, "
            "as in `{name: A, lon: 8.0, lat: 55.5, turbines: 20}`."
        )
    if turbines > _MOST_TURBINES:
        raise WindtailError(
            f"`sites` have {turbines:,} `turbines`, and `together` takes {_MOST_TURBINES:,} at "
            "most: only their shares matter, so divide them all by one number."
        )
    calm = settings.together.calm
    if calm >= settings.risk.cut_back_in:
        raise WindtailError(
            f"`together.calm` ({calm:g}) is not below `risk.cut_back_in` "
            f"({settings.risk.cut_back_in:g}), so a turbine could be stopped and becalmed at once: "
            "lower it to the turbine's cut-in speed, such as 3."
        )


def check_vectors(settings: Settings) -> None:
    if not settings.sites:
        raise WindtailError(
            "The target `vectors` needs `sites` to interpolate to: list some, as in "
            "`sites: [{name: A, lon: 8.0, lat: 55.5}]`."
        )
