"""Filling the templates, in which figures are embedded so that a page needs nothing else."""

import base64
import io
import re
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup, escape
from PIL import Image

from windtail.common.notices import SIMULATED_WIND
from windtail.common.parallel import map_stream
from windtail.version import __version__

SIMULATED = SIMULATED_WIND.text
_WIDE_PIXELS = 1000


class Picture(NamedTuple):
    uri: str = ""
    width: int = 0  # pixels
    height: int = 0

    @property
    def is_wide(self) -> bool:
        """Too wide to be read if it were shrunk to fit a phone."""
        return self.width > _WIDE_PIXELS


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("windtail.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(number=_number, percent=_percent, chance=chance, keys=_keys)
    return environment


def fragment(template: str, /, **context: Any) -> str:
    """HTML with no figures, for another's page."""
    return _environment().get_template(template).render(context)


def render(
    template: str, folders: dict[str, Path], path: Path, threads: int = 1, /, **context: Any
) -> None:
    """Write a page. In the template, `image("folder/name")` is the `Picture` of that PNG."""
    environment = _environment()
    pictures: dict[str, Picture] = {}
    environment.globals.update(
        image=lambda name: pictures.setdefault(name, Picture()), version=__version__
    )
    layout = environment.get_template(template)
    layout.render(context)  # only to list the figures, so that threads can pack them
    names = list(pictures)
    packed = map_stream(partial(_packed, folders), names, threads)
    pictures.update(zip(names, packed, strict=True))
    page = layout.render(context)
    path.write_text(page, encoding="utf-8", newline="\n")


def _packed(folders: dict[str, Path], name: str) -> Picture:
    """The printable figure at half its resolution, as WebP."""
    folder, _, stem = name.rpartition("/")
    packed = io.BytesIO()
    with Image.open(folders[folder] / f"{stem}.png") as picture:
        halved = picture.convert("RGB").reduce(2)
    halved.save(packed, "WEBP", quality=88, method=1)
    encoded = base64.b64encode(packed.getvalue()).decode("ascii")
    return Picture(f"data:image/webp;base64,{encoded}", *halved.size)


def _keys(text: str) -> Markup:
    """Text in which `configuration.keys` are set as code."""
    escaped = str(escape(text))  # as Markup, it would escape the tags that are put in
    return Markup(re.sub(r"`([\w.:/ ]+)`", r"<code>\1</code>", escaped))


def _number(value: float | str | None, decimals: int | None = None) -> str:
    if value is None or value != value:  # the second holds only for NaN
        return "–"
    return f"{float(value):,.10g}" if decimals is None else f"{float(value):,.{decimals}f}"


def chance(probability: float | str) -> str:
    """In whole percent. A share of draws cannot show that something is impossible or certain."""
    percent = round(100 * float(probability), 4)  # drops the noise of single precision
    if percent < 1:
        return "under 1%"
    return "over 99%" if percent > 99 else f"{int(percent + 0.5)}%"  # as scripts round


def _percent(share: float | str, decimals: int | None = None) -> str:
    return _number(100 * float(share), decimals) + "%"
