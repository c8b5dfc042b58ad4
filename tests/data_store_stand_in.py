"""A server on loopback that stands in for the Climate Data Store, and for that of IBTrACS.

with StandIn(record) as server:
    subprocess.run(["windtail", "download", ...], env=os.environ | server.environment)

`record` has u10, v10, u100 and v100 on valid_time, latitude (descending) and longitude.
"""

import io
import json
import tempfile
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import xarray as xr

KEY = "0f1e2d3c-made-up-key"
SHORT_NAMES = {
    "10m_u_component_of_wind": "u10",
    "10m_v_component_of_wind": "v10",
    "100m_u_component_of_wind": "u100",
    "100m_v_component_of_wind": "v100",
    "land_sea_mask": "lsm",
    "geopotential": "z",
}


def netcdf(data):
    with tempfile.TemporaryDirectory() as folder:
        data.drop_encoding().to_netcdf(Path(folder, "data.nc"))
        return Path(folder, "data.nc").read_bytes()


def zipped(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name, content)
    return packed.getvalue()


class StandIn(ThreadingHTTPServer):
    def __init__(self, record, tracks=b""):
        super().__init__(("127.0.0.1", 0), Handler)
        flat = xr.zeros_like(record["u10"])
        self.record = record.assign(
            lsm=flat.assign_attrs(units="(0 - 1)"), z=flat.assign_attrs(units="m**2 s**-2")
        )
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.environment = {
            "CDSAPI_URL": f"{self.url}/api",
            "CDSAPI_KEY": KEY,
            "WINDTAIL_TRACKS_URL": f"{self.url}/files/tracks",
            "no_proxy": "127.0.0.1",
        }
        self.files = {"tracks": tracks}
        self.requests = []  # those that became jobs
        self.transfers = []  # each one's file and first byte
        # Faults, for a test to set.
        self.refusals = []  # a status and a title for each of the next requests
        self.states = []  # the next answers about a job, before "successful"
        self.most_months = 12
        self.point_as_netcdf = False
        self.spoil = lambda content: content
        self.stall_in = None  # the file that stops halfway, once, until `go_on` is set
        self.go_on = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.go_on.set()
        self.shutdown()
        self.server_close()

    def answer(self, dataset, request):
        data = self.record[[SHORT_NAMES[name] for name in request["variable"]]]
        if dataset == "reanalysis-era5-single-levels-timeseries":
            point = data.sel(request["location"], method="nearest")
            point = point.sel(valid_time=slice(*request["date"][0].split("/")))
            if self.point_as_netcdf or request["data_format"] == "netcdf":
                return zipped("point.nc", netcdf(point))
            return zipped("point.csv", point.to_dataframe().to_csv())
        assert (dataset, request["data_format"]) == ("reanalysis-era5-single-levels", "netcdf")
        times = data.indexes["valid_time"]
        is_wanted = times.hour.isin([int(clock[:2]) for clock in request["time"]])
        for part in "year", "month", "day":
            is_wanted &= np.isin(getattr(times, part), [int(text) for text in request[part]])
        north, west, south, east = request["area"]
        area = data.sel(latitude=slice(north, south), longitude=slice(west, east))
        return netcdf(area.isel(valid_time=is_wanted))


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def reply(self, code, **content):
        body = json.dumps(content).encode()
        self.send_response(code)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def link(self, rel, job):
        return [{"rel": rel, "href": f"{self.server.url}/api/retrieve/v1/jobs/{job}"}]

    def send_file(self, name):
        server = self.server
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        server.transfers.append((name, start))
        content = server.files[name][start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("ETag", str(hash(server.files[name])))
        self.end_headers()
        if name == server.stall_in:
            server.stall_in = None
            self.wfile.write(content[: len(content) // 2])
            server.go_on.wait(120)
        else:
            self.wfile.write(content)

    def do_GET(self):
        server = self.server
        *_, kind, name = self.path.partition("?")[0].split("/")
        if kind == "files" and name in server.files:
            self.send_file(name)
        elif name == "messages" or kind == "processes":
            self.reply(200, id=name)
        elif kind == "jobs" and name in server.files:
            state = server.states.pop(0) if server.states else "successful"
            self.reply(200, status=state, links=self.link("self", name))
        elif name == "results":
            file = {"href": f"{server.url}/files/{kind}", "file:size": len(server.files[kind])}
            self.reply(200, asset={"value": file})
        else:
            self.reply(404, title="not found")

    def do_POST(self):
        server = self.server
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["inputs"]
        if self.headers["PRIVATE-TOKEN"] != KEY:
            return self.reply(401, title="Authentication failed")
        if server.refusals:
            status, title = server.refusals.pop(0)
            return self.reply(status, title=title, detail=f"for the token {KEY}")
        if len(request.get("month", [])) > server.most_months:
            return self.reply(403, title="cost limits exceeded", detail="Your request is too large")
        server.requests.append(request)
        job = f"job{len(server.requests)}"
        server.files[job] = server.spoil(server.answer(self.path.split("/")[-2], request))
        self.reply(201, status="accepted", links=self.link("monitor", job))
