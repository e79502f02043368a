"""The COVID-19 series of Johns Hopkins University and Our World in Data, fetched on first use."""

import os
import warnings
from functools import lru_cache
from pathlib import Path

import pandas as pd

from ..core.errors import EpicourseError, EpicourseWarning
from .series import read_series

JHU = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/"
    "4360e50239b4eb6b22f3a1759323748f36752177/csse_covid_19_data/csse_covid_19_time_series/"
)
# The publisher's last files. Its maintainers say that this branch has not changed since 2024.
OWID = (
    "https://raw.githubusercontent.com/owid/covid-19-data/"
    "master/public/data/vaccinations/country_data/"
)
SHA256 = {
    "confirmed": "e6234a59eec4359d2577358b5220e1a7e3da74c162913cdb7d882db1413f98c2",
    "deaths": "4e87757a3e059c45650a1e1856614f8e339ee3c70653c378a7ba6f7b0ee8c72e",
    "recovered": "381bb7527a52114d3f07b40c25dc8aba0b6283aa535e97cba97152ce3cbdb526",
}
VACCINATED = ("Czechia", "Denmark")
# The vaccination files have no known hash, so a download must show that it covers these days.
NEEDED = slice("2021-02-15", "2021-04-16")
TIMEOUT = 20.0


def address(series: str) -> str:
    """Return where a series of cases, or a country's vaccinations, is published."""
    if series in VACCINATED:
        return f"{OWID}{series}.csv"
    return f"{JHU}time_series_covid19_{series}_global.csv"


def folder() -> Path:
    """Return the folder named by ``EPICOURSE_DATA``, or else the user's cache."""
    if chosen := os.environ.get("EPICOURSE_DATA"):
        return Path(chosen).expanduser()
    import pooch

    return Path(pooch.os_cache("epicourse"))


def available() -> bool:
    """Tell whether all the files are on this computer, without using the network."""
    return not _absent()


def covid19(country: str, *, vaccinations: bool = True) -> pd.DataFrame:
    """Return a country's cumulative COVID-19 counts, by date.

    The columns are ``confirmed``, ``deaths`` and ``recovered``, and for Czechia and Denmark also
    ``vaccinated``, the people with at least one dose. ``recovered`` is missing from the day when
    its reporting stopped. Overseas territories are left out; a country that is reported only by
    province is added up. ``vaccinations=False`` does without the file of vaccinations.

    The files are downloaded once and cached. If the environment variable ``EPICOURSE_DATA`` names
    a folder, they are read from there and nothing is downloaded.

    References
    ----------
    Dong, E., Du, H. and Gardner, L. (2020). An interactive web-based dashboard to track COVID-19
    in real time. *The Lancet Infectious Diseases* 20, 533–534.

    Mathieu, E. et al. (2021). A global database of COVID-19 vaccinations. *Nature Human
    Behaviour* 5, 947–953.

    Examples
    --------
    >>> print(ec.datasets.covid19("Croatia").loc["2021-02-08", "confirmed"])  # doctest: +SKIP
    235473
    """
    if not isinstance(country, str):
        raise EpicourseError(f'Name one country, such as "Croatia", not {country!r}.')
    credit = "JHU CSSE (Dong, Du and Gardner, 2020)"
    data = pd.DataFrame({kind: _cases(_fetch(kind), country) for kind in SHA256})
    recovered = data["recovered"]
    data["recovered"] = recovered.where(recovered.iloc[::-1].cummax().iloc[::-1] > 0)
    if vaccinations and (name := country.strip().title()) in VACCINATED:
        try:
            data["vaccinated"] = _vaccinated(_fetch(name))
        except EpicourseError as error:
            remedy = "For the cases alone, give `vaccinations=False`."
            raise EpicourseError(f"{error}\n{remedy}") from error
        credit += "; Our World in Data (Mathieu et al., 2021)"
    data.attrs = {"source": credit}
    return data


def _cases(path: Path, country: str) -> pd.Series:
    return _read_cases(path, path.stat().st_mtime_ns, country).copy()


@lru_cache(maxsize=48)
def _read_cases(path: Path, modified: int, country: str) -> pd.Series:
    where = {"Country/Region": country}
    try:
        data = read_series(path, where=where | {"Province/State": ""}, dates="month first")
    except EpicourseError:
        data = read_series(path, where=where, dates="month first", repeated="sum")
    return data["value"]


def _vaccinated(path: Path) -> pd.Series:
    with warnings.catch_warnings(action="ignore", category=EpicourseWarning):
        doses = read_series(path, time="date", columns=["people_vaccinated"])["people_vaccinated"]
    days = doses.dropna().index
    if not days.min() <= pd.Timestamp(NEEDED.start) < pd.Timestamp(NEEDED.stop) <= days.max():
        raise EpicourseError(
            f"The vaccinations in {path} do not cover {NEEDED.start} to {NEEDED.stop}. Get the "
            "whole file."
        )
    return doses


def _path(series: str) -> Path:
    return folder() / address(series).rpartition("/")[2]


def _absent() -> list[str]:
    return [address(series) for series in (*SHA256, *VACCINATED) if not _path(series).is_file()]


def _fetch(series: str) -> Path:
    path = _path(series)
    if path.is_file():
        return path
    if os.environ.get("EPICOURSE_DATA"):
        raise EpicourseError(_by_hand(f"EPICOURSE_DATA is set, and `{path.name}` is not there."))
    import pooch

    def download(url: str, partial: str, cache: object) -> None:
        pooch.HTTPDownloader(progressbar=True, timeout=TIMEOUT)(url, partial, cache)
        if series in VACCINATED:
            _vaccinated(Path(partial))

    # pooch writes to a temporary file, and gives it its name only once it has passed the checks.
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")
    try:
        sha256 = SHA256.get(series)
        pooch.retrieve(address(series), sha256, path.name, path.parent, downloader=download)
    except OSError as error:
        cause = f"`{path.name}` could not be downloaded ({type(error).__name__})."
        raise EpicourseError(_by_hand(f"{cause} Check the network and try again.")) from error
    except ValueError as error:
        cause = f"The download of `{path.name}` is not the expected file, and was not kept."
        raise EpicourseError(_by_hand(cause)) from error
    finally:
        logger.setLevel(level)
    return path


def _by_hand(cause: str) -> str:
    remedy = f"To do it by hand, save these files under their own names in {folder()}:"
    return "\n".join([f"{cause} {remedy}", *_absent()])
