"""Downloading and caching, against a server on loopback that serves invented numbers."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pooch
import pytest

import epicourse as ec
from epicourse.data import covid

CASES = """Province/State,Country/Region,Lat,Long,2/15/21,2/16/21,2/17/21
Greenland,Denmark,71.7,-42.6,1,1,1
,Denmark,56.2,9.5,{}
North,Utopia,0,0,1,2,3
South,Utopia,0,0,10,20,30
"""
SERIES = {"confirmed": "50,60,70", "deaths": "1,2,3", "recovered": "20,30,0"}
DOSES = b"location,date,people_vaccinated\nDenmark,2021-02-15,5\nDenmark,2021-04-16,9\n"


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Point the package at a local server and an empty cache."""
    names = {k: f"time_series_covid19_{k}_global.csv" for k in SERIES}
    files = {names[k]: CASES.format(row).encode() for k, row in SERIES.items()}
    hashes = {k: hashlib.sha256(files[names[k]]).hexdigest() for k in SERIES}
    files |= {"Denmark.csv": DOSES, "Czechia.csv": DOSES}
    site = SimpleNamespace(files=files, asked=[], fault="", cache=tmp_path / "cache")
    finished = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.asked.append(self.path)
            if site.fault == "silent":
                finished.wait(10)
                return
            body = files[self.path[1:]]
            self.send_response(404 if site.fault == "gone" else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:20] if site.fault == "cut" else body)

        def log_message(self, *args):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    address = f"http://127.0.0.1:{server.server_port}/"
    monkeypatch.setattr(covid, "JHU", address)
    monkeypatch.setattr(covid, "OWID", address)
    monkeypatch.setattr(covid, "SHA256", hashes)
    monkeypatch.setattr(pooch, "os_cache", lambda name: site.cache)
    monkeypatch.delenv("EPICOURSE_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield site
    finished.set()
    server.shutdown()
    server.server_close()


def test_files_are_downloaded_once(site, monkeypatch):
    bars = MagicMock()
    monkeypatch.setattr(pooch.downloaders, "tqdm", bars)
    assert not covid.available() and not site.asked
    data = ec.datasets.covid19("Denmark")
    np.testing.assert_array_equal(
        data[["confirmed", "deaths", "recovered", "vaccinated"]],
        [[50, 1, 20, 5], [60, 2, 30, np.nan], [70, 3, np.nan, np.nan]],
    )
    assert bars.call_count == 4
    assert ec.datasets.covid19("Utopia")["confirmed"].tolist() == [11, 22, 33]
    assert len(site.asked) == 4
    (site.cache / "Czechia.csv").write_bytes(DOSES)
    assert covid.available()
    with pytest.raises(ec.EpicourseError, match="Did you mean `Denmark`"):
        ec.datasets.covid19("Danmark")


@pytest.mark.parametrize("fault", ["gone", "cut", "silent"])
def test_a_failed_download_leaves_nothing_and_says_what_to_put_where(site, fault, monkeypatch):
    site.fault = fault
    monkeypatch.setattr(covid, "TIMEOUT", 0.2)
    with pytest.raises(ec.EpicourseError) as refusal:
        ec.datasets.covid19("Denmark")
    assert all(part in str(refusal.value) for part in (str(site.cache), *site.files))
    assert not list(site.cache.iterdir())


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("time_series_covid19_deaths_global.csv", CASES.format("1,2,4").encode()),
        ("Denmark.csv", b"<html>Please log in</html>"),
        ("Denmark.csv", DOSES.replace(b"04-16", b"04-01")),
        ("Denmark.csv", DOSES.replace(b",5", b",").replace(b",9", b",")),
        ("Denmark.csv", b""),
    ],
)
def test_a_wrong_file_is_not_kept(site, name, body):
    site.files[name] = body
    with pytest.raises(ec.EpicourseError, match="not the expected file"):
        ec.datasets.covid19("Denmark")
    assert {path.name for path in site.cache.iterdir()} <= set(site.files) - {name}


def test_a_named_folder_is_read_and_nothing_is_downloaded(site, tmp_path, monkeypatch):
    monkeypatch.setenv("EPICOURSE_DATA", str(tmp_path))
    with pytest.raises(ec.EpicourseError, match="EPICOURSE_DATA is set"):
        ec.datasets.covid19("Denmark")
    for name, body in site.files.items():
        (tmp_path / name).write_bytes(body)
    assert covid.available()
    assert ec.datasets.covid19("denmark")["deaths"].tolist() == [1, 2, 3]
    assert not site.asked


@pytest.mark.parametrize("step", [1, -1])
def test_the_publishers_layout_is_read_in_any_order_of_columns(site, step):
    """Its rows have quoted lists of vaccines, an address, empty counts and days left out."""
    rows = [
        "location|date|vaccine|source_url|total_vaccinations|people_vaccinated|total_boosters",
        'Denmark|2021-02-15|"A, B/C"|https://example.org/a|8|5|',
        'Denmark|2021-02-16|"A, B/C"|https://example.org/a|9||',
        'Denmark|2021-02-17|"A, B/C, D"|https://example.org/a|12|7|0',
        'Denmark|2023-09-29|"A, B/C, D"|https://example.org/b|900|300|200',
    ]
    text = "\n".join(",".join(row.split("|")[::step]) for row in rows)
    site.files["Denmark.csv"] = text.encode()
    np.testing.assert_array_equal(ec.datasets.covid19("Denmark")["vaccinated"], [5, np.nan, 7])


def test_the_cases_can_be_had_without_the_vaccinations(site):
    site.files["Denmark.csv"] = b"404: Not Found"
    with pytest.raises(ec.EpicourseError, match="vaccinations=False"):
        ec.datasets.covid19("Denmark")
    cases = ec.datasets.covid19("Denmark", vaccinations=False)
    assert list(cases) == ["confirmed", "deaths", "recovered"]
