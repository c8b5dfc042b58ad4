"""Where the workflow's own files are: inside an installed package, or around a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]


def snakefile() -> str:
    """The path of the workflow's Snakefile, for `include:` or `snakemake --snakefile`."""
    return str(ROOT / "Snakefile")


def default_config() -> str:
    """The working directory's `config/config.yaml`, or else the example."""
    relative = Path("config", "config.yaml")
    return str(relative if relative.exists() else ROOT / relative)
