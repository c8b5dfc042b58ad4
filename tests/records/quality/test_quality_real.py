"""The checks on real records: storms and calms pass untouched, and each remark is a true one."""

import gzip

import pandas as pd
import pytest
from support import season_at_hub

from windtail.records.quality.remarks import Trouble
from windtail.records.screen import screen
from windtail.settings.loading import load

TEN_METRES = {"height": 10, "units": "m/s"}
DWD = {"locations": "dwd-gusts/used_stations.csv", **TEN_METRES}
SOUND = {
    "era5-gulf/*.nc": {},
    "era5-hornsrev/*.nc": {},
    "formats/cordex/*": {},
    "dwd-gusts/vmax_*": DWD,
    "nasa-power/E_*": {},
    "bonneville/*.csv": TEN_METRES,
    "ireland/wind.csv": {"locations": "ireland/stations.csv", "height": 10, "units": "knots"},
    "la-haute-borne/R80721.csv.gz": {"units": "m/s"},
    "brightwind-mast/mast.csv.gz": {"units": "m/s"},
}


def screened(shared, folder, pattern, keys):
    """The whole year's record, and its account."""
    files = sorted((shared / "data").glob(pattern))
    if pattern.endswith(".gz"):
        (folder / "mast.csv").write_bytes(gzip.decompress(files[0].read_bytes()))
        files = [folder / "mast.csv"]
    if "locations" in keys:
        keys = {**keys, "locations": str(shared / "data" / keys["locations"])}
    elif keys:
        (folder / "place.csv").write_text("id,lon,lat\nmast,5,50\n")
        keys = {**keys, "locations": str(folder / "place.csv")}
    settings = load({"input": keys, "season": {"months": list(range(1, 13))}})
    catalogue, record, hub = season_at_hub(folder, files, settings)
    return record, screen(catalogue, record, hub, False).account


@pytest.mark.parametrize("pattern", SOUND)
def test_a_sound_record_gets_no_remark(shared, tmp_path, pattern):
    _, account = screened(shared, tmp_path, pattern, SOUND[pattern])
    assert account.remarks == []


def test_the_brocken_and_every_other_dwd_station_keep_all_values(shared, tmp_path):
    _, account = screened(shared, tmp_path, "dwd-gusts/fx_*", DWD)
    assert len(account.entries) == 109
    assert all(entry.used == entry.read for entry in account.entries)
    assert {remark.trouble for remark in account.remarks} == {Trouble.RESOLUTION}
    assert all("1 m/s from 2001-05-02 to 2015-10-31" in one.detail for one in account.remarks)
    files = (shared / "data").glob("dwd-gusts/fx_*")
    direct = pd.concat([pd.read_csv(path, index_col=0, parse_dates=True) for path in files])
    is_whole = direct.sort_index() % 1 == 0
    assert is_whole[:"2015"].mean().min() > 0.9 > 0.5 > is_whole["2016":].mean().max()


def test_the_lighthouse_is_studied_in_its_hourly_years(shared, tmp_path):
    pattern = "slatteroy/observed.csv.gz"
    record, account = screened(shared, tmp_path, pattern, {"units": "m/s"})
    direct = pd.read_csv(shared / "data" / pattern, index_col=0, parse_dates=True).iloc[:, 0]
    assert record.timeline.step == 3600
    assert record.seasons.observed == pytest.approx(direct["1997-11":].count() / 8766, abs=0.1)
    assert record.read(0, slice(0, 1)).max() == 32
    dead = [remark.detail for remark in account.remarks if remark.trouble == Trouble.STUCK]
    assert dead == ["0 m/s from 2004-11-18 to 2004-12-02", "0 m/s from 2010-06-28 to 2010-08-06"]
    assert {remark.trouble for remark in account.remarks} == {Trouble.STUCK, Trouble.COARSE}
